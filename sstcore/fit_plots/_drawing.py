"""Draw a scene with Matplotlib."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.dates import ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sstcore.basics import Times, View
from sstcore.fit_plots import palette
from sstcore.fit_plots._curves import beyond, cell_edges, doubtful_spans, error_limits
from sstcore.fit_plots._scene import (
    COMPANION,
    ERROR_ENTRIES,
    ERROR_LINES,
    Entries,
    Scene,
    line_shape,
)
from sstcore.fit_plots.style import MARKS, MOST_VECTOR_POINTS, STYLE, ShowingFigure, legend_handle


def draw(scene: Scene, view: View, title: str, nights: tuple[Times, Times]) -> Figure:
    with mpl.rc_context(STYLE):
        figure = ShowingFigure(figsize=(10, 7.5), layout="constrained")
        heights = [5, 3, 2.4, 0.35 * len(scene.flag_rows())]
        axes = figure.subplots(4, sharex=True, height_ratios=heights)
        figure.suptitle(title, fontsize=11)
        _draw_parts(axes[0], scene, "sst", ("sst1", "sst"), "SST (°C)")
        _draw_parts(axes[1], scene, "anomaly", ("sst2",), "Anomaly (°C)")
        night = bool(len(nights[0]))
        _add_legend(axes[0], scene.legend("sst", ("sst1", "sst"), axes[0].get_ylim(), night))
        _add_legend(axes[1], scene.legend("anomaly", ("sst2",), axes[1].get_ylim()))
        _draw_errors(axes[2], scene)
        _draw_flags(axes[3], scene)
        for start, end in zip(*doubtful_spans(scene.curves), strict=True):
            for each in axes[:3]:
                each.axvspan(start, end, color=palette.DOUBT, alpha=0.35, lw=0.6, zorder=0)
        for start, end in zip(*nights, strict=True):
            for each in axes[:2]:
                each.axvspan(start, end, color=palette.NIGHT, alpha=0.07, lw=0, zorder=0)
        axes[3].set(xlim=view, xlabel="Time (UTC)")
        axes[3].xaxis.set_major_formatter(ConciseDateFormatter(axes[3].xaxis.get_major_locator()))
        figure.align_ylabels(axes[:3])
        _add_flag_legend(figure)
    return figure


def _mark(axes: Any, time: Any, values: Any, shape: str, colour: str, **more: Any) -> None:
    dense = shape == "dot" and len(time) > MOST_VECTOR_POINTS
    axes.plot(time, values, color=colour, rasterized=dense, **(MARKS[shape] | more))


def _add_legend(axes: Any, entries: Entries) -> None:
    if not entries:
        return
    handles = [legend_handle(*style) for style in entries.values()]
    axes.legend(handles, list(entries), loc="lower left", bbox_to_anchor=(0, 1), ncols=7)


def _draw_parts(axes: Any, scene: Scene, column: str, parts: tuple[str, ...], label: str) -> None:
    points, curves = scene.points, scene.curves
    low, high = scene.y_limits(column, parts)
    _mark(axes, scene.marked["time"], scene.marked[column], "dot", palette.MARKED)
    theirs = scene.companion
    _mark(axes, theirs["time"], theirs[column], "dot", palette.COMPARISONS[COMPANION])
    _mark(axes, points["time"], points[column], "dot", palette.OBSERVATION)
    for part in parts:
        values, half = curves[part], scene.band * curves[f"err_{part}"]
        colour = palette.PARTS[part]
        axes.fill_between(
            curves["time"], values - half, values + half, color=colour, alpha=0.25, lw=0
        )
        _mark(axes, curves["time"], values, "line", colour)
    for name, part in scene.compared(parts):
        other = scene.others[name]
        _mark(axes, other["time"], other[part], line_shape(name), palette.COMPARISONS[name])
    time, outlier, inset = points["time"], points["outlier"], 0.025 * (high - low)
    _mark(axes, time[outlier], points[column][outlier], "ring", palette.OUTLIER)
    sides = beyond(points, column, (low, high))
    for side, edge, marker in ((1, high - inset, "^"), (-1, low + inset, "v")):
        there = time[sides == side]
        _mark(axes, there, np.full(len(there), edge), "edge", palette.OUTLIER, marker=marker)
    if scene.drogue_lost is not None:
        axes.axvline(scene.drogue_lost, color=palette.DROGUE, **MARKS["rule"])
    axes.set(ylim=(low, high), ylabel=label)


def _draw_errors(axes: Any, scene: Scene) -> None:
    axes.set(ylim=error_limits(scene.curves), yscale="log", ylabel="Error (°C)")
    axes.yaxis.set_major_formatter("{x:g}")
    _mark(axes, scene.points["time"], np.abs(scene.points["residual"]), "dot", palette.RESIDUAL)
    for name, (_, colour) in reversed(ERROR_LINES.items()):
        _mark(axes, scene.curves["time"], scene.curves[name], "line", colour)
    _add_legend(axes, ERROR_ENTRIES)


def _draw_flags(axes: Any, scene: Scene) -> None:
    rows = scene.flag_rows()
    for row, (_, part, curves) in enumerate(rows):
        if len(curves["time"]):
            axes.pcolormesh(
                date2num(cell_edges(curves["time"])), [row - 0.42, row + 0.42],
                curves[f"flg_{part}"][None], cmap=ListedColormap(palette.FLAGS),
                vmin=-0.5, vmax=5.5, rasterized=True,
            )  # fmt: skip
    axes.set_yticks(range(len(rows)), [label for label, *_ in rows])
    axes.set(ylim=(len(rows) - 0.5, -0.5))
    axes.grid(False)


def _add_flag_legend(figure: Any) -> None:
    pairs = zip(palette.RANGE_FLAG_LABELS, palette.DIURNAL_FLAG_LABELS, strict=True)
    labels = [f"{flag} " + " /\n".join(dict.fromkeys(pair)) for flag, pair in enumerate(pairs)]
    figure.legend(
        [Patch(facecolor=colour, edgecolor="#999999", linewidth=0.5) for colour in palette.FLAGS],
        labels,
        title="Flags: total and non-diurnal / diurnal",
        title_fontsize=8,
        loc="outside lower center",
        ncols=6,
    )
