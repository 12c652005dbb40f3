"""Reduce long series to what a screen can show. Painting, not fitting, limits a slider's speed.

Throughout, `span` is the stretch of the x axis that is in view, and `y_span` that of the y axis.
"""

import numpy as np

from sstcore.basics import Floats, Indices, Mask
from sstcore.pictures import Span

# Bins across a plot; about one for every two screen pixels.
BINS = 500
# A reduced line has two points in each bin, so a series no longer than this is sent whole.
MOST_UNREDUCED = 2 * BINS
# With more points in view than this, they are drawn as strokes and not as markers.
MOST_MARKERS = 1500
# Columns across a plot of dense points; about one for each screen pixel.
DENSE_COLUMNS = 1100
# Points in a column that are no more rows apart than this would touch when drawn.
_TOUCHING_ROWS = 3
# In columns. Browsers draw nothing for a stroke of no length, which a lone point would be.
_LEAST_STROKE = 0.1
# More large markers than this are thinned, to one in each cell of a coarse grid over the plot.
_MOST_OVERLAPPING = 500
_MARKER_COLUMNS = 120
_MARKER_ROWS = 20
# Cell numbers from one column of that grid to the next, which leaves room for rows out of view.
_MARKER_STRIDE = 1000


def line(x: Floats, y: Floats, span: Span) -> dict[str, Floats]:
    """Reduce a line to its least and greatest value in each bin, and return its `x` and `y`.

    A gap splits its bin, so that even a short one stays open.
    """
    if len(x) <= MOST_UNREDUCED:
        return {"x": x, "y": y}
    firsts = _bin_starts(x, span, missing=np.isnan(y))
    lasts = np.r_[firsts[1:], len(x)] - 1
    low = np.minimum.reduceat(y, firsts)
    high = np.maximum.reduceat(y, firsts)
    rising = y[firsts] <= y[lasts]
    first_y = np.where(rising, low, high)
    last_y = np.where(rising, high, low)
    return {"x": _interleave(x[firsts], x[lasts]), "y": _interleave(first_y, last_y)}


def band(x: Floats, low: Floats, high: Floats, span: Span | None) -> dict[str, Floats]:
    """Outline a band, and return the `x` and `y` of a Bokeh `Patch`.

    Each stretch between gaps has an outline of its own, with NaN between one and the next. With
    no `span`, it is not reduced.
    """
    if span and len(x) > MOST_UNREDUCED:
        starts = _bin_starts(x, span, missing=np.isnan(low))
        x = x[starts]
        low = np.minimum.reduceat(low, starts)
        high = np.maximum.reduceat(high, starts)
    present = np.r_[False, ~np.isnan(low), False]
    stretches = np.flatnonzero(np.diff(present)).reshape(-1, 2)
    x_pieces = [np.empty(0)]
    y_pieces = [np.empty(0)]
    gap = np.array([np.nan])
    for start, stop in stretches:
        # Out along the top, and back along the bottom.
        x_pieces += [x[start:stop], x[start:stop][::-1], gap]
        y_pieces += [high[start:stop], low[start:stop][::-1], gap]
    # No gap follows the last outline.
    return {"x": np.concatenate(x_pieces)[:-1], "y": np.concatenate(y_pieces)[:-1]}


def raster(x: Floats, y: Floats, span: Span, y_span: Span, height: int) -> np.ndarray:
    """Make an image, `BINS` wide and `height` tall, that is 1 wherever a point falls."""
    # What falls outside, or is missing, goes to a border of one pixel that is then cut off.
    width = BINS + 2
    image = np.zeros((height + 2, width), np.uint8)
    column = _bordered_bin_numbers(x, span, BINS)
    row = _bordered_bin_numbers(y, y_span, height)
    first_inside = width + 1
    image.ravel()[(row * width + column + first_inside).astype(np.intp)] = 1
    return image[1:-1, 1:-1].copy()


def point_runs(
    x: Floats, y: Floats, span: Span, y_span: Span, rows: int, is_log: bool = False
) -> dict[str, Floats]:
    """Reduce dense points to strokes that look the same when drawn with round ends.

    In each pixel column, points that touch become one stroke from the lowest to the highest. Its
    ends are real points, so the picture is sharp at any screen density. `rows` is about the
    plot's height in pixels. The result has the columns of a Bokeh `Segment`.
    """
    column = _bin_numbers(x, span, DENSE_COLUMNS)
    if is_log:
        row = _bin_numbers(np.log(y), (np.log(y_span[0]), np.log(y_span[1])), rows)
    else:
        row = _bin_numbers(y, y_span, rows)
    inside = np.flatnonzero((column >= 0) & (column <= DENSE_COLUMNS) & (row >= 0) & (row <= rows))

    # Cells are numbered up each column in turn. Spare rows keep the top of one column from
    # touching the bottom of the next.
    stride = rows + 1 + _TOUCHING_ROWS
    point_in_cell = np.full((DENSE_COLUMNS + 1) * stride, -1, np.int32)
    point_in_cell[(column[inside] * stride + row[inside]).astype(np.intp)] = inside
    occupied = np.flatnonzero(point_in_cell >= 0)

    clear_below = np.diff(occupied, prepend=-np.inf) > _TOUCHING_ROWS
    clear_above = np.diff(occupied, append=np.inf) > _TOUCHING_ROWS
    lowest = point_in_cell[occupied[clear_below]]
    highest = point_in_cell[occupied[clear_above]]
    least_length = _LEAST_STROKE * (span[1] - span[0]) / DENSE_COLUMNS
    return {"x0": x[lowest], "y0": y[lowest], "x1": x[highest] + least_length, "y1": y[highest]}


def distinct(x: Floats, y: Floats, span: Span, y_span: Span) -> Indices:
    """Return the indices of markers to draw: all, or if too many, those that do not overlap."""
    if len(x) <= _MOST_OVERLAPPING:
        return np.arange(len(x))
    column = _bin_numbers(x, span, _MARKER_COLUMNS)
    row = _bin_numbers(y, y_span, _MARKER_ROWS)
    _, first_in_cell = np.unique(column * _MARKER_STRIDE + row, return_index=True)
    return first_in_cell


def joined(left: Floats, right: Floats, span: Span) -> tuple[Floats, Floats]:
    """Join sorted strips, if they are many, where they are under a pixel apart."""
    if len(left) <= BINS:
        return left, right
    apart = left[1:] - right[:-1] > (span[1] - span[0]) / DENSE_COLUMNS
    return left[np.r_[True, apart]], right[np.r_[apart, True]]


def _bin_numbers(values: Floats, span: Span, count: int) -> Floats:
    """Find each value's bin, when `count` bins fill the span. The bins go on beyond it."""
    start, end = span
    return np.floor((values - start) * (count / (end - start)))


def _bordered_bin_numbers(values: Floats, span: Span, count: int) -> Floats:
    """Find each value's bin: -1 if it is missing or before the span, and `count` if after it."""
    return np.fmin(np.fmax(_bin_numbers(values, span, count), -1), count)


def _bin_starts(x: Floats, span: Span, missing: Mask | None = None) -> Indices:
    """Find the first row of the sorted `x` in each bin, and where each gap starts and ends."""
    start, end = span
    # The bins go on for one span either side, for what a pan brings into view.
    edges = start + np.arange(-BINS, 2 * BINS + 1) * ((end - start) / BINS)
    run_starts = [0] if missing is None else _run_starts(missing)
    starts = np.union1d(np.searchsorted(x, edges), run_starts)
    return starts[starts < len(x)]


def _run_starts(values: Mask) -> Indices:
    """Find the first row of each run of equal values."""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    return np.r_[0, changes]


def _interleave(first: Floats, second: Floats) -> Floats:
    """Take values from two arrays in turn."""
    return np.column_stack([first, second]).ravel()
