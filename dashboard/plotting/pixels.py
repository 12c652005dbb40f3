"""Reduce long series to what a screen can show. Painting, not fitting, limits a slider's speed."""

from typing import Any

import numpy as np

from sstcore.basics import Floats, Times
from sstcore.figures import cell_edges

# Bins across a plot; about one for every two screen pixels.
BINS = 500
MOST_MARKERS = 1500

Span = tuple[float, float]


def to_clock(time: Any) -> Any:
    """Bokeh's time: float64 milliseconds since 1970."""
    return np.asarray(time, "datetime64[us]").astype(np.float64) / 1000


def from_clock(milliseconds: float) -> np.datetime64:
    return np.datetime64(round(milliseconds * 1000), "us")


def _bins(x: Floats, span: Span, count: int = BINS) -> Any:
    return np.floor((x - span[0]) * (count / (span[1] - span[0])))


def _group_starts(*keys: Any) -> Any:
    """Where any of the keys differs from the row before."""
    changes = np.ones(len(keys[0]), bool)
    changes[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return np.flatnonzero(changes)


def line(x: Floats, y: Floats, span: Span) -> dict[str, Floats]:
    """The least and greatest value per bin, run by run so that a short gap stays a gap."""
    if len(x) <= 2 * BINS:
        return {"x": x, "y": y}
    starts = _group_starts(_bins(x, span), np.isnan(y))
    ends = np.r_[starts[1:], len(x)] - 1
    low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
    rising = y[starts] <= y[ends]
    pairs = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)])
    return {"x": np.column_stack([x[starts], x[ends]]).ravel(), "y": pairs.ravel()}


def band(x: Floats, low: Floats, high: Floats, span: Span) -> dict[str, Floats]:
    """One outline per run of finite values, with NaN between them, for a `patch`."""
    if len(x) > 2 * BINS:
        starts = _group_starts(_bins(x, span), np.isnan(low))
        x, low, high = (
            x[starts],
            np.minimum.reduceat(low, starts),
            np.maximum.reduceat(high, starts),
        )
    edges = np.flatnonzero(np.diff(np.r_[False, ~np.isnan(low), False])).reshape(-1, 2)
    xs, ys, gap = [np.empty(0)], [np.empty(0)], np.array([np.nan])
    for first, last in edges:
        xs += [x[first:last], x[first:last][::-1], gap]
        ys += [high[first:last], low[first:last][::-1], gap]
    return {"x": np.concatenate(xs)[:-1], "y": np.concatenate(ys)[:-1]}


def raster(x: Floats, y: Floats, span: Span, y_span: Span, height: int) -> Any:
    """An image that is 1 wherever a point falls."""
    column, row = _bins(x, span), _bins(y, y_span, height)
    inside = (column >= 0) & (column < BINS) & (row >= 0) & (row < height)
    image = np.zeros((height, BINS), np.uint8)
    image[row[inside].astype(int), column[inside].astype(int)] = 1
    return image


def distinct(x: Floats, y: Floats, span: Span, y_span: Span) -> Any:
    """Indices of markers to draw: all, or when there are too many, those that do not overlap."""
    if len(x) <= MOST_MARKERS:
        return np.arange(len(x))
    cells = _bins(x, span, 120) * 1000 + _bins(y, y_span, 20)
    return np.unique(cells, return_index=True)[1]


def flag_runs(time: Times, flags: Any, span: Span) -> tuple[Floats, Floats, Any]:
    """Start, end and value of each run of one flag.

    Where several estimates share a bin, it takes their commonest flag, or the lowest if that is
    0 or 1, so that missing estimates never vanish.
    """
    x = to_clock(time)
    if not len(x):
        return x, x, flags
    edges = to_clock(cell_edges(time))
    if len(x) > 2 * BINS:
        starts = _group_starts(_bins(x, span))
        cells = np.repeat(6 * np.arange(len(starts)), np.diff(starts, append=len(x))) + flags
        counts = np.bincount(cells, minlength=6 * len(starts)).reshape(-1, 6)
        lowest = np.minimum.reduceat(flags, starts)
        flags, edges = np.where(lowest < 2, lowest, counts.argmax(1)), edges[np.r_[starts, -1]]
    starts = _group_starts(flags)
    return edges[starts], edges[np.r_[starts[1:], -1]], flags[starts]
