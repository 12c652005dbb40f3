"""One drifter's fit, reduced by a worker to the little that a fleet's summary needs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from sstcore.basics import DAY, Drifter, Floats, InputError, Mask, format_time, plausible_fixes
from sstcore.diagnostics import (
    Counts,
    count_fit,
    count_unsound,
    drogue_states,
    error_columns,
    flag_counts,
    sampling_intervals,
    sound,
)
from sstcore.fitting import FitResult
from sstcore.fitting.estimates import BEST_FLAG, Parameters
from sstcore.fleetwide._tasks import Case

# A track is thinned to this many fixes, for drawing.
_TRACK_POINTS = 60

# One drifter's row of `FleetSummary.drifters`, by column.
Row = dict[str, str | float]


class CellSums(NamedTuple):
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
class FitTotals:
    """What one drifter's fit adds to the maps and statistics.

    Attributes
    ----------
    cells
        The cells of the map that it visited.
    sums
        A row for each field of `CellSums`, with a column for each of those cells.
    estimates_per_day
        The number of hourly estimates, by days since 1970.
    flags
        The number of hourly estimates with each flag.
    errors
        The hourly errors in °C, by the drogue's state and the error's name.
    counts
        Its histograms, by name.
    """

    cells: NDArray[np.int64]
    sums: Floats
    estimates_per_day: dict[int, int]
    flags: pd.DataFrame
    errors: dict[tuple[str, str], Floats]
    counts: dict[str, Counts]


@dataclass(frozen=True)
class Digest:
    """One drifter's share of the summaries. It has no `totals` if it could not be fitted."""

    row: Row
    track: Floats
    totals: FitTotals | None = None


def digest_drifter(parameters: Parameters | None, degrees: float, case: Case) -> Digest:
    """Fit one drifter, and reduce the fit for a summary whose cells are `degrees` wide."""
    drifter = case.drifter
    track = _thinned_track(drifter)
    try:
        result = case.fit(parameters)
    except InputError as error:
        return Digest({"observations": len(drifter.time), "problem": str(error)}, track)

    hourly = result.hourly
    errors = error_columns(hourly)
    is_sound = sound(hourly)
    good_sst = is_sound & (hourly.flg_sst.values == BEST_FLAG)
    good_anomaly = is_sound & (hourly.flg_sst2.values == BEST_FLAG)
    row = _table_row(drifter, result, errors, good_sst)

    north, east = drifter.position_at(hourly.time.values)
    has_position = ~np.isnan(north)
    visited = _cells_at(north[has_position], east[has_position], degrees)
    cells, cell_of_hour = np.unique(visited, return_inverse=True)

    def sum_by_cell(values: Floats | int, usable: Mask) -> Floats:
        weights = np.where(usable, values, 0)[has_position]
        return np.asarray(np.bincount(cell_of_hour, weights, len(cells)), float)

    sst = hourly.sst.values
    anomaly = hourly.sst2.values
    sums = CellSums(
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
    totals = FitTotals(
        cells=cells,
        sums=np.array(sums),
        estimates_per_day=_estimates_per_day(hourly),
        flags=flag_counts(result),
        errors=_errors_by_drogue_state(drifter, hourly, errors),
        counts=count_fit(drifter, result),
    )
    return Digest(row, track, totals)


def _thinned_track(drifter: Drifter) -> Floats:
    """Pick a few evenly spread fixes, as a row of longitudes and a row of latitudes."""
    fixes = np.flatnonzero(plausible_fixes(drifter.latitude, drifter.longitude))
    if len(fixes):
        picks = np.linspace(0, len(fixes) - 1, _TRACK_POINTS).astype(int)
        fixes = fixes[np.unique(picks)]
    return np.array([drifter.longitude[fixes], drifter.latitude[fixes]])


def _table_row(
    drifter: Drifter, result: FitResult, errors: dict[str, Floats], good_sst: Mask
) -> Row:
    """Make a fitted drifter's row of the table. `good_sst` marks the hours of its mean SST."""
    return {
        "observations": len(drifter.time),
        "start": format_time(drifter.time[0], "D"),
        "days": (drifter.time[-1] - drifter.time[0]) / DAY,
        "outliers": 100 * result.observed.outlier.values.mean(),
        "mean_sst": pd.Series(result.hourly.sst.values[good_sst]).mean(),
        "wrmse": result.wrmse,
        "left_out": count_unsound(result.hourly),
        "median_interval": np.median(sampling_intervals(result.observed.time.values)),
        "resolution": result.resolution,
        "median_error": pd.Series(errors["err_sst"]).median(),
    }


def _cells_at(north: Floats, east: Floats, degrees: float) -> NDArray[np.int64]:
    """Find each position's cell. Cells are numbered row by row from 90°S, 180°W."""
    rows = round(180 / degrees)
    columns = 2 * rows
    row = ((north + 90) // degrees).clip(0, rows - 1)
    column = ((east + 180) // degrees) % columns
    return (row * columns + column).astype(np.int64)


def _estimates_per_day(hourly: xr.Dataset) -> dict[int, int]:
    """Count the hours that have an estimate, by days since 1970."""
    estimated = hourly.time.values[hourly.flg_sst.values > 0]
    days, counts = np.unique(estimated.astype("datetime64[D]").astype(int), return_counts=True)
    return dict(zip(days.tolist(), counts.tolist(), strict=True))


def _errors_by_drogue_state(
    drifter: Drifter, hourly: xr.Dataset, errors: dict[str, Floats]
) -> dict[tuple[str, str], Floats]:
    """List each error under "all", and again split into "drogued" and "undrogued" if known."""
    by_state = {("all", name): values for name, values in errors.items()}
    for state, hours in drogue_states(drifter, hourly.time.values).items():
        for name, values in errors.items():
            by_state[state, name] = values[hours]
    return by_state
