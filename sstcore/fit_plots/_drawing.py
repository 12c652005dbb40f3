"""Draw a scene with Matplotlib."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.dates import ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sstcore.basics import Floats, Times, View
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

# A point that is off the scale gets an arrowhead, this share of the y range inside that edge.
_ARROWHEAD_INSET = 0.025
# Rows of flags are 1 apart, so this leaves a thin gap between them.
_FLAG_ROW_HALF_HEIGHT = 0.42


def draw(scene: Scene, view: View, title: str, nights: tuple[Times, Times]) -> ShowingFigure:
    """Draw the four plots on one time axis, in a new figure."""
    with mpl.rc_context(STYLE):
        figure = ShowingFigure(figsize=(10, 7.5), layout="constrained")
        heights = [5, 3, 2.4, 0.35 * len(scene.flag_rows())]
        sst, anomaly, errors, flags = figure.subplots(4, sharex=True, height_ratios=heights)
        figure.suptitle(title, fontsize=11)
        _draw_parts(sst, scene, "sst", ("sst1", "sst"), "SST (°C)")
        _draw_parts(anomaly, scene, "anomaly", ("sst2",), "Anomaly (°C)")
        sunsets, sunrises = nights
        has_night = len(sunsets) > 0
        _add_legend(sst, scene.legend("sst", ("sst1", "sst"), sst.get_ylim(), has_night))
        _add_legend(anomaly, scene.legend("anomaly", ("sst2",), anomaly.get_ylim()))
        _draw_errors(errors, scene)
        _draw_flags(flags, scene)
        for start, end in zip(*doubtful_spans(scene.curves), strict=True):
            for axes in (sst, anomaly, errors):
                axes.axvspan(start, end, color=palette.DOUBT, alpha=0.35, lw=0.6, zorder=0)
        for start, end in zip(sunsets, sunrises, strict=True):
            for axes in (sst, anomaly):
                axes.axvspan(start, end, color=palette.NIGHT, alpha=0.07, lw=0, zorder=0)
        flags.set(xlim=view, xlabel="Time (UTC)")
        flags.xaxis.set_major_formatter(ConciseDateFormatter(flags.xaxis.get_major_locator()))
        figure.align_ylabels([sst, anomaly, errors])
        _add_flag_legend(figure)
    return figure


def _mark(
    axes: Axes, time: Times, values: Floats, shape: str, colour: str, marker: str | None = None
) -> None:
    """Plot values as one of `MARKS`, with `marker` in place of its own if that is given."""
    look = MARKS[shape].copy()
    if marker:
        look["marker"] = marker
    is_dense = shape == "dot" and len(time) > MOST_VECTOR_POINTS
    axes.plot(time, values, color=colour, rasterized=is_dense, **look)


def _add_legend(axes: Axes, entries: Entries) -> None:
    """Put a legend above a plot, unless there is nothing to list."""
    if not entries:
        return
    handles = [legend_handle(shape, colour) for shape, colour in entries.values()]
    axes.legend(handles, list(entries), loc="lower left", bbox_to_anchor=(0, 1), ncols=7)


def _draw_parts(axes: Axes, scene: Scene, column: str, parts: tuple[str, ...], label: str) -> None:
    """Draw one column of the points, and the parts of the estimate that go with it."""
    points = scene.points
    curves = scene.curves
    low, high = scene.y_limits(column, parts)
    _mark(axes, scene.marked["time"], scene.marked[column], "dot", palette.MARKED)
    companion = scene.companion
    _mark(axes, companion["time"], companion[column], "dot", palette.COMPARISONS[COMPANION])
    _mark(axes, points["time"], points[column], "dot", palette.OBSERVATION)
    for part in parts:
        values = curves[part]
        half_width = scene.band * curves[f"err_{part}"]
        colour = palette.PARTS[part]
        axes.fill_between(
            curves["time"], values - half_width, values + half_width, color=colour, alpha=0.25, lw=0
        )
        _mark(axes, curves["time"], values, "line", colour)
    for name, part in scene.compared(parts):
        other = scene.others[name]
        _mark(axes, other["time"], other[part], line_shape(name), palette.COMPARISONS[name])
    time = points["time"]
    outlier = points["outlier"]
    _mark(axes, time[outlier], points[column][outlier], "ring", palette.OUTLIER)
    inset = _ARROWHEAD_INSET * (high - low)
    sides = beyond(points, column, (low, high))
    for side, edge, marker in ((1, high - inset, "^"), (-1, low + inset, "v")):
        off_scale = time[sides == side]
        _mark(axes, off_scale, np.full(len(off_scale), edge), "edge", palette.OUTLIER, marker)
    if scene.drogue_lost is not None:
        axes.axvline(scene.drogue_lost, color=palette.DROGUE, **MARKS["rule"])  # type: ignore[arg-type]
    axes.set(ylim=(low, high), ylabel=label)


def _draw_errors(axes: Axes, scene: Scene) -> None:
    """Draw the sizes of the residuals and each kind of error, on a log axis."""
    axes.set(ylim=error_limits(scene.curves), yscale="log", ylabel="Error (°C)")
    axes.yaxis.set_major_formatter("{x:g}")
    _mark(axes, scene.points["time"], np.abs(scene.points["residual"]), "dot", palette.RESIDUAL)
    for name, line in reversed(ERROR_LINES.items()):
        _mark(axes, scene.curves["time"], scene.curves[name], "line", line.colour)
    _add_legend(axes, ERROR_ENTRIES)


def _draw_flags(axes: Axes, scene: Scene) -> None:
    """Draw a strip of coloured cells for each row of flags, from the top down."""
    rows = scene.flag_rows()
    for number, row in enumerate(rows):
        time = row.curves["time"]
        if len(time):
            axes.pcolormesh(
                date2num(cell_edges(time)),
                [number - _FLAG_ROW_HALF_HEIGHT, number + _FLAG_ROW_HALF_HEIGHT],
                row.curves[f"flg_{row.part}"][np.newaxis],
                cmap=ListedColormap(palette.FLAGS),
                vmin=-0.5,
                vmax=len(palette.FLAGS) - 0.5,
                rasterized=True,
            )
    axes.set_yticks(range(len(rows)), [row.label for row in rows])
    axes.set(ylim=(len(rows) - 0.5, -0.5))
    axes.grid(False)


def _add_flag_legend(figure: Figure) -> None:
    """Explain the flags' colours under the figure, with both meanings where a flag has two."""
    labels = []
    meanings = zip(palette.RANGE_FLAG_LABELS, palette.DIURNAL_FLAG_LABELS, strict=True)
    for flag, (for_sst, for_anomaly) in enumerate(meanings):
        meaning = for_sst if for_sst == for_anomaly else f"{for_sst} /\n{for_anomaly}"
        labels.append(f"{flag} {meaning}")
    figure.legend(
        [Patch(facecolor=colour, edgecolor="#999999", linewidth=0.5) for colour in palette.FLAGS],
        labels,
        title="Flags: total and non-diurnal / diurnal",
        title_fontsize=8,
        loc="outside lower center",
        ncols=6,
    )
