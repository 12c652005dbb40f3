"""Draw a chart with Matplotlib."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from sstcore.figures import palette
from sstcore.figures.style import MARKS, STYLE, ShowingFigure, legend_handle

_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "hex": "h"}


def draw(title: str, subject: str, drawing: Any) -> Any:
    x, y, spans, series, field, legend = drawing

    def along(values: Any) -> Any:
        if x.scale != "time":
            return values
        return date2num(np.datetime64(0, "ms")) + np.asarray(values, float) / 86_400e3

    with mpl.rc_context(STYLE):
        wide = x.scale in ("time", "east")
        figure = ShowingFigure(figsize=(9 if wide else 6, 4.5), layout="compressed")
        axes = figure.subplots()
        if field:
            _draw_field(axes, field, _edges(along(field.x), x), _edges(field.y, y))
        for each in series:
            _draw_series(axes, each, along(each.x))
        for drawn, axis, name in ((axes.xaxis, x, "xscale"), (axes.yaxis, y, "yscale")):
            axes.set(**{name: "log" if axis.scale == "log" else "linear"})
            _label(drawn, axis)
        axes.set(xlim=along(spans[0]), ylim=spans[1])
        if x.scale == "east":
            axes.set_aspect(1 / max(np.cos(np.radians(np.mean(spans[1]))), 0.1))
        figure.suptitle("\n".join(filter(None, (title, subject))), fontsize=10)
        if legend:
            handles = [legend_handle(*style) for style in legend.values()]
            axes.legend(handles, list(legend), loc="lower left", bbox_to_anchor=(0, 1), ncols=5)
    return figure


def _edges(span: Any, axis: Any) -> Any:
    space: Any = np.geomspace if axis.scale == "log" else np.linspace
    return lambda count: space(*span, count + 1)


def _draw_field(axes: Any, field: Any, x: Any, y: Any) -> None:
    rows, columns = field.values.shape
    mesh = axes.pcolormesh(
        x(columns), y(rows), field.values, rasterized=True,
        norm=(LogNorm if field.scale == "log" else Normalize)(*field.span),
        cmap="RdBu_r" if field.scale == "balanced" else "viridis",
    )  # fmt: skip
    axes.figure.colorbar(mesh, ax=axes, label=field.label, aspect=30)


def _draw_series(axes: Any, series: Any, x: Any) -> None:
    shape, y, colour = series.shape, series.y, series.colour
    if shape == "band":
        axes.fill_between(x, y, series.top, color=colour, alpha=0.25, lw=0)
    elif shape in ("bars", "steps"):
        axes.stairs(y, x, color=colour, fill=shape == "bars", alpha=0.4 if shape == "bars" else 1)
    elif shape == "rule":
        for each in x:
            axes.axvline(each, color=colour, **MARKS["rule"])
    elif shape == "text":
        for *place, text in zip(x, y, next(iter(series.facts.values())), strict=True):
            axes.annotate(text, place, (5, 4), textcoords="offset points", fontsize=8)
    elif shape == "marker":
        axes.plot(x, y, _MARKERS[series.marker], color=colour, markersize=6)
    elif shape == "land":
        known = ~np.isnan(x)
        codes = np.where(np.r_[False, known[:-1]][: len(x)], Path.LINETO, Path.MOVETO)[known]
        outline = Path(np.column_stack([x, y])[known], codes)
        axes.add_artist(PathPatch(outline, fc=colour, ec=palette.COAST, lw=0.4, zorder=0.8))
    else:
        larger = {"markersize": 14} if shape == "ring" else {}
        axes.plot(x, y, color=colour, **(MARKS[shape] | larger))


def _label(drawn: Any, axis: Any) -> None:
    drawn.set_label_text(axis.label)
    if axis.ticks:
        slant = {"rotation": 45, "ha": "right"} if len(axis.ticks) > 8 else {}
        drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()), **slant)
    elif axis.scale == "time":
        drawn.set_major_locator(locator := AutoDateLocator())
        drawn.set_major_formatter(ConciseDateFormatter(locator))
    elif axis.scale == "log":
        drawn.set_major_formatter("{x:g}")
        drawn.set_minor_formatter("")
    elif axis.scale in ("east", "north"):
        sides = "EW" if axis.scale == "east" else "NS"

        def degrees(value: float, _: Any) -> str:
            value = round((value + 180) % 360 - 180, 4)
            return f"{abs(value):g}°{sides[int(value < 0)] if value % 180 else ''}"

        drawn.set_major_formatter(degrees)
