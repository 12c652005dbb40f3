"""The paper's summaries of a fleet's hourly estimates, gathered drifter by drifter."""

from __future__ import annotations

import threading
from collections import Counter, defaultdict
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from sstcore.basics import EARTH_KM, Floats, InputError, Progress, Window, plural, some_of
from sstcore.diagnostics import ERRORS, Counts, add_counts
from sstcore.fitting.estimates import BEST_FLAG, Parameters, most_general, worded
from sstcore.fleetwide._digest import CellSums, Digest, Row, digest_drifter
from sstcore.fleetwide._provenance import Attributes, provenance, windows_text
from sstcore.fleetwide._selection import DROGUE_STATES, Selection
from sstcore.fleetwide._tally import Tally
from sstcore.fleetwide._tasks import FleetRun, Resolution
from sstcore.qc.decisions import Decisions
from sstcore.reading import Fleet

# Density is per square with a side of this length.
_DENSITY_SIDE_KM = 50
_SMALLEST_BIN_DEGREES = 0.1
_LARGEST_BIN_DEGREES = 30
_COLUMNS = [
    "drifter",
    "start",
    "days",
    "observations",
    "outliers",
    "mean_sst",
    "wrmse",
    "median_error",
    "problem",
    "left_out",
    "median_interval",
    "resolution",
    "resolution_source",
    "satellites",
    "estimates",
]
_TEXT_COLUMNS = ("start", "problem", "resolution_source", "satellites", "estimates")
# Level 2 is at the observations' times, and Level 3 at each hour.
_LEVELS = (2, 3)
_PERCENTILES = (2.5, 25, 50, 75, 97.5)


class _MapLabel(NamedTuple):
    """What a map is called, and its units as the CF conventions write them."""

    title: str
    units: str


MAPS = {
    "count": _MapLabel("Hourly estimates", "1"),
    "mean": _MapLabel("Mean SST", "degree_Celsius"),
    "std": _MapLabel("Standard deviation of SST", "K"),
    "diurnal_std": _MapLabel("Standard deviation of the diurnal anomaly", "K"),
    "mean_error": _MapLabel("Mean standard error", "K"),
    "mean_sigma": _MapLabel("Mean noise σ", "K"),
    "mean_non_diurnal_error": _MapLabel("Mean standard error of non-diurnal SST", "K"),
    "density": _MapLabel("Hourly estimates per (50 km)²", "1"),
}


class FleetSummary:
    """Maps, tables and statistics of a fleet's hourly estimates.

    A summary starts empty, and `fill` fits the drifters. It can be read, from any thread, while
    `fill` is running.

    Parameters
    ----------
    fleet : Fleet
        The drifters.
    degrees : float
        The size of the maps' bins, from 0.1 to 30 degrees. It must divide 180.
    selection : Selection, optional
        The region, dates and state of the drogue that it covers. By default, all.

    Raises
    ------
    InputError
        If `degrees` is not such a size.

    Examples
    --------
    >>> import sstcore
    >>> fleet = sstcore.Fleet.of([sstcore.simulate(days=5).drifter])
    >>> summary = sstcore.FleetSummary(fleet, degrees=10).fill(jobs=1)
    >>> summary.maps()["mean"].shape
    (18, 36)
    """

    def __init__(
        self, fleet: Fleet, degrees: float = 0.5, selection: Selection | None = None
    ) -> None:
        in_range = _SMALLEST_BIN_DEGREES <= degrees <= _LARGEST_BIN_DEGREES
        if not (in_range and _divides_180(degrees)):
            raise InputError(
                f"Bins must be {_SMALLEST_BIN_DEGREES} to {_LARGEST_BIN_DEGREES} degrees "
                f"and divide 180, not {degrees!r}."
            )
        self.degrees = degrees
        self.selection = selection or Selection()
        self._fleet = fleet
        self._unselected: set[str] = set()
        self._windows: dict[str, tuple[Window, ...]] = {}
        self._parameters = Parameters()
        # A product that is used as published may have had other settings.
        self._most_general = Parameters()
        self._provenance: Attributes = {}
        self._lock = threading.Lock()
        self._rows: dict[str, Row] = {}
        self._tracks: dict[str, Floats] = {}
        cell_count = 2 * round(180 / degrees) ** 2
        # These add up the fields of each drifter's `FitTotals`.
        self._sums = np.zeros((len(CellSums._fields), cell_count))
        self._estimates_per_day = Counter[int]()
        no_flags = pd.DataFrame(0, index=range(BEST_FLAG + 1), columns=["sst", "sst1", "sst2"])
        self._flags = dict.fromkeys(_LEVELS, no_flags)
        self._errors: dict[tuple[int, str, str], Tally] = defaultdict(Tally)
        # For `charts.of_fleet`. It is replaced, never changed.
        self._counts: dict[str, Counts] = {}

    def fill(
        self,
        parameters: Parameters | None = None,
        *,
        resolution: Resolution = None,
        decisions: Decisions | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
        refit: bool = True,
    ) -> FleetSummary:
        """Fit every drifter, and add it to this summary.

        A drifter that cannot be fitted has its `problem` in the table of `drifters`.

        Parameters
        ----------
        parameters : Parameters, optional
            The settings of the fit. By default, those of Elipot et al. (2022).
        resolution : float or mapping of str to float, optional
            The sensors' step in °C, or each one's by id. Any that is not given is estimated.
        decisions : Decisions, optional
            QC decisions. The observations that they reject are left out.
        jobs : int, optional
            How many cores to use. By default, all.
        scheduler : str, optional
            The address of a Dask cluster to use instead. Its workers need drifter-sst, and the
            input files at the same paths.
        progress : callable, optional
            Called with the number of drifters done and their total, in place of a progress bar.
        refit : bool
            Whether to fit a product's estimates again, or else to use them as published.

        Returns
        -------
        FleetSummary
            This summary.

        Raises
        ------
        InputError
            If the summary is already filled, an option is invalid, or the workers fail.
        """
        if self._rows or self._unselected:
            raise InputError("This summary is already filled. Make a new one for other settings.")
        work = partial(digest_drifter, parameters, refit, self.degrees, self.selection)
        run = FleetRun(resolution, decisions, jobs, scheduler, progress)
        self._parameters = parameters or Parameters()
        self._provenance = provenance(self._fleet, self._parameters, run, self.selection)
        for id, digest in run.outcomes(self._fleet, work, "Summarising"):
            with self._lock:
                self._add(id, digest)
        return self

    def _add(self, id: str, digest: Digest | InputError | None) -> None:
        """Add one drifter to the table and the totals. The caller holds the lock."""
        if digest is None:
            self._unselected.add(id)
            return
        if isinstance(digest, InputError):
            self._rows[id] = {"problem": str(digest)}
            return
        self._rows[id] = digest.row
        if digest.track.size:
            self._tracks[id] = digest.track
        totals = digest.totals
        if totals is None:
            return
        if totals.windows:
            self._windows = self._windows | {id: totals.windows}
        self._most_general = most_general([self._most_general, totals.parameters])
        self._sums[:, totals.cells] += totals.sums
        self._estimates_per_day.update(totals.estimates_per_day)
        self._flags = {level: self._flags[level] + totals.flags[level] for level in _LEVELS}
        self._counts = add_counts(self._counts, totals.counts)
        for key, values in totals.errors.items():
            self._errors[key].add(values)

    def drifters(self) -> pd.DataFrame:
        """Tabulate the drifters and their fits.

        Returns
        -------
        pandas.DataFrame
            A row for each drifter, but for those wholly outside the selection. It describes what
            is selected, with NaN for what is not known:

            - `drifter`: its id.
            - `start`, `days`: the date of its first observation, and the record's length.
            - `observations`, `outliers`: their number, and the percentage that are outliers.
            - `mean_sst`: the mean of the hourly estimates with flag 5 and no doubt, in °C.
            - `wrmse`: the weighted root mean square of the residuals, in °C.
            - `median_error`: the median standard error of hourly SST, in °C.
            - `problem`: why it could not be fitted.
            - `left_out`: its hours that are doubtful, or whose total has a flag under 4.
            - `median_interval`: the median time between observations, in hours.
            - `resolution`: the sensor's step, in °C.
            - `resolution_source`: "given" or "estimated".
            - `satellites`: "Argos" or "Iridium", or "" if its files do not say.
            - `estimates`: "fitted", or for a product "refitted" or "as published".
        """
        ids = [id for id in self._fleet if id not in self._unselected]
        rows = [{"drifter": id} | self._rows.get(id, {}) for id in ids]
        return pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_TEXT_COLUMNS, object))

    def census(self) -> str:
        """Say how many drifters were loaded, and what became of them.

        Returns
        -------
        str
            A sentence, such as "122 drifters loaded: 84 fitted, 38 could not be fitted."
        """
        with self._lock:
            failed = sum("problem" in row for row in self._rows.values())
            others = {
                "could not be fitted": failed,
                "outside the selection": len(self._unselected),
                "still to do": len(self._fleet) - len(self._rows) - len(self._unselected),
            }
            sources = Counter(row.get("estimates") for row in self._rows.values())
        shares = [f"{count:,} {source}" for source, count in sources.items() if source]
        shares = shares or ["0 fitted"]
        shares += [f"{count:,} {fate}" for fate, count in others.items() if count]
        return f"{plural(len(self._fleet), 'drifter')} loaded: {', '.join(shares)}."

    def left_out(self) -> int:
        """Count the hours left out as doubtful, or for a total with a flag under 4.

        Returns
        -------
        int
            The number of such hours in all the drifters fitted so far.
        """
        with self._lock:
            return sum(int(row.get("left_out", 0)) for row in self._rows.values())

    def tracks(self) -> dict[str, Floats]:
        """Give each drifter's track, thinned for drawing.

        Returns
        -------
        dict of str to numpy.ndarray
            By id, for each drifter that has positions: a row of longitudes and a row of
            latitudes, in degrees, with up to 60 points. A selection adds a break of NaN, with
            the fixes beside it, wherever the drifter leaves it and comes back.
        """
        with self._lock:
            return dict(self._tracks)

    def maps(self) -> xr.Dataset:
        """Map the hourly estimates that have flag 5 and no doubt.

        Returns
        -------
        xarray.Dataset
            On a global grid of `latitude` and `longitude`, with temperatures in °C:

            - `count`, `density`: the number of estimates in the bin, and per (50 km)².
            - `mean`, `std`: the mean and standard deviation of SST.
            - `diurnal_std`: the standard deviation of the diurnal anomaly.
            - `mean_error`, `mean_non_diurnal_error`: the mean standard errors of total and
              non-diurnal SST.
            - `mean_sigma`: the mean noise σ.

            The attribute `hours_left_out` is the count that `left_out` gives. The others record
            the settings, the selection, the input files and the decisions that were applied.
        """
        rows = round(180 / self.degrees)
        sines = np.sin(np.radians(np.linspace(-90, 90, rows + 1)))
        # The area of a cell in each row, in squares of `_DENSITY_SIDE_KM`.
        areas = (EARTH_KM / _DENSITY_SIDE_KM) ** 2 * np.radians(self.degrees) * np.diff(sines)
        with self._lock, np.errstate(invalid="ignore", divide="ignore"):
            sums = CellSums(*self._sums)
            fields: dict[str, np.ndarray] = {
                "count": sums.hours.astype(np.int32),
                "mean": sums.sst / sums.hours,
                "std": _deviation(sums.hours, sums.sst, sums.sst_squared),
                "diurnal_std": _deviation(sums.anomaly_hours, sums.anomaly, sums.anomaly_squared),
                "mean_error": sums.error / sums.hours,
                "mean_sigma": sums.sigma / sums.hours,
                "mean_non_diurnal_error": sums.non_diurnal_error / sums.hours,
                "density": sums.hours / np.repeat(areas, 2 * rows),
            }
        variables = {}
        for name, label in MAPS.items():
            values = fields[name].reshape(rows, -1)
            # That map alone leaves any tide out, so it is diurnal whatever was fitted.
            title = (
                label.title if name == "diurnal_std" else worded(label.title, self._most_general)
            )
            attributes = {"long_name": title, "units": label.units}
            variables[name] = (("latitude", "longitude"), values, attributes)
        centres = (np.arange(2 * rows) + 0.5) * self.degrees
        coordinates = {
            "latitude": ("latitude", centres[:rows] - 90, {"units": "degrees_north"}),
            "longitude": ("longitude", centres - 180, {"units": "degrees_east"}),
        }
        outcome = {
            "qc_windows": windows_text(self._windows),
            "drifters": self.census(),
            "hours_left_out": self.left_out(),
        }
        return xr.Dataset(variables, coordinates, attrs=self._provenance | outcome)

    def estimates_per_day(self) -> pd.Series[int]:
        """Count the hourly estimates on each day.

        Returns
        -------
        pandas.Series
            The count by UTC date, in order, for each day that has any.
        """
        with self._lock:
            days = np.array(list(self._estimates_per_day), "datetime64[D]")
            counts = list(self._estimates_per_day.values())
        return pd.Series(counts, index=days, dtype=int).sort_index()

    def flags(self, level: int = 3) -> pd.DataFrame:
        """Count the estimates by quality flag.

        Parameters
        ----------
        level : {2, 3}
            3 for the hourly estimates, and 2 for those at the observations' times.

        Returns
        -------
        pandas.DataFrame
            A row for each flag, 0 to 5, and the columns `sst`, `sst1` and `sst2`.

        Raises
        ------
        InputError
            If the level is neither of those.
        """
        if level not in _LEVELS:
            raise InputError(f"The level is 2 or 3, not {level!r}.")
        return self._flags[level].copy()

    def errors(self) -> pd.DataFrame:
        """Give the median and the mode of each kind of hourly error.

        Returns
        -------
        pandas.DataFrame
            A row for each error, in °C. The columns are "median, all" and "mode, all", and the
            same for "drogued" and "undrogued" where the drogue's state is known.
        """
        with self._lock:
            states = self._drogue_states()
            columns = {}
            for label, statistic in (("median", Tally.median), ("mode", Tally.mode)):
                for state in states:
                    tallies = [self._errors[3, state, name] for name in ERRORS]
                    columns[f"{label}, {state}"] = [statistic(tally) for tally in tallies]
        return pd.DataFrame(columns, index=ERRORS)

    def error_percentiles(self) -> pd.DataFrame:
        """Describe each kind of error at both levels, as the paper's tables 4 and 5 do.

        Returns
        -------
        pandas.DataFrame
            By `level` (2 or 3), `error` and `drogue` ("all", and "drogued" and "undrogued" where
            known): the `count` of estimates, the `mode`, and the percentiles "2.5%", "25%",
            "50%", "75%" and "97.5%", in °C.
        """
        names = ["level", "error", "drogue"]
        columns = [*names, "count", "mode", *(f"{percent:g}%" for percent in _PERCENTILES)]
        rows = []
        with self._lock:
            for level, name, state in product(_LEVELS, ERRORS, self._drogue_states()):
                tally = self._errors[level, state, name]
                percentiles = map(tally.percentile, _PERCENTILES)
                rows.append((level, name, state, tally.count, tally.mode(), *percentiles))
        return pd.DataFrame(rows, columns=columns).set_index(names)

    def _drogue_states(self) -> list[str]:
        """List the states by which errors have been counted. The caller holds the lock."""
        return [state for state in ("all", *DROGUE_STATES) if (3, state, ERRORS[0]) in self._errors]


def _divides_180(degrees: float) -> bool:
    """Tell whether whole bins reach from pole to pole, allowing for rounding."""
    rows = 180 / degrees
    return abs(rows - round(rows)) <= 1e-6


def _deviation(count: Floats, total: Floats, squares: Floats) -> Floats:
    """Compute the sample standard deviation from sums, or NaN for under two values."""
    variance = np.maximum(squares - total**2 / count, 0) / (count - 1)
    return np.where(count > 1, np.sqrt(variance), np.nan)


def counts_of(summary: FleetSummary) -> dict[str, Counts]:
    """Give a summary's histograms by name, for its charts."""
    return summary._counts


def settings_of(summary: FleetSummary) -> Parameters:
    """Give the settings by which the parts of a summary's estimates are to be named."""
    return summary._most_general


def subject_of(summary: FleetSummary, tracks: bool = False) -> str:
    """Say which drifters and settings a summary's statistics are of, or else its `tracks`."""
    if tracks:
        return some_of(summary.tracks(), len(summary._fleet), "with a track", summary.selection)
    table = summary.drifters().dropna(subset="estimates")
    sources = set(table.estimates)
    verb = "used" if "as published" in sources else "fitted"
    drifters = some_of(table.drifter, len(summary._fleet), verb, summary.selection)
    if sources == {"as published"}:
        return f"{drifters}: as published"
    return f"{drifters}: {summary._parameters}"
