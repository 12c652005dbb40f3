"""One drifter's fit, reduced by a worker to the little that a fleet's summary needs."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from sstcore.basics import DAY, Drifter, Floats, InputError, Mask, Times, Window, format_time
from sstcore.diagnostics import (
    Counts,
    count_fit,
    count_flags,
    count_sampling,
    count_unsound,
    drogue_states,
    error_columns,
    sampling_intervals,
    sound,
)
from sstcore.fitting import FitResult, weighted_rms
from sstcore.fitting.estimates import BEST_FLAG, Parameters, diurnal_anomaly
from sstcore.fleetwide._selection import Selection, selected_track, thinned_track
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
        The number of estimates with each flag, by level.
    errors
        The errors in °C, by their level, the drogue's state and their name.
    counts
        Its histograms, by name.
    windows
        The times that QC decisions left out.
    parameters
        The settings of its estimates.
    """

    cells: NDArray[np.int64]
    sums: Floats
    estimates_per_day: dict[int, int]
    flags: dict[int, pd.DataFrame]
    errors: dict[tuple[int, str, str], Floats]
    counts: dict[str, Counts]
    windows: tuple[Window, ...]
    parameters: Parameters


@dataclass(frozen=True)
class Digest:
    """One drifter's share of the summaries. It has no `totals` if it could not be fitted."""

    row: Row
    track: Floats
    totals: FitTotals | None = None


def digest_drifter(
    parameters: Parameters | None, refit: bool, degrees: float, selection: Selection, case: Case
) -> Digest | None:
    """Fit one drifter, and reduce what is selected for a summary whose cells are `degrees` wide.

    It gives None if no observation is selected.
    """
    drifter = case.drifter
    time = drifter.time[selection.covers(drifter, drifter.time)]
    if selection and not len(time):
        return None
    track = selected_track(drifter, selection)
    if track.size:
        track = thinned_track(track, np.linspace(0, track.shape[1] - 1, _TRACK_POINTS).astype(int))
    row: Row = {"observations": len(time), "satellites": drifter.satellites}
    try:
        whole = case.fit(parameters, refit)
    except InputError as error:
        return Digest(row | {"problem": str(error)}, track)

    selected = selection.covers(drifter, whole.observed.time.values)
    if not selected.any():
        return Digest(row | {"problem": "All that is selected of it is marked as bad."}, track)
    result = whole
    if selection:
        hours = selection.covers(drifter, whole.hourly.time.values)
        result = replace(
            whole, hourly=whole.hourly.isel(time=hours), observed=whole.observed.isel(time=selected)
        )
    # The time that a drifter spends outside the selection is no interval between its readings.
    pairs = selected[1:] & selected[:-1]
    sampling = count_sampling(whole, pairs)
    counts = count_fit(drifter, result) | {"sampling": sampling}
    counts[f"sampling, {drifter.satellites}"] = sampling

    hourly = result.hourly
    errors = error_columns(hourly)
    is_sound = sound(hourly)
    good_sst = is_sound & (hourly.flg_sst.values == BEST_FLAG)
    anomaly = diurnal_anomaly(hourly)
    good_anomaly = is_sound & (hourly.flg_sst2.values == BEST_FLAG) & ~np.isnan(anomaly)
    row |= _statistics(time, result, good_sst) | {
        "median_interval": pd.Series(
            sampling_intervals(whole.observed.time.values)[pairs]
        ).median(),
        "resolution_source": "estimated" if case.resolution is None else "given",
        "estimates": "fitted" if drifter.published is None else "refitted",
    }
    if whole.is_published:
        row |= {"estimates": "as published", "resolution_source": "", "outliers": np.nan}

    north, east = drifter.position_at(hourly.time.values)
    has_position = ~np.isnan(north)
    visited = _cells_at(north[has_position], east[has_position], degrees)
    cells, cell_of_hour = np.unique(visited, return_inverse=True)

    def sum_by_cell(values: Floats | int, usable: Mask) -> Floats:
        weights = np.where(usable, values, 0)[has_position]
        return np.asarray(np.bincount(cell_of_hour, weights, len(cells)), float)

    sst = hourly.sst.values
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
    levels = {2: result.observed, 3: hourly}
    totals = FitTotals(
        cells=cells,
        sums=np.array(sums),
        estimates_per_day=_estimates_per_day(hourly),
        flags={level: count_flags(estimates) for level, estimates in levels.items()},
        errors=_errors_by_drogue_state(drifter, levels),
        counts=counts,
        windows=case.kept.windows,
        parameters=result.parameters,
    )
    return Digest(row, track, totals)


def _statistics(time: Times, result: FitResult, good_sst: Mask) -> Row:
    """Sum up a fit of readings at some times. `good_sst` marks the hours of its mean SST."""
    observed = result.observed
    return {
        "start": format_time(time[0], "D"),
        "days": (time[-1] - time[0]) / DAY,
        "outliers": 100 * observed.outlier.values.mean(),
        "mean_sst": pd.Series(result.hourly.sst.values[good_sst]).mean(),
        "wrmse": weighted_rms(observed.residual.values, observed.weight.values),
        "left_out": count_unsound(result.hourly),
        "resolution": result.resolution,
        "median_error": pd.Series(result.hourly.err_sst.values).median(),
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
    drifter: Drifter, levels: dict[int, xr.Dataset]
) -> dict[tuple[int, str, str], Floats]:
    """List each level's errors under "all", and again as "drogued" and "undrogued" if known."""
    by_state = {}
    for level, estimates in levels.items():
        states = {"all": slice(None)} | drogue_states(drifter, estimates.time.values)
        for name, values in error_columns(estimates).items():
            for state, rows in states.items():
                by_state[level, state, name] = values[rows]
    return by_state
