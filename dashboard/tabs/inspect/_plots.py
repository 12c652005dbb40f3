"""The four linked plots of a fit: temperature, diurnal anomaly, errors and flags."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import (
    CustomJSTickFormatter,
    FixedTicker,
    LinearColorMapper,
    PanTool,
    WheelZoomTool,
    glyphs,
)

from dashboard.plotting import (
    TIME_TOOLTIP,
    Dots,
    Doubtful,
    Line,
    Moment,
    Outliers,
    add_hover,
    fill,
    legend_markup,
    new_legend,
    new_source,
    pixels,
    time_figure,
    time_label,
)
from dashboard.plotting.pixels import Span, to_clock
from dashboard.tabs.inspect._whereabouts import PLACE_TOOLTIPS, Whereabouts
from sstcore.basics import View
from sstcore.figures import (
    COMPANION,
    ERROR_ENTRIES,
    ERROR_LINES,
    Scene,
    error_limits,
    line_shape,
    palette,
)

_POINT_COLUMNS = ("sst", "residual", "weight")
_POINT_TOOLTIPS = [
    TIME_TOOLTIP,
    ("observed", "@sst{0.000} °C"),
    ("residual", "@residual{+0.000} °C"),
    ("weight", "@weight{0.00}"),
]


def add_navigation(plot: Any) -> None:
    """Drag to pan and scroll to zoom, in time only: the y range follows the data."""
    wheel = WheelZoomTool(dimensions="width", zoom_on_axis=False)
    pan = PanTool(dimensions="width")
    plot.add_tools(pan, wheel)
    plot.toolbar.update(active_scroll=wheel, active_drag=pan)


class _Readout:
    """Hover text for the estimate under the pointer, on any of the plots."""

    _COLUMNS = (*palette.PARTS, *(f"err_{part}" for part in palette.PARTS), "sigma", "sigma1")

    def __init__(self, whereabouts: Whereabouts) -> None:
        self._source, self._where = new_source("readout", "x", *self._COLUMNS), whereabouts
        self._tooltips: dict[Any, list[tuple[str, str]]] = {}

    def attach(self, plot: Any, rows: dict[str, tuple[str, ...]]) -> None:
        followed = next(iter(rows.values()))[0]
        unseen = plot.add_glyph(self._source, glyphs.Line(y=followed, line_color=None))
        tooltips = [
            (label, " ± ".join(f"@{column}{{0.000}}" for column in columns) + " °C")
            for label, columns in rows.items()
        ]
        hover = add_hover(
            plot, [unseen], [], formatters=self._where.formatters,
            mode="vline", line_policy="nearest", attachment="horizontal",
        )  # fmt: skip
        self._tooltips[hover] = tooltips

    def show(self, scene: Scene, span: Span) -> None:
        for hover, tooltips in self._tooltips.items():
            hover.tooltips = [TIME_TOOLTIP, *PLACE_TOOLTIPS * self._where.placed, *tooltips]
        every = slice(None, None, 1 + len(scene.curves["time"]) // (2 * pixels.BINS))
        data = {name: scene.curves[name][every].astype(np.float32) for name in self._COLUMNS}
        fill(self._source, {"x": to_clock(scene.curves["time"][every])} | data)


class _PartsPlot:
    """Observations with the estimates that follow them, and their bands."""

    def __init__(self, name: str, y_label: str, x_range: Any, column: str, parts: Any) -> None:
        plot = self.plot = time_figure(name, y_label, x_range, labelled=column == "sst")
        self._column, self._parts = column, parts
        self._dots = Dots(plot, f"{name}_dots", palette.OBSERVATION, 100, extra=_POINT_COLUMNS)
        self._marked = (
            Dots(plot, f"{name}_marked", palette.MARKED, 100) if column == "sst" else None
        )
        self._lines = {part: Line(plot, part, palette.PARTS[part], banded=True) for part in parts}
        self._others: dict[tuple[str, str], Line] = {}
        self._companion: Dots | None = None
        self.shows_night = False
        self._outliers = Outliers(plot, f"{name}_outliers")
        self._drogue = Moment(plot)
        self.legend = new_legend()
        self.readout_rows = {palette.PART_NAMES[part]: (part, f"err_{part}") for part in parts}
        markers = [self._dots.renderers[0], *self._outliers.renderers]
        add_hover(plot, markers, _POINT_TOOLTIPS, attachment="above", limit=1)

    def show(self, scene: Scene, span: Span) -> None:
        points, curves = scene.points, scene.curves
        y_span = scene.y_limits(self._column, self._parts)
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        self._dots.show(points, points[self._column], span, y_span)
        self._outliers.show(points, self._column, span, y_span)
        if self._marked:
            self._marked.show(scene.marked, scene.marked["sst"], span, y_span)
        self._drogue.show(scene.drogue_lost)
        x = to_clock(curves["time"])
        for part, line in self._lines.items():
            line.show(x, curves[part], span, scene.band * curves[f"err_{part}"])
        self._show_others(scene, span, y_span)
        # A change of legend lays out the whole page, so no slider's move should cause one.
        entries = scene.legend(self._column, self._parts, self.shows_night, doubt=True)
        self.legend.text = legend_markup(entries)

    def _show_others(self, scene: Scene, span: Span, y_span: Span) -> None:
        # Most visits compare with nothing, so these lines are made on first use.
        for name, part in scene.compared(self._parts):
            if (name, part) not in self._others:
                source, colour = f"{name.split()[0]}_{part}", palette.COMPARISONS[name]
                dashes = [4, 3] if line_shape(name) == "dash" else []
                line = Line(self.plot, source, colour, line_width=1.3, line_dash=dashes)
                self._others[name, part] = line
            other = scene.others[name]
            self._others[name, part].show(to_clock(other["time"]), other[part], span)
        for (name, _), line in self._others.items():
            if name not in scene.others:
                line.clear()
        if COMPANION in scene.others and not self._companion:
            name, colour = f"{self.plot.name}_companion", palette.COMPARISONS[COMPANION]
            self._companion = Dots(self.plot, name, colour, 100, size=2.5)
        if self._companion:
            self._companion.show(scene.companion, scene.companion[self._column], span, y_span)


class _ErrorsPlot:
    def __init__(self, x_range: Any) -> None:
        plot = self.plot = time_figure("errors", "Error (°C)", x_range, False, y_scale="log")
        plot.y_range.update(start=1e-3, end=1)
        plot.yaxis.ticker = FixedTicker(ticks=(10.0 ** np.arange(-12, 4)).tolist())
        plot.yaxis.formatter = CustomJSTickFormatter(code="return String(+tick.toPrecision(1))")
        self._residuals = Dots(plot, "residuals", palette.RESIDUAL, 60, size=2.5)
        self._lines = {
            # σ₁ is often on top of σ.
            name: Line(plot, name, colour, line_width={"sigma": 3, "sigma1": 1}.get(name, 1.5))
            for name, (_, colour) in reversed(ERROR_LINES.items())
        }
        self.legend = new_legend(ERROR_ENTRIES)
        self.readout_rows = {label: (name,) for name, (label, _) in ERROR_LINES.items()}

    def show(self, scene: Scene, span: Span) -> None:
        y_span = error_limits(scene.curves)
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        sizes = np.abs(scene.points["residual"])
        self._residuals.show(scene.points, np.where(sizes > 0, sizes, np.nan), span, y_span)
        x = to_clock(scene.curves["time"])
        for name, line in self._lines.items():
            line.show(x, np.where(scene.curves[name] > 0, scene.curves[name], np.nan), span)


class _FlagsPlot:
    def __init__(self, x_range: Any) -> None:
        plot = self.plot = time_figure(
            "flags", "", x_range, labelled=True, grid=False, sizing_mode="stretch_width"
        )
        plot.xaxis.axis_label_standoff = 0
        self._source = new_source("flag_runs", "left", "right", "row", "flag", "meaning")
        colour = {
            "field": "flag",
            "transform": LinearColorMapper(palette.FLAGS, low=-0.5, high=5.5),
        }
        bar = glyphs.HBar(y="row", height=0.84, right="right", fill_color=colour, line_color=None)
        bar.left = "left"
        bars = plot.add_glyph(self._source, bar)
        add_hover(plot, [bars], [("flag", "@flag: @meaning"), ("from", "@left{%F %H:%M} UTC")])

    def show(self, scene: Scene, span: Span) -> None:
        self.plot.xaxis.axis_label = time_label(span)
        rows = scene.flag_rows()
        runs = [pixels.flag_runs(each["time"], each[f"flg_{part}"], span) for _, part, each in rows]
        left, right, flag = (np.concatenate(column) for column in zip(*runs, strict=True))
        row = np.repeat(np.arange(len(rows), dtype=np.int8), [len(run[0]) for run in runs])
        labels = np.array([palette.FLAG_LABELS[part] for _, part, _ in rows])
        names = {number: name for number, (name, *_) in enumerate(rows)}
        if self.plot.yaxis[0].major_label_overrides != names:
            self.plot.y_range.update(start=len(rows) - 0.5, end=-0.5)
            self.plot.yaxis[0].update(ticker=list(names), major_label_overrides=names)
            self.plot.height = 63 + 15 * len(rows)
        data = {"left": left, "right": right, "row": row, "flag": flag.astype(np.int8)}
        fill(self._source, data | {"meaning": labels[row, flag.astype(int)].tolist()})


class FitPlots:
    """Built once. `show` replaces the data of the sources and nothing else."""

    def __init__(self, x_range: Any, whereabouts: Whereabouts) -> None:
        self._where = whereabouts
        self._panels: list[Any] = [
            _PartsPlot("temperature", "SST (°C)", x_range, "sst", ("sst1", "sst")),
            _PartsPlot(
                "diurnal",
                "Anomaly (°C)",
                x_range,
                "anomaly",
                ("sst2",),
            ),
            _ErrorsPlot(x_range),
            _FlagsPlot(x_range),
        ]
        self.plots = [panel.plot for panel in self._panels]
        self._pointer = Moment(self.plots[0], "asked", palette.SIGMA)
        self._doubtful = Doubtful("doubtful", self.plots[:3])
        whereabouts.follow(self.plots, shaded=self.plots[:2])
        readout = _Readout(whereabouts)
        self.rows: list[tuple[Any, str]] = []
        for panel, height in zip(self._panels, ("6.6fr", "3.2fr", "2.4fr"), strict=False):
            self.rows += [(panel.legend, "max-content"), (panel.plot, height)]
            readout.attach(panel.plot, panel.readout_rows)
        self.rows.append((self.plots[-1], "max-content"))
        self._panels.append(readout)
        for plot in self.plots:
            add_navigation(plot)

    def on_click(self, clicked: Callable[[np.datetime64], None]) -> None:
        for plot in self.plots:
            plot.on_event(Tap, lambda event: clicked(pixels.from_clock(event.x)))

    def point_at(self, time: np.datetime64 | None) -> None:
        self._pointer.show(time)

    def show(self, scene: Scene, view: View) -> None:
        start, end = to_clock(view).tolist()
        visible = scene.within(*view)
        self._doubtful.show(visible.curves)
        self._panels[0].shows_night = self._where.shows_night
        for panel in self._panels:
            panel.show(visible, (start, end))
