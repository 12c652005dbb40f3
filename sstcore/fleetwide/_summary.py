"""The paper's summaries of a fleet's hourly estimates, gathered drifter by drifter."""

import threading
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sstcore.basics import EARTH_KM, Floats, InputError, Progress, format_time, steady_fixes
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


@dataclass(frozen=True)
class _Digest:
    """One drifter's share of the summaries."""

    row: dict[str, Any]
    track: Floats
    cells: Any = None
    sums: Any = None
    days: Any = None
    flags: Any = None
    errors: Any = None
    counts: Any = None


def _digest(parameters: Parameters | None, degrees: float, case: Case) -> _Digest:
    drifter = case.drifter
    row: dict[str, Any] = {"observations": len(drifter.time)}
    fixes = np.flatnonzero(steady_fixes(drifter.latitude, drifter.longitude))
    fixes = fixes[
        np.unique(np.linspace(0, len(fixes) - 1, _TRACK_POINTS if len(fixes) else 0).astype(int))
    ]
    track = np.array([drifter.longitude[fixes], drifter.latitude[fixes]])
    try:
        result = case.fit(parameters)
    except InputError as error:
        return _Digest(row | {"problem": str(error)}, track)
    hourly, time = result.hourly, result.hourly.time.values
    sst, anomaly, errors = hourly.sst.values, hourly.sst2.values, error_columns(hourly)
    good, daily = (sound(hourly) & (hourly[flag].values == 5) for flag in ("flg_sst", "flg_sst2"))
    row |= {
        "start": format_time(drifter.time[0], "D"),
        "days": (drifter.time[-1] - drifter.time[0]) / np.timedelta64(1, "D"),
        "outliers": 100 * result.observed.outlier.values.mean(),
        "mean_sst": pd.Series(sst[good]).mean(),
        "wrmse": result.wrmse,
        "left_out": count_unsound(hourly),
        "median_interval": np.median(sampling_intervals(result.observed.time.values)),
        "resolution": result.resolution,
        "median_error": pd.Series(errors["err_sst"]).median(),
    }
    north, east = drifter.position_at(time)
    placed, rows = ~np.isnan(north), round(180 / degrees)
    cell = ((north[placed] + 90) // degrees).clip(0, rows - 1) * 2 * rows + (
        (east[placed] + 180) // degrees
    ) % (2 * rows)
    cells, which = np.unique(cell.astype(int), return_inverse=True)
    terms = [
        (good, 1),
        (good, sst),
        (good, sst**2),
        (good, errors["err_sst"]),
        (daily, 1),
        (daily, anomaly),
        (daily, anomaly**2),
        (good, errors["sigma"]),
        (good, errors["err_sst1"]),
    ]
    sums = [
        np.bincount(which, np.where(use, values, 0)[placed], len(cells)) for use, values in terms
    ]
    days = np.unique(
        time[hourly.flg_sst.values > 0].astype("datetime64[D]").astype(int), return_counts=True
    )
    states = {"all": slice(None)} | drogue_states(drifter, time)
    by_state = {
        (state, name): values[rows]
        for state, rows in states.items()
        for name, values in errors.items()
    }
    flags, counts = flag_counts(result), count_fit(drifter, result)
    return _Digest(row, track, cells, np.array(sums), days, flags, by_state, counts)


class FleetSummary:
    """Statistics of a fleet's fits. It can be read, from any thread, while `fill` is running.

    Args:
        fleet: The drifters.
        degrees: The size of the maps' bins.
    """

    def __init__(self, fleet: Fleet, degrees: float = 0.5) -> None:
        if not 0.1 <= degrees <= 30 or abs(180 / degrees - round(180 / degrees)) > 1e-6:
            raise InputError(f"Bins must be 0.1 to 30 degrees and divide 180, not {degrees!r}.")
        self._fleet, self.degrees, self._lock = fleet, degrees, threading.Lock()
        self._rows: dict[str, dict[str, Any]] = {}
        self._tracks: dict[str, Floats] = {}
        self._sums = np.zeros((9, 2 * round(180 / degrees) ** 2))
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
    ) -> "FleetSummary":
        """Fit every drifter, once, and return this summary. Options are as for `fit_fleet`."""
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
        if digest.cells is not None:
            self._sums[:, digest.cells] += digest.sums
            self._days.update(dict(zip(*(each.tolist() for each in digest.days), strict=True)))
            self._flags = self._flags + digest.flags
            self._counts = add_counts(self._counts, digest.counts)
            for key, values in digest.errors.items():
                self._errors[key].add(values)

    def drifters(self) -> pd.DataFrame:
        """A row per drifter: `outliers` in per cent, temperatures in °C, or its `problem`.

        `left_out` counts its hours that are doubtful, or whose total has a flag under 4.
        `median_interval` is in hours.
        """
        rows = [{"drifter": id} | self._rows.get(id, {}) for id in self._fleet]
        return pd.DataFrame(rows, columns=_COLUMNS).astype({"start": object, "problem": object})

    def left_out(self) -> int:
        """How many hours the maps leave out as doubtful, or for a total under flag 4."""
        with self._lock:
            return sum(row.get("left_out", 0) for row in self._rows.values())

    def tracks(self) -> dict[str, Floats]:
        """Up to 60 longitudes and latitudes of each drifter that has any."""
        with self._lock:
            return dict(self._tracks)

    def maps(self) -> xr.Dataset:
        """Counts, means and spreads of the estimates with flag 5 and no doubt, and of errors."""
        rows = round(180 / self.degrees)
        sines = np.sin(np.radians(np.linspace(-90, 90, rows + 1)))
        areas = (EARTH_KM / 50) ** 2 * np.radians(self.degrees) * np.diff(sines)
        with self._lock, np.errstate(invalid="ignore", divide="ignore"):
            count, total, squares, error, daily, daily_total, daily_squares = self._sums[:7]
            fields: tuple[Any, ...] = (
                count.astype(np.int32),
                total / count,
                _deviation(count, total, squares),
                _deviation(daily, daily_total, daily_squares),
                error / count,
                *(self._sums[7:] / count),
                count / np.repeat(areas, 2 * rows),
            )
        centres = (np.arange(2 * rows) + 0.5) * self.degrees
        return xr.Dataset(
            {
                name: (
                    ("latitude", "longitude"),
                    field.reshape(rows, -1),
                    {"long_name": title, "units": units},
                )
                for (name, (title, units)), field in zip(MAPS.items(), fields, strict=True)
            },
            {
                "latitude": ("latitude", centres[:rows] - 90, {"units": "degrees_north"}),
                "longitude": ("longitude", centres - 180, {"units": "degrees_east"}),
            },
            {"hours_left_out": self.left_out()},
        )

    def estimates_per_day(self) -> "pd.Series[int]":
        """Hourly estimates on each day that has any."""
        with self._lock:
            days = np.array(list(self._days), "datetime64[D]")
            return pd.Series(list(self._days.values()), days, dtype=int).sort_index()

    def flags(self) -> pd.DataFrame:
        """Hourly estimates by flag (rows 0 to 5) and part (columns)."""
        return self._flags.copy()

    def errors(self) -> pd.DataFrame:
        """Median and mode of each error in °C: of all, and of drogued and undrogued if known."""
        with self._lock:
            states = [
                state
                for state in ("all", "drogued", "undrogued")
                if (state, ERRORS[0]) in self._errors
            ]
            columns = {
                f"{statistic.__name__}, {state}": [
                    statistic(self._errors[state, name]) for name in ERRORS
                ]
                for statistic in (Tally.median, Tally.mode)
                for state in states
            }
        return pd.DataFrame(columns, ERRORS)


def _deviation(count: Floats, total: Floats, squares: Floats) -> Floats:
    return np.where(
        count > 1, np.sqrt(np.maximum(squares - total**2 / count, 0) / (count - 1)), np.nan
    )


def counts_of(summary: FleetSummary) -> dict[str, Counts]:
    return summary._counts
