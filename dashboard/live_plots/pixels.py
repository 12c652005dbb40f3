"""Reduce long series to what a screen can show. Painting, not fitting, limits a slider's speed."""

from typing import Any

import numpy as np

from sstcore.basics import Floats, Times
from sstcore.fit_plots import cell_edges

# Bins across a plot; about one for every two screen pixels.
BINS = 500
MOST_MARKERS = 1500
# Columns across a plot of dense points; about one for each screen pixel.
DENSE_COLUMNS = 1100
# Points in a column that are no more rows apart than this would touch when drawn.
_TOUCHING_ROWS = 2
# In columns.
_LEAST_STROKE = 0.1
_MOST_OVERLAPPING = 500

Span = tuple[float, float]


def to_clock(time: Any) -> Any:
    """Convert times to Bokeh's: float64 milliseconds since 1970."""
    return np.asarray(time, "datetime64[us]").astype(np.float64) / 1000


def from_clock(milliseconds: float) -> np.datetime64:
    """Convert Bokeh's milliseconds since 1970 to a time."""
    return np.datetime64(round(milliseconds * 1000), "us")


def _bins(x: Floats, span: Span, count: int = BINS) -> Any:
    return np.floor((x - span[0]) * (count / (span[1] - span[0])))


def _run_starts(values: Any) -> Any:
    return np.r_[0, np.flatnonzero(values[1:] != values[:-1]) + 1]


def _bin_starts(x: Floats, span: Span, missing: Any = None) -> Any:
    """Find the first row of the sorted `x` in each bin, and of each run, missing or not."""
    # The bins go on beyond the span, for what a pan brings into view.
    edges = span[0] + np.arange(-BINS, 2 * BINS + 1) * ((span[1] - span[0]) / BINS)
    starts = np.union1d(np.searchsorted(x, edges), [0] if missing is None else _run_starts(missing))
    return starts[starts < len(x)]


def line(x: Floats, y: Floats, span: Span) -> dict[str, Floats]:
    """Keep the least and greatest value per bin, run by run so that a short gap stays a gap."""
    if len(x) <= 2 * BINS:
        return {"x": x, "y": y}
    starts = _bin_starts(x, span, np.isnan(y))
    ends = np.r_[starts[1:], len(x)] - 1
    low = np.minimum.reduceat(y, starts)
    high = np.maximum.reduceat(y, starts)
    rising = y[starts] <= y[ends]
    pairs = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)])
    return {"x": np.column_stack([x[starts], x[ends]]).ravel(), "y": pairs.ravel()}


def band(x: Floats, low: Floats, high: Floats, span: Span) -> dict[str, Floats]:
    """Make one outline per run of finite values, with NaN between them, for a `patch`."""
    if len(x) > 2 * BINS:
        starts = _bin_starts(x, span, np.isnan(low))
        x = x[starts]
        low = np.minimum.reduceat(low, starts)
        high = np.maximum.reduceat(high, starts)
    edges = np.flatnonzero(np.diff(np.r_[False, ~np.isnan(low), False])).reshape(-1, 2)
    xs = [np.empty(0)]
    ys = [np.empty(0)]
    gap = np.array([np.nan])
    for first, last in edges:
        xs += [x[first:last], x[first:last][::-1], gap]
        ys += [high[first:last], low[first:last][::-1], gap]
    return {"x": np.concatenate(xs)[:-1], "y": np.concatenate(ys)[:-1]}


def raster(x: Floats, y: Floats, span: Span, y_span: Span, height: int) -> Any:
    """Make an image that is 1 wherever a point falls."""
    # What falls outside, or is missing, goes to a border that is then cut off.
    column, row = (
        np.fmin(np.fmax(_bins(values, ends, count), -1), count)
        for values, ends, count in ((x, span, BINS), (y, y_span, height))
    )
    image = np.zeros((height + 2, BINS + 2), np.uint8)
    image.ravel()[(row * (BINS + 2) + column + (BINS + 3)).astype(np.intp)] = 1
    return image[1:-1, 1:-1].copy()


def point_runs(x: Floats, y: Floats, span: Span, y_span: Span, rows: int) -> dict[str, Floats]:
    """Reduce dense points to strokes that look the same when drawn with round ends.

    In each pixel column, points that touch become one stroke from the lowest to the highest. Its
    ends are real points, so the picture is sharp at any screen density. `rows` is about the
    plot's height in pixels.
    """
    column = _bins(x, span, DENSE_COLUMNS)
    row = _bins(y, y_span, rows)
    inside = np.flatnonzero((column >= 0) & (column <= DENSE_COLUMNS) & (row >= 0) & (row <= rows))
    # Spare rows keep the top of one column from touching the bottom of the next.
    stride = rows + 1 + _TOUCHING_ROWS
    point_in_cell = np.full((DENSE_COLUMNS + 1) * stride, -1, np.int32)
    point_in_cell[(column[inside] * stride + row[inside]).astype(np.intp)] = inside
    cells = np.flatnonzero(point_in_cell >= 0)
    lowest = point_in_cell[cells[np.diff(cells, prepend=-np.inf) > _TOUCHING_ROWS]]
    highest = point_in_cell[cells[np.diff(cells, append=np.inf) > _TOUCHING_ROWS]]
    # Browsers draw nothing for a stroke of no length, which a lone point would be.
    nudge = _LEAST_STROKE * (span[1] - span[0]) / DENSE_COLUMNS
    return {"x0": x[lowest], "y0": y[lowest], "x1": x[highest] + nudge, "y1": y[highest]}


def distinct(x: Floats, y: Floats, span: Span, y_span: Span) -> Any:
    """Return the indices of markers to draw: all, or if too many, those that do not overlap."""
    if len(x) <= _MOST_OVERLAPPING:
        return np.arange(len(x))
    cells = _bins(x, span, 120) * 1000 + _bins(y, y_span, 20)
    return np.unique(cells, return_index=True)[1]


def flag_runs(time: Times, flags: Any, span: Span) -> tuple[Floats, Floats, Any]:
    """Find the start, end and value of each run of one flag.

    Where several estimates share a bin, it takes their commonest flag, or the lowest if that is
    0 or 1, so that missing estimates never vanish.
    """
    x = to_clock(time)
    if not len(x):
        return x, x, flags
    rows = np.arange(len(x))
    if len(x) > 2 * BINS:
        rows = _bin_starts(x, span)
        counts = [np.add.reduceat(flags == flag, rows, dtype=np.int32) for flag in range(6)]
        lowest = np.minimum.reduceat(flags, rows)
        flags = np.where(lowest < 2, lowest, np.argmax(counts, axis=0))
    starts = _run_starts(flags)
    edges = to_clock(cell_edges(time, np.r_[rows[starts], len(x)]))
    return edges[:-1], edges[1:], flags[starts]
