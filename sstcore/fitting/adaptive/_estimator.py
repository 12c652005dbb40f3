"""The adaptive estimator, fitted to one record."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sstcore.basics import DAY, Floats, Mask, Times
from sstcore.fitting.adaptive._kalman import NOISE, VARIANCE
from sstcore.fitting.adaptive._learning import free_start, learn
from sstcore.fitting.adaptive._model import Model
from sstcore.fitting.adaptive._restraint import overreach
from sstcore.fitting.common import MAX_BANDWIDTH, Parameters, Variables, name_parts

# A long gap may hide a front, however calm its edges are: its intensities grow by this much a day,
# for up to a day.
_GAP_GROWTH = 0.5
# The share of the rounding variance that no number of readings averages away.
_LASTING_ROUNDING = 0.035
# `n_obs` counts this far either side, in days, which is the paper's window.
COUNTED_DAYS = 1.0


class _Grid(NamedTuple):
    """The readings and the times asked for, merged in order, and the rows that hold each."""

    model: Model
    sst: Floats
    weight: Floats
    intensity: Floats
    readings: Any
    targets: Any


class AdaptiveFit:
    """Learns the record's variances and robust weights, and then estimates at any times."""

    note = ""

    def __init__(self, time: Times, sst: Floats, parameters: Parameters, resolution: float) -> None:
        self.time, self.sst, self.parameters, self.resolution = time, sst, parameters, resolution
        # A report that was received twice is one piece of evidence.
        distinct, self._copy_of = _distinct_rows(time, sst)
        self._origin, self._typical = time[0], float(np.median(sst[distinct]))
        self._days, self._sst = self._to_days(time[distinct]), sst[distinct] - self._typical
        self._learnt = learn(self._days, self._sst, parameters, resolution)
        kept = self._learnt.weight > 0
        self._kept_days = self._days[kept]
        self._kept = (self._kept_days, self._sst[kept], self._learnt.trusted[kept])
        self.weight = self._learnt.weight[self._copy_of]
        self.outlier = (self.weight == 0) & self._reached(self._to_days(time))

    @property
    def verdicts(self) -> tuple[Floats, Floats]:
        """Each reading's miss from the estimate made without it, and the limit D·M on that."""
        return self._learnt.miss[self._copy_of], self._learnt.limit[self._copy_of]

    def totals(self, at: Times) -> Floats:
        """The total alone, at sorted times."""
        totals: Floats = self.variables(at)["sst"]
        return totals

    def variables(self, at: Times | None = None) -> Variables:
        """Every variable of an estimate, at the sorted times `at` or at the observations' own."""
        days = self._to_days(self.time if at is None else at)
        grid = self._grid(days)
        smoothed = grid.model.smooth(grid.sst, grid.weight, grid.intensity, detailed=True)
        steady, blank = grid.model.steady(smoothed.states), ~self._reached(days)
        sst1, phasors = steady[grid.targets], grid.model.phasors(smoothed.states)[grid.targets]
        variances = np.maximum(smoothed.found[grid.targets, VARIANCE:], 0).T
        rounding = self.resolution**2 / 12
        variances[:2] += _LASTING_ROUNDING * rounding
        sst2, noise = phasors.real.sum(axis=1), np.full(len(days), grid.intensity[0, NOISE])
        withheld = overreach(days, sst1 + sst2, *self._kept)
        # It comes off the anomaly as far as that goes, and the errors grow to cover it.
        share = np.divide(withheld, sst2, out=np.zeros(len(days)), where=sst2 != 0).clip(0, 1)
        variances += np.square([withheld, withheld - share * sst2, share * sst2])
        sst1, sst2 = sst1 - withheld + share * sst2, (1 - share) * sst2
        phasors *= 1 - share[:, None]
        tendency = self._tendency(days, steady[grid.readings])
        for values in (sst1, sst2, phasors, variances.T, noise, tendency):
            values[blank] = np.nan
        n_obs = np.searchsorted(self._kept_days, days + COUNTED_DAYS - 1e-9)
        n_obs -= np.searchsorted(self._kept_days, days - COUNTED_DAYS + 1e-9)
        return name_parts(sst1 + self._typical, sst2, np.sqrt(variances), n_obs) | {
            "tendency": tendency,
            "amplitude": np.abs(phasors),
            "phase": np.angle(phasors),
            "n_obs": n_obs.astype(np.int32),
            "bandwidth": np.full(len(days), np.nan),
            "dof": np.full(len(days), np.nan),
            "residual_variance": np.maximum(noise - rounding, 0),
            "error_variance": noise,
        }

    def influence(self, moment: np.datetime64) -> Floats:
        """How many degrees the total at `moment` moves for a degree in each reading."""
        grid = self._grid(self._to_days(np.array([moment])))
        found = grid.model.smooth(grid.sst, grid.weight, grid.intensity, detailed=True).found
        # One more reading there, of 1 among zeros, moves each estimate by their covariance.
        (target,), noise = grid.targets, grid.intensity[0, NOISE]
        probe, weight = np.zeros(len(grid.sst)), grid.weight.copy()
        probe[target], weight[target] = 1, weight[target] + 1
        moved = grid.model.total(grid.model.smooth(probe, weight, grid.intensity).states)
        covariance = moved * (found[target, VARIANCE] + noise) / (weight[target] * noise)
        shares: Floats = (covariance * grid.weight)[grid.readings] / np.bincount(self._copy_of)
        return shares[self._copy_of]

    def _to_days(self, time: Times) -> Floats:
        days: Floats = (time - self._origin) / DAY
        return days

    def _reached(self, days: Floats) -> Mask:
        """Whether a reading with weight lies within 2 days."""
        kept = np.concatenate([[-np.inf], self._kept_days, [np.inf]])
        after = np.searchsorted(kept, days)
        return np.minimum(days - kept[after - 1], kept[after] - days) < MAX_BANDWIDTH - 1e-9

    def _tendency(self, days: Floats, steady: Floats) -> Floats:
        """The change across the day about each time, since this sea's own slope is all wiggles."""
        last = self._days[-1]
        start = np.clip(days - 0.5, 0, max(last - 1, 0))
        end = np.minimum(start + 1, last)
        change = np.interp(end, self._days, steady) - np.interp(start, self._days, steady)
        return np.divide(change, end - start, out=np.full(len(days), np.nan), where=end > start)

    @cached_property
    def _intensity(self) -> Floats:
        intensity = self._learnt.intensity.copy()
        intensity[1:, :NOISE] *= 1 + _GAP_GROWTH * np.minimum(np.diff(self._days), 1)[:, None]
        return intensity

    def _grid(self, days: Floats) -> _Grid:
        count = len(self._days)
        following = np.minimum(np.searchsorted(self._days, days), count - 1)
        new = self._days[following] != days
        merged = np.concatenate([self._days, days[new]])
        order = np.argsort(merged, kind="stable")
        rows = np.empty(len(order), int)
        rows[order] = np.arange(len(order))
        targets = rows[following]
        targets[new] = rows[count:]
        # A time between two readings splits their step, and both halves keep its intensities.
        source = np.concatenate([np.arange(count), following[new]])[order]
        model = Model(merged[order], self.parameters.harmonics)
        model.set_shape(self._learnt.shape[source])
        weight = np.where(order < count, self._learnt.weight[source], 0.0)
        intensity = free_start(self._intensity[source])
        return _Grid(model, self._sst[source], weight, intensity, rows[:count], targets)


def _distinct_rows(time: Times, sst: Floats) -> tuple[Any, Any]:
    """One row for each pair of time and value, and which of those each row repeats."""
    rows = np.arange(len(time))
    if not (time[1:] == time[:-1]).any():
        return rows, rows
    order = np.lexsort((sst, time))
    fresh = np.r_[True, (time[1:] != time[:-1]) | (np.diff(sst[order]) != 0)]
    rows[order] = np.cumsum(fresh) - 1
    return order[fresh], rows
