"""The lines, points and axis limits of a plot of one fit."""

import numpy as np
from numpy.typing import ArrayLike

from sstcore.basics import DAY, HOUR, TIME, Floats, Mask, Times, View
from sstcore.fit_plots.palette import PARTS
from sstcore.fitting import FitResult, checker_of
from sstcore.fitting.estimates import arrays_of

# Arrays of one length, by name. "time" is always among them, in order.
Columns = dict[str, np.ndarray]

# How much of a record a plot opens on. Over longer spans the bands vanish.
OPENING_SPAN = 10 * DAY
# A record that is no longer than this is shown whole.
_LONGEST_SHOWN_WHOLE = OPENING_SPAN + 2 * DAY
# The opening view starts this long before its first observation.
_OPENING_MARGIN = 2 * HOUR
# A line breaks at a step that is longer than this, and than so many times the median step.
_LONGEST_JOINED_STEP = 6 * HOUR
_MOST_MEDIAN_STEPS_JOINED = 3
_HALF_HOUR = np.timedelta64(30, "m")
# The bulk of a record's values lies between these quantiles.
_BULK_QUANTILES = (0.1, 0.9)
# The log axis of errors spans from this few to this many decades.
_FEWEST_DECADES = 2
_MOST_DECADES = 5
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
    """Gather time, estimates, errors, σ, σ₁, flags and doubt, with NaN where a line must break.

    `save_figure` describes the options.
    """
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
    hidden_for_doubt = (doubt != 0) & hide_doubtful
    for part in PARTS:
        flags = dataset[f"flg_{part}"]
        curves[f"flg_{part}"] = flags
        hidden = (flags < least_flag) | hidden_for_doubt
        for name in (part, f"err_{part}"):
            curves[name] = np.where(hidden, np.nan, dataset[name])
    return curves


def _long_steps(time: Times) -> Mask:
    """Mark the steps between times that are too long for a line to join."""
    steps = np.diff(time)
    return steps > max(_LONGEST_JOINED_STEP, _MOST_MEDIAN_STEPS_JOINED * np.median(steps))


def _break_after(curves: Columns, breaks: Mask) -> Columns:
    """Put an empty row just inside each end of the marked steps."""
    rows = np.flatnonzero(breaks)
    step_starts = curves["time"][rows]
    step_ends = curves["time"][rows + 1]
    margin = np.minimum(HOUR, (step_ends - step_starts) // 3)
    empty_times = np.column_stack([step_starts + margin, step_ends - margin]).ravel()
    places = np.repeat(rows + 1, 2)
    broken = {}
    for name, values in curves.items():
        if name == "time":
            broken[name] = np.insert(values, places, empty_times)
        elif name.startswith(("flg", "doubt")):
            broken[name] = np.insert(values, places, 0)
        else:
            broken[name] = np.insert(values, places, np.nan)
    return broken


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
    unknown = np.full(len(sst), np.nan)
    all_in_range = np.ones(len(sst), bool)
    return {
        "time": time,
        "sst": sst,
        "outlier": np.zeros(len(sst), bool),
        "anomaly": unknown,
        "residual": unknown,
        "weight": unknown,
        "sst_in_range": all_in_range,
        "anomaly_in_range": all_in_range,
    }


def between(columns: Columns, start: np.datetime64, end: np.datetime64, margin: int = 0) -> Columns:
    """Select the rows from `start` to `end`, and `margin` more on each side."""
    first = max(int(np.searchsorted(columns["time"], start)) - margin, 0)
    last = int(np.searchsorted(columns["time"], end, "right")) + margin
    return {name: values[first:last] for name, values in columns.items()}


def limits(*series: Floats, least_span: float = 0.2) -> tuple[float, float] | None:
    """Find a padded range around every finite value, or None if there is none."""
    extremes = []
    for column in series:
        if len(column):
            extremes += [np.fmin.reduce(column), np.fmax.reduce(column)]
    # An infinite value hides the finite extremes, so then every value is looked at.
    values = np.concatenate(series) if np.isinf(extremes).any() else np.array(extremes)
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    low = float(values.min())
    high = float(values.max())
    middle = (low + high) / 2
    half_span = max(high - low, least_span) * _PADDED_HALF_SPAN
    return middle - half_span, middle + half_span


def bulk_limits(values: Floats, *beside: Floats, least_span: float = 1) -> tuple[float, float]:
    """Find a range around all but the values far from the rest, and around those `beside`."""
    values = values[np.isfinite(values)]
    if len(values):
        low, high = np.quantile(values, _BULK_QUANTILES)
        reach = max(high - low, least_span)
        values = values[(values >= low - reach) & (values <= high + reach)]
    return limits(values, *beside, least_span=least_span) or (-1, 1)


def part_limits(
    curves: Columns, points: Columns, column: str, parts: tuple[str, ...], band: float
) -> tuple[float, float] | None:
    """Find a y range that follows the sea, whatever spikes and doubtful estimates do.

    It holds one `column` of the points, and the `parts` of the estimate with `band` standard
    errors either side.
    """
    in_range = points[f"{column}_in_range"]
    series = [points[column][in_range]]
    undoubted = curves["doubt"] == 0
    for part in parts:
        values = curves[part][undoubted]
        half_width = band * curves[f"err_{part}"][undoubted]
        stride = 1 + len(half_width) // _BAND_SAMPLE
        sample = half_width[::stride]
        sample = sample[np.isfinite(sample)]
        # The band flares at the edge of a gap, which must not flatten the rest of the plot.
        if len(sample):
            half_width = np.minimum(half_width, _WIDEST_BAND * np.median(sample))
        # An estimate with no error still counts, since `fmin` and `fmax` pass over NaN.
        series += [np.fmin(values, values - half_width), np.fmax(values, values + half_width)]
    return limits(*series) or limits(points[column])


def error_limits(curves: Columns) -> tuple[float, float]:
    """Find a range for the log axis of errors, of two to five whole decades."""
    undoubted = curves["doubt"] == 0
    values = np.concatenate([curves[name][undoubted] for name in ("sigma", "err_sst", "err_sst1")])
    values = values[values > 0]
    if not len(values):
        return 1e-3, 1.0
    # As powers of ten, with room above the largest error.
    top = np.ceil(np.log10(values.max() * 2))
    bottom = np.floor(np.log10(values.min()))
    bottom = min(bottom, top - _FEWEST_DECADES)
    bottom = max(bottom, top - _MOST_DECADES)
    return 10.0**bottom, 10.0**top


def opening_view(time: Times) -> View:
    """Find the first ten days that hold at least half as many observations as is typical."""
    if time[-1] - time[0] <= _LONGEST_SHOWN_WHOLE:
        return whole_view(time)
    # How many observations a view would hold if it began at each one.
    counts = np.searchsorted(time, time + OPENING_SPAN) - np.arange(len(time))
    is_well_filled = counts >= np.median(counts) / 2
    start = time[np.argmax(is_well_filled)] - _OPENING_MARGIN
    return start, start + OPENING_SPAN


def whole_view(time: Times) -> View:
    """Find a range of time around the whole record, with a small margin."""
    margin = max((time[-1] - time[0]) // 100, HOUR)
    return time[0] - margin, time[-1] + margin


def no_curves() -> Columns:
    """Make the columns of `fit_curves`, with no rows."""
    names = []
    for part in PARTS:
        names += [part, f"err_{part}", f"flg_{part}"]
    names += ["sigma", "sigma1", "doubt"]
    curves: Columns = dict.fromkeys(names, np.empty(0))
    curves["time"] = np.empty(0, TIME)
    return curves


def cell_edges(time: Times, rows: np.ndarray | None = None) -> Times:
    """Find where each estimate's flag gives way to the next one's: all, or those before `rows`."""
    if not len(time):
        return time
    if rows is None:
        rows = np.arange(len(time) + 1)
    before = time[np.maximum(rows - 1, 0)]
    after = time[np.minimum(rows, len(time) - 1)]
    edges: Times = before + (after - before) // 2
    # The first and last cells reach half an hour beyond their estimates.
    edges[rows == 0] -= _HALF_HOUR
    edges[rows == len(time)] += _HALF_HOUR
    return edges


def doubtful_spans(curves: Columns) -> tuple[Times, Times]:
    """Find the start and end of each run of doubtful estimates, to the edges of their cells."""
    changes = np.flatnonzero(np.diff(np.r_[False, curves["doubt"] != 0, False]))
    edges = cell_edges(curves["time"], changes)
    return edges[::2], edges[1::2]


def beyond(points: Columns, column: str, y_span: tuple[float, float]) -> np.ndarray:
    """Give 1 for each point above the plot, -1 for each below it, and 0 otherwise."""
    low, high = y_span
    above = points[column] > high
    below = points[column] < low
    return above.astype(int) - below
