"""Draw a chart for print, with Matplotlib.

HoloViews' own Matplotlib backend is not used. It draws through pyplot, turns pyplot's interactive
mode off, and empties `rcParams` as it works, which neither a server's threads nor a notebook allow.
"""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.colors import LogNorm, Normalize
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from sstcore.basics import Floats
from sstcore.charts._parts import (
    MILLISECONDS_PER_DAY,
    MOST_LEVEL_TICKS,
    Axis,
    Drawing,
    Field,
    Series,
    cell_edges,
    degrees_label,
)
from sstcore.fit_plots import palette
from sstcore.fit_plots.style import MARKS, STYLE, ShowingFigure, legend_handle

_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "hex": "h"}
_LEGEND_SHAPES = {"bars": "area", "band": "area", "steps": "line", "marker": "dot"}


def draw(drawing: Drawing) -> ShowingFigure:
    """Draw a chart on a new figure."""
    x = drawing.x
    y = drawing.y
    with mpl.rc_context(STYLE):
        wide = x.scale in ("time", "east")
        figure = ShowingFigure(figsize=(9 if wide else 6, 4.5), layout="compressed")
        axes = figure.subplots()
        if drawing.field:
            _draw_field(axes, drawing.field, x, y)
        for series in drawing.series:
            _draw_series(axes, series, _along(x, series.x))
        for drawn, axis, name in ((axes.xaxis, x, "xscale"), (axes.yaxis, y, "yscale")):
            axes.set(**{name: "log" if axis.scale == "log" else "linear"})
            _label(drawn, axis)
        axes.set(xlim=_along(x, drawing.x_span), ylim=drawing.y_span)
        if x.scale == "east":
            axes.set_aspect(1 / max(np.cos(np.radians(np.mean(drawing.y_span))), 0.1))
        figure.suptitle(drawing.heading, fontsize=10)
        legend = {}
        for series in drawing.series:
            if series.label and series.label not in legend:
                shape = _LEGEND_SHAPES.get(series.shape, series.shape)
                legend[series.label] = legend_handle(shape, series.colour)
        if legend:
            axes.legend(legend.values(), legend, loc="lower left", bbox_to_anchor=(0, 1), ncols=5)
    return figure


def _along(axis: Axis, values: ArrayLike) -> Floats:
    """Convert values on an axis to Matplotlib's numbers, which count time in days."""
    numbers = np.asarray(values, float)
    if axis.scale == "time":
        return date2num(np.datetime64(0, "ms")) + numbers / MILLISECONDS_PER_DAY
    return numbers


def _draw_field(axes: Axes, field: Field, x: Axis, y: Axis) -> None:
    rows, columns = field.values.shape
    mesh = axes.pcolormesh(
        _along(x, cell_edges(field.x, x, columns)),
        cell_edges(field.y, y, rows),
        field.values,
        rasterized=True,
        norm=(LogNorm if field.scale == "log" else Normalize)(*field.span),
        cmap=field.colour_map,
    )
    axes.figure.colorbar(mesh, ax=axes, label=field.label, aspect=30)


def _draw_series(axes: Axes, series: Series, x: Floats) -> None:
    """Draw a series in the way that its shape asks for."""
    shape = series.shape
    y = np.asarray(series.y, float)
    colour = series.colour
    if shape == "band":
        top = np.asarray(series.top, float)
        axes.fill_between(x, y, top, color=colour, alpha=0.25, lw=0)
    elif shape in ("bars", "steps"):
        axes.stairs(y, x, color=colour, fill=shape == "bars", alpha=0.4 if shape == "bars" else 1)
    elif shape == "rule":
        for position in x:
            axes.axvline(position, color=colour, **MARKS["rule"])
    elif shape == "text":
        for across, up, text in zip(x, y, next(iter(series.facts.values())), strict=True):
            axes.text(across, up, text, ha=series.align, va="center", fontsize=8)
    elif shape == "marker":
        axes.plot(x, y, _MARKERS[series.marker], color=colour, markersize=6)
    elif shape == "land":
        known = ~np.isnan(x)
        codes = np.where(np.r_[False, known[:-1]][: len(x)], Path.LINETO, Path.MOVETO)[known]
        outline = Path(np.column_stack([x, y])[known], codes)
        axes.add_artist(PathPatch(outline, fc=colour, ec=palette.COAST, lw=0.4, zorder=0.8))
    elif shape == "ring":
        axes.plot(x, y, "o", color=colour, markersize=14, markerfacecolor="none")
    else:
        axes.plot(x, y, color=colour, **MARKS[shape])


def _label(drawn: DrawnAxis, axis: Axis) -> None:
    """Give an axis its label and ticks."""
    drawn.set_label_text(axis.label)
    if axis.ticks:
        drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        if len(axis.ticks) > MOST_LEVEL_TICKS:
            for name in drawn.get_ticklabels():
                name.set(rotation=45, ha="right")
    elif axis.scale == "time":
        locator = AutoDateLocator()
        drawn.set_major_locator(locator)
        drawn.set_major_formatter(ConciseDateFormatter(locator))
    elif axis.scale == "log":
        drawn.set_major_formatter("{x:g}")
        drawn.set_minor_formatter("")
    elif axis.scale in ("east", "north"):
        drawn.set_major_formatter(lambda value, _: degrees_label(value, axis.scale))
