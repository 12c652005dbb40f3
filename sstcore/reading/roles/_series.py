"""Tell whether a column's values part a record's rows into several series."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sstcore.basics import EARTH_KM, Floats, unit_vectors
from sstcore.reading.records import Cells, impossible_moves, is_fix

Labels = NDArray[np.intp]

# A series is judged by at least this many rows that have another series' row beside them in time.
_FEWEST_ROWS = 8
# Mixed, the series must be rougher than this. Alone, each must be this many times smoother.
_ROUGH_KM = 0.05
_ROUGH_DEGREES = 0.03
_SMOOTHING = 2.0
# The share of the evidence that must agree.
_MOST = 0.8
# Between two tracks, at least this share of the changes of label are impossible moves.
_JUMPING_SHARE = 0.5
# On one track, a label that has more of the rows than this is a flag's code for good.
_LARGEST_SHARE = 0.7
# A column that follows the temperature this closely parts it into smooth bands, not into buoys.
_FOLLOWING_CORRELATION = 0.9
_FEWEST_BANDS = 5


class MixedRecord:
    """Rows that may be of several series. `record` holds time, sst, latitude, longitude and owner.

    The rows are sorted by owner and then by time. The owner is a number for each known id.
    """

    def __init__(self, record: Mapping[str, Cells]) -> None:
        self._time = record["time"]
        self._owner = record["owner"]
        self._sst = record["sst"]
        self._north = record["latitude"]
        self._east = record["longitude"]
        self._seconds = (self._time - self._time[:1]) / np.timedelta64(1, "s")
        self._fixes = np.flatnonzero(is_fix(self._north, self._east))
        # A row for each position: x, y and z from the Earth's centre.
        self._km = EARTH_KM * unit_vectors(self._north, self._east).T
        self._jumps = self._impossible(self._fixes, self._owner)

    def tracks_are_parted_by(self, labels: Labels) -> bool:
        """Say whether each label has a track of its own."""
        series = self._series(labels)
        return self._explains_jumps(series) or self._is_smoother(
            series, self._km, self._fixes, _ROUGH_KM
        )

    def track_roughness(self, labels: Labels) -> float:
        """Give the mean distance in km of a fix from the line between its label's neighbours."""
        series = self._series(labels)
        rows = self._fixes[np.argsort(series[self._fixes], kind="stable")]
        return float(np.nansum(self._roughness(self._km, rows, series)) / len(rows))

    def temperatures_are_parted_by(self, labels: Labels, values: Floats) -> bool:
        """Say whether each label has a temperature of its own. `values` has them as numbers."""
        series = self._series(labels)
        if np.bincount(labels).max() > _LARGEST_SHARE * len(labels):
            return False
        graded = labels.max() >= _FEWEST_BANDS and np.isfinite(values).all() and np.ptp(self._sst)
        if graded and abs(np.corrcoef(values, self._sst)[0, 1]) > _FOLLOWING_CORRELATION:
            return False
        # A flag on a stuck sensor's readings sets apart a smooth series too, but a constant one.
        varies = pd.Series(self._sst).groupby(series).transform("nunique").to_numpy() > 2
        return self._is_smoother(series, self._sst[:, None], np.flatnonzero(varies), _ROUGH_DEGREES)

    def _series(self, labels: Labels) -> Labels:
        """Give each pair of an owner and a label its own number."""
        series: Labels = pd.factorize(self._owner * (labels.max() + 1) + labels)[0]
        return series

    def _impossible(self, rows: Labels, series: Labels) -> NDArray[np.bool_]:
        """Mark the impossible moves between successive rows of one series."""
        moves = impossible_moves(self._time[rows], self._north[rows], self._east[rows])
        within: NDArray[np.bool_] = moves & (np.diff(series[rows]) == 0)
        return within

    def _explains_jumps(self, series: Labels) -> bool:
        """Say whether the track jumps where the label changes, and hardly anywhere else."""
        fixes = self._fixes
        jumps = self._jumps
        if not jumps.any() or np.median(np.bincount(series)) < _FEWEST_ROWS:
            return False
        changes = (np.diff(series[fixes]) != 0) & (np.diff(self._owner[fixes]) == 0)
        alone = self._impossible(fixes[np.argsort(series[fixes], kind="stable")], series)
        explained = alone.sum() <= (1 - _MOST) * jumps.sum()
        return bool(explained and changes.any() and jumps[changes].mean() >= _JUMPING_SHARE)

    def _is_smoother(self, series: Labels, values: Floats, rows: Labels, rough: float) -> bool:
        """Say whether the series are interleaved, and each is much smoother alone."""
        # A value that is held until the next one is measured makes steps, and no second series.
        changed = np.diff(values[rows], axis=0, prepend=np.nan) != 0
        rows = rows[changed.any(axis=1)]
        changes = (np.diff(series[rows]) != 0) & (np.diff(self._owner[rows]) == 0)
        if changes.sum() < _FEWEST_ROWS:
            return False
        mixed = self._roughness(values, rows, self._owner)
        alone = self._roughness(values, rows[np.argsort(series[rows], kind="stable")], series)
        in_company = rows[np.r_[changes, False] | np.r_[False, changes]]
        groups = pd.DataFrame({"mixed": mixed, "alone": alone, "series": series}).iloc[in_company]
        typical = groups.groupby("series").median()
        counts = groups.groupby("series").size()
        smoother = (typical.mixed > rough) & (typical.mixed > _SMOOTHING * typical.alone)
        smoother &= counts >= _FEWEST_ROWS
        return bool(smoother.sum() > 1 and counts[smoother].sum() >= _MOST * counts.sum())

    def _roughness(self, values: Floats, rows: Labels, series: Labels) -> Floats:
        """Give each row's distance from the line between its neighbours in its series."""
        before = rows[:-2]
        middle = rows[1:-1]
        after = rows[2:]
        span = self._seconds[after] - self._seconds[before]
        elapsed = self._seconds[middle] - self._seconds[before]
        share = np.divide(elapsed, span, out=np.full(len(span), 0.5), where=span > 0)[:, None]
        expected = (1 - share) * values[before] + share * values[after]
        distance = np.linalg.norm(values[middle] - expected, axis=1)
        roughness = np.full(len(values), np.nan)
        roughness[middle] = np.where(series[before] == series[after], distance, np.nan)
        return roughness
