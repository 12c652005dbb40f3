"""The lines, points and axis limits of a plot of one fit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sstcore.basics import DAY, HOUR, TIME, Floats, Mask, Times
from sstcore.fit_plots.palette import PARTS
from sstcore.fitting import FitResult, checker_of
from sstcore.fitting.estimates import arrays_of

# Arrays of one length, by name. "time" is always among them, in order.
Columns = dict[str, Any]

_OPENING_SPAN = 10 * DAY
_LONGEST_JOINED_STEP = 6 * HOUR
# An axis reaches this share of the values' range either side of their middle, to leave a margin.
_PADDED_HALF_SPAN = 0.58
# A band's typical width is the median of at most this many values.
_BAND_SAMPLE = 5000
# A band counts towards an axis's range up to this many times its typical width.
_WIDEST_BAND = 3


def milliseconds(time: ArrayLike) -> Floats:
    """Convert times to a time axis's numbers: whole milliseconds since 1970."""
    return np.asarray(time, "datetime64[ms]").astype(float)


def fit_curves(
    result: FitResult, level: int = 3, least_flag: int = 0, hide_doubtful: bool = False
) -> Columns:
    """Gather time, estimates, errors, σ, σ₁, flags and doubt, with NaN where a line must break."""
    dataset = arrays_of(result.hourly if level == 3 else result.observed)
    curves = dataset_curves(dataset, least_flag, hide_doubtful)
    for name, variance in (("sigma", "error_variance"), ("sigma1", "residual_variance")):
        curves[name] = np.where(np.isnan(curves["sst"]), np.nan, dataset[variance] ** 0.5)
    if level == 2:
        hourly = arrays_of(result.hourly)
        empty_hours = hourly["time"][hourly["flg_sst"] == 0]
        crosses_gap = np.diff(np.searchsorted(empty_hours, curves["time"])) > 0
        return _break_after(curves, crosses_gap | _long_steps(curves["time"]))
    return curves


def dataset_curves(dataset: Columns, least_flag: int, hide_doubtful: bool) -> Columns:
    """Gather each part's estimates, errors and flags, with NaN for those that are hidden."""
    time = dataset["time"]
    doubt = dataset["doubt"] if "doubt" in dataset else np.zeros(len(time), np.int8)
    curves = {"time": time, "doubt": doubt}
    hidden = (doubt != 0) & hide_doubtful
    for part in PARTS:
        flags = dataset[f"flg_{part}"]
        curves[f"flg_{part}"] = flags
        for name in (part, f"err_{part}"):
            curves[name] = np.where((flags < least_flag) | hidden, np.nan, dataset[name])
    return curves


def _long_steps(time: Times) -> Mask:
    """Mark the steps between times that are too long for a line to join."""
    steps = np.diff(time)
    return steps > max(_LONGEST_JOINED_STEP, 3 * np.median(steps))


def _break_after(curves: Columns, breaks: Mask) -> Columns:
    """Put an empty row just inside each end of the marked steps."""
    after = np.flatnonzero(breaks)
    time = curves["time"]
    margin = np.minimum(HOUR, (time[after + 1] - time[after]) // 3)
    blanks = {name: 0 if name.startswith(("flg", "doubt")) else np.nan for name in curves}
    edges = np.column_stack([time[after] + margin, time[after + 1] - margin]).ravel()
    return {
        name: np.insert(values, np.repeat(after + 1, 2), edges if name == "time" else blanks[name])
        for name, values in curves.items()
    }


def fit_points(result: FitResult) -> Columns:
    """Gather the observations, what the fit made of each, and which may set a plot's y range."""
    observed = arrays_of(result.observed)
    plausible = checker_of(result).plausible
    sst = observed["observation"]
    undoubted = observed["doubt"] == 0
    believed = plausible | (undoubted & (observed["weight"] > 0))
    return {
        "time": observed["time"],
        "sst": sst,
        "anomaly": sst - observed["sst1"],
        "residual": observed["residual"],
        "weight": observed["weight"],
        "outlier": observed["outlier"],
        "sst_in_range": believed,
        "anomaly_in_range": believed & undoubted,
    }


def raw_points(time: Times, sst: Floats) -> Columns:
    """Make the columns of `fit_points` for a record that has no fit."""
    unknown = dict.fromkeys(("anomaly", "residual", "weight"), np.full(len(sst), np.nan))
    ranged = dict.fromkeys(("sst_in_range", "anomaly_in_range"), np.ones(len(sst), bool))
    return {"time": time, "sst": sst, "outlier": np.zeros(len(sst), bool)} | unknown | ranged


def between(columns: Columns, start: np.datetime64, end: np.datetime64, margin: int = 0) -> Columns:
    """Select the rows from `start` to `end`, and `margin` more on each side."""
    first = max(int(np.searchsorted(columns["time"], start)) - margin, 0)
    last = int(np.searchsorted(columns["time"], end, "right")) + margin
    return {name: values[first:last] for name, values in columns.items()}


def limits(*series: Floats, least_span: float = 0.2) -> tuple[float, float] | None:
    """Find a padded range around every finite value, or None if there is none."""
    ends = []
    for column in series:
        if len(column):
            ends += [np.fmin.reduce(column), np.fmax.reduce(column)]
    # An infinite value hides the finite extremes, so then every value is looked at.
    values = np.concatenate(series) if np.isinf(ends).any() else np.array(ends)
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    low, high = float(values.min()), float(values.max())
    half = max(high - low, least_span) * _PADDED_HALF_SPAN
    return (low + high) / 2 - half, (low + high) / 2 + half


def bulk_limits(values: Floats, *beside: Floats, least_span: float = 1) -> tuple[float, float]:
    """Find a range around all but the values far from the rest, and around those `beside`."""
    values = values[np.isfinite(values)]
    if len(values):
        low, high = np.quantile(values, [0.1, 0.9])
        reach = max(high - low, least_span)
        values = values[(values >= low - reach) & (values <= high + reach)]
    return limits(values, *beside, least_span=least_span) or (-1, 1)


def part_limits(
    curves: Columns, points: Columns, column: str, parts: tuple[str, ...], band: float
) -> tuple[float, float] | None:
    """Find a y range that follows the sea, whatever spikes and doubtful estimates do."""
    in_range = points[f"{column}_in_range"]
    series = [points[column][in_range]]
    undoubted = curves["doubt"] == 0
    for part in parts:
        values = curves[part][undoubted]
        half = band * curves[f"err_{part}"][undoubted]
        known = half[:: 1 + len(half) // _BAND_SAMPLE]
        known = known[np.isfinite(known)]
        # The band flares at the edge of a gap, which must not flatten the rest of the plot.
        if len(known):
            half = np.minimum(half, _WIDEST_BAND * np.median(known))
        series += [np.fmin(values, values - half), np.fmax(values, values + half)]
    return limits(*series) or limits(points[column])


def error_limits(curves: Columns) -> tuple[float, float]:
    """Find a range for the log axis of errors, of two to five whole decades."""
    undoubted = curves["doubt"] == 0
    values = np.concatenate([curves[name][undoubted] for name in ("sigma", "err_sst", "err_sst1")])
    values = values[values > 0]
    if not len(values):
        return 1e-3, 1.0
    low = np.floor(np.log10(values.min()))
    high = np.ceil(np.log10(values.max() * 2))
    return 10.0 ** max(min(low, high - 2), high - 5), 10.0**high


def opening_view(time: Times) -> tuple[np.datetime64, np.datetime64]:
    """Find the first ten days with a fair share of data. Over longer spans the bands vanish."""
    if time[-1] - time[0] <= _OPENING_SPAN + 2 * DAY:
        return whole_view(time)
    counts = np.searchsorted(time, time + _OPENING_SPAN) - np.arange(len(time))
    start = time[np.argmax(counts >= np.median(counts) / 2)]
    return start - 2 * HOUR, start - 2 * HOUR + _OPENING_SPAN


def whole_view(time: Times) -> tuple[np.datetime64, np.datetime64]:
    """Find a range of time around the whole record, with a small margin."""
    margin = max((time[-1] - time[0]) // 100, HOUR)
    return time[0] - margin, time[-1] + margin


def no_curves() -> Columns:
    """Make the columns of `fit_curves`, with no rows."""
    names = [prefix + part for part in PARTS for prefix in ("", "err_", "flg_")]
    return dict.fromkeys([*names, "sigma", "sigma1", "doubt"], np.empty(0)) | {
        "time": np.empty(0, TIME)
    }


def cell_edges(time: Times, rows: np.ndarray | None = None) -> Times:
    """Find where each estimate's flag gives way to the next one's: all, or those before `rows`."""
    if not len(time):
        return time
    rows = np.arange(len(time) + 1) if rows is None else rows
    before = time[np.maximum(rows - 1, 0)]
    after = time[np.minimum(rows, len(time) - 1)]
    # The first and last cells reach half an hour beyond their estimates.
    beyond_ends = ((rows == len(time)).astype(int) - (rows == 0)) * np.timedelta64(30, "m")
    edges: Times = before + (after - before) // 2 + beyond_ends
    return edges


def doubtful_spans(curves: Columns) -> tuple[Times, Times]:
    """Find the start and end of each run of doubtful estimates, to the edges of their cells."""
    changes = np.flatnonzero(np.diff(np.r_[False, curves["doubt"] != 0, False]))
    edges = cell_edges(curves["time"], changes)
    return edges[::2], edges[1::2]


def beyond(points: Columns, column: str, y_span: tuple[float, float]) -> np.ndarray:
    """Give 1 for each point above the plot, -1 for each below it, and 0 otherwise."""
    return (points[column] > y_span[1]).astype(int) - (points[column] < y_span[0])
