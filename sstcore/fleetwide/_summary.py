"""The paper's summaries of a fleet's hourly estimates, gathered drifter by drifter."""

from __future__ import annotations

import threading
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from sstcore.basics import (
    DAY,
    EARTH_KM,
    Drifter,
    Floats,
    InputError,
    Mask,
    Progress,
    format_time,
    plausible_fixes,
)
from sstcore.diagnostics import (
    ERRORS,
    Counts,
    add_counts,
    count_fit,
    count_unsound,
    drogue_states,
    error_columns,
    flag_counts,
    sampling_intervals,
    sound,
)
from sstcore.fitting.estimates import Parameters
from sstcore.fleetwide._tally import Tally
from sstcore.fleetwide._tasks import Case, FleetRun, Resolution
from sstcore.qc.decisions import Decisions
from sstcore.reading import Fleet

_TRACK_POINTS = 60
_BEST_FLAG = 5
# Density is per square with a side of this length.
_DENSITY_SIDE_KM = 50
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
]
MAPS = {
    "count": ("Hourly estimates", "1"),
    "mean": ("Mean SST", "degree_Celsius"),
    "std": ("Standard deviation of SST", "K"),
    "diurnal_std": ("Standard deviation of the diurnal anomaly", "K"),
    "mean_error": ("Mean standard error", "K"),
    "mean_sigma": ("Mean noise σ", "K"),
    "mean_non_diurnal_error": ("Mean error of non-diurnal SST", "K"),
    "density": ("Hourly estimates per (50 km)²", "1"),
}


# One drifter's row of the table, by column.
_Row = dict[str, str | float]


class _Sums(NamedTuple):
    """Sums over the usable hours in each cell of the map."""

    hours: Floats
    sst: Floats
    sst_squared: Floats
    error: Floats
    anomaly_hours: Floats
    anomaly: Floats
    anomaly_squared: Floats
    sigma: Floats
    non_diurnal_error: Floats


@dataclass(frozen=True)
class _FitTotals:
    """What one drifter's fit adds to the maps and statistics."""

    # The cells that it visited, and a row of their values for each field of `_Sums`.
    cells: NDArray[np.int64]
    sums: Floats
    # By days since 1970.
    estimates_per_day: dict[int, int]
    flags: pd.DataFrame
    # By the drogue's state and the error's name.
    errors: dict[tuple[str, str], Floats]
    counts: dict[str, Counts]


@dataclass(frozen=True)
class _Digest:
    """One drifter's share of the summaries. It has no `totals` if it could not be fitted."""

    row: _Row
    track: Floats
    totals: _FitTotals | None = None


def _thinned_track(drifter: Drifter) -> Floats:
    """Pick a few evenly spread fixes, as a row of longitudes and a row of latitudes."""
    fixes = np.flatnonzero(plausible_fixes(drifter.latitude, drifter.longitude))
    if len(fixes):
        picks = np.linspace(0, len(fixes) - 1, _TRACK_POINTS).astype(int)
        fixes = fixes[np.unique(picks)]
    return np.array([drifter.longitude[fixes], drifter.latitude[fixes]])


def _cells_at(north: Floats, east: Floats, degrees: float) -> NDArray[np.int64]:
    """Find each position's cell. Cells are numbered row by row from 90°S, 180°W."""
    rows = round(180 / degrees)
    columns = 2 * rows
    row = ((north + 90) // degrees).clip(0, rows - 1)
    column = ((east + 180) // degrees) % columns
    return (row * columns + column).astype(np.int64)


def _digest(parameters: Parameters | None, degrees: float, case: Case) -> _Digest:
    """Fit one drifter, and reduce the fit to what the summaries need."""
    drifter = case.drifter
    track = _thinned_track(drifter)
    try:
        result = case.fit(parameters)
    except InputError as error:
        return _Digest({"observations": len(drifter.time), "problem": str(error)}, track)

    hourly = result.hourly
    time = hourly.time.values
    sst = hourly.sst.values
    anomaly = hourly.sst2.values
    errors = error_columns(hourly)
    is_sound = sound(hourly)
    good_sst = is_sound & (hourly.flg_sst.values == _BEST_FLAG)
    good_anomaly = is_sound & (hourly.flg_sst2.values == _BEST_FLAG)
    row: _Row = {
        "observations": len(drifter.time),
        "start": format_time(drifter.time[0], "D"),
        "days": (drifter.time[-1] - drifter.time[0]) / DAY,
        "outliers": 100 * result.observed.outlier.values.mean(),
        "mean_sst": pd.Series(sst[good_sst]).mean(),
        "wrmse": result.wrmse,
        "left_out": count_unsound(hourly),
        "median_interval": np.median(sampling_intervals(result.observed.time.values)),
        "resolution": result.resolution,
        "median_error": pd.Series(errors["err_sst"]).median(),
    }

    north, east = drifter.position_at(time)
    placed = ~np.isnan(north)
    cells, cell_of_hour = np.unique(
        _cells_at(north[placed], east[placed], degrees), return_inverse=True
    )

    def sum_by_cell(values: Floats | int, usable: Mask) -> Floats:
        weights = np.where(usable, values, 0)[placed]
        return np.asarray(np.bincount(cell_of_hour, weights, len(cells)), float)

    sums = _Sums(
        hours=sum_by_cell(1, good_sst),
        sst=sum_by_cell(sst, good_sst),
        sst_squared=sum_by_cell(sst**2, good_sst),
        error=sum_by_cell(errors["err_sst"], good_sst),
        anomaly_hours=sum_by_cell(1, good_anomaly),
        anomaly=sum_by_cell(anomaly, good_anomaly),
        anomaly_squared=sum_by_cell(anomaly**2, good_anomaly),
        sigma=sum_by_cell(errors["sigma"], good_sst),
        non_diurnal_error=sum_by_cell(errors["err_sst1"], good_sst),
    )
    estimated_days = time[hourly.flg_sst.values > 0].astype("datetime64[D]").astype(int)
    days, estimates = np.unique(estimated_days, return_counts=True)
    states = {"all": slice(None)} | drogue_states(drifter, time)
    errors_by_state = {
        (state, name): values[hours]
        for state, hours in states.items()
        for name, values in errors.items()
    }
    totals = _FitTotals(
        cells=cells,
        sums=np.array(sums),
        estimates_per_day=dict(zip(days.tolist(), estimates.tolist(), strict=True)),
        flags=flag_counts(result),
        errors=errors_by_state,
        counts=count_fit(drifter, result),
    )
    return _Digest(row, track, totals)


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

    def __init__(self, fleet: Fleet, degrees: float = 0.5) -> None:
        if not 0.1 <= degrees <= 30 or abs(180 / degrees - round(180 / degrees)) > 1e-6:
            raise InputError(f"Bins must be 0.1 to 30 degrees and divide 180, not {degrees!r}.")
        self.degrees = degrees
        self._fleet = fleet
        self._lock = threading.Lock()
        self._rows: dict[str, _Row] = {}
        self._tracks: dict[str, Floats] = {}
        self._sums = np.zeros((len(_Sums._fields), 2 * round(180 / degrees) ** 2))
        self._days = Counter[int]()
        self._flags = pd.DataFrame(0, range(6), ["sst", "sst1", "sst2"])
        self._errors: dict[tuple[str, str], Tally] = defaultdict(Tally)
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

        Returns
        -------
        FleetSummary
            This summary.

        Raises
        ------
        InputError
            If the summary is already filled, an option is invalid, or the workers fail.
        """
        if self._rows:
            raise InputError("This summary is already filled. Make a new one for other settings.")
        work = partial(_digest, parameters, self.degrees)
        run = FleetRun(resolution, decisions, jobs, scheduler, progress)
        for id, digest in run.each(self._fleet, work, "Summarising"):
            with self._lock:
                self._add(id, digest)
        return self

    def _add(self, id: str, digest: _Digest | InputError) -> None:
        if isinstance(digest, InputError):
            self._rows[id] = {"problem": str(digest)}
            return
        self._rows[id] = digest.row
        if digest.track.size:
            self._tracks[id] = digest.track
        totals = digest.totals
        if totals is None:
            return
        self._sums[:, totals.cells] += totals.sums
        self._days.update(totals.estimates_per_day)
        self._flags = self._flags + totals.flags
        self._counts = add_counts(self._counts, totals.counts)
        for key, values in totals.errors.items():
            self._errors[key].add(values)

    def drifters(self) -> pd.DataFrame:
        """Tabulate the drifters and their fits.

        Returns
        -------
        pandas.DataFrame
            A row for each drifter, with NaN for what is not known:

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
        """
        rows = [{"drifter": id} | self._rows.get(id, {}) for id in self._fleet]
        return pd.DataFrame(rows, columns=_COLUMNS).astype({"start": object, "problem": object})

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
            latitudes, in degrees, with up to 60 points.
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

            The attribute `hours_left_out` is the count that `left_out` gives.
        """
        rows = round(180 / self.degrees)
        sines = np.sin(np.radians(np.linspace(-90, 90, rows + 1)))
        areas = (EARTH_KM / _DENSITY_SIDE_KM) ** 2 * np.radians(self.degrees) * np.diff(sines)
        with self._lock, np.errstate(invalid="ignore", divide="ignore"):
            sums = _Sums(*self._sums)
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
        for name, (title, units) in MAPS.items():
            attributes = {"long_name": title, "units": units}
            variables[name] = (
                ("latitude", "longitude"),
                fields[name].reshape(rows, -1),
                attributes,
            )
        centres = (np.arange(2 * rows) + 0.5) * self.degrees
        return xr.Dataset(
            variables,
            {
                "latitude": ("latitude", centres[:rows] - 90, {"units": "degrees_north"}),
                "longitude": ("longitude", centres - 180, {"units": "degrees_east"}),
            },
            {"hours_left_out": self.left_out()},
        )

    def estimates_per_day(self) -> pd.Series[int]:
        """Count the hourly estimates on each day.

        Returns
        -------
        pandas.Series
            The count by UTC date, in order, for each day that has any.
        """
        with self._lock:
            days = np.array(list(self._days), "datetime64[D]")
            return pd.Series(list(self._days.values()), days, dtype=int).sort_index()

    def flags(self) -> pd.DataFrame:
        """Count the hourly estimates by quality flag.

        Returns
        -------
        pandas.DataFrame
            A row for each flag, 0 to 5, and the columns `sst`, `sst1` and `sst2`.
        """
        return self._flags.copy()

    def errors(self) -> pd.DataFrame:
        """Give the median and the mode of each kind of error.

        Returns
        -------
        pandas.DataFrame
            A row for each error, in °C. The columns are "median, all" and "mode, all", and the
            same for "drogued" and "undrogued" where the drogue's state is known.
        """
        with self._lock:
            states = [
                state
                for state in ("all", "drogued", "undrogued")
                if (state, ERRORS[0]) in self._errors
            ]
            columns = {}
            for label, statistic in (("median", Tally.median), ("mode", Tally.mode)):
                for state in states:
                    tallies = [self._errors[state, name] for name in ERRORS]
                    columns[f"{label}, {state}"] = [statistic(tally) for tally in tallies]
        return pd.DataFrame(columns, ERRORS)


def _deviation(count: Floats, total: Floats, squares: Floats) -> Floats:
    """Compute the sample standard deviation from sums, or NaN for under two values."""
    return np.where(
        count > 1, np.sqrt(np.maximum(squares - total**2 / count, 0) / (count - 1)), np.nan
    )


def counts_of(summary: FleetSummary) -> dict[str, Counts]:
    """Give a summary's histograms by name, for its charts."""
    return summary._counts
