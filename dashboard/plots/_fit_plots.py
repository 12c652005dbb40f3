"""The four linked plots of a fit: temperature, diurnal anomaly, errors and flags."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import (
    CustomJSTickFormatter,
    FixedTicker,
    LinearColorMapper,
    PanTool,
    WheelZoomTool,
)

from dashboard.plots import _pixels
from dashboard.plots._figures import TIME_TOOLTIP, add_hover, time_figure
from dashboard.plots._layers import Dots, Line, Outliers, fill, new_source
from dashboard.plots._legend import Entries, legend_markup, new_legend
from dashboard.plots._pixels import Span, to_clock
from sstcore.figures import _palette as palette
from sstcore.figures._curves import Columns, between, error_limits, part_limits

_POINT_COLUMNS = ("sst", "residual", "weight")
_POINT_TOOLTIPS = [
    TIME_TOOLTIP,
    ("observed", "@sst{0.000} °C"),
    ("residual", "@residual{+0.000} °C"),
    ("weight", "@weight{0.00}"),
]


@dataclass(frozen=True)
class Scene:
    """Everything that the plots show, for the whole record."""

    points: Columns
    curves: Columns
    pinned: Columns
    band: float


def add_navigation(plot: Any) -> None:
    """Drag to pan and scroll to zoom, in time only: the y range follows the data."""
    wheel = WheelZoomTool(dimensions="width", zoom_on_axis=False)
    pan = PanTool(dimensions="width")
    plot.add_tools(pan, wheel)
    plot.toolbar.update(active_scroll=wheel, active_drag=pan)


class _Readout:
    """Hover text for the estimate under the pointer, on any of the plots."""

    _COLUMNS = (*palette.PARTS, *(f"err_{part}" for part in palette.PARTS), "sigma")

    def __init__(self) -> None:
        self._source = new_source("readout", "x", *self._COLUMNS)

    def attach(self, plot: Any, rows: dict[str, tuple[str, ...]]) -> None:
        followed = next(iter(rows.values()))[0]
        unseen = plot.line("x", followed, source=self._source, line_color=None)
        tooltips = [
            (label, " ± ".join(f"@{column}{{0.000}}" for column in columns) + " °C")
            for label, columns in rows.items()
        ]
        add_hover(
            plot, [unseen], [TIME_TOOLTIP, *tooltips],
            mode="vline", line_policy="nearest", attachment="right",
        )  # fmt: skip

    def show(self, scene: Scene, span: Span) -> None:
        every = slice(None, None, 1 + len(scene.curves["time"]) // (2 * _pixels.BINS))
        data = {name: scene.curves[name][every].astype(np.float32) for name in self._COLUMNS}
        fill(self._source, {"x": to_clock(scene.curves["time"][every])} | data)


class _PartsPlot:
    """Observations with the estimates that follow them, and their bands."""

    def __init__(
        self, name: str, y_label: str, x_range: Any, column: str, dots_label: str, parts: Any
    ) -> None:
        plot = self.plot = time_figure(name, y_label, x_range, labelled=False)
        self._column, self._parts = column, parts
        self._dots = Dots(plot, f"{name}_dots", palette.OBSERVATION, 100, extra=_POINT_COLUMNS)
        self._lines = {part: Line(plot, part, palette.PARTS[part], banded=True) for part in parts}
        self._pinned = {
            part: Line(
                plot,
                f"pinned_{part}",
                palette.COMPARISON,
                line_width=1.2,
                line_dash=[4, 3],
                alpha=0.6,
            )
            for part in parts
        }
        self._outliers = Outliers(plot, f"{name}_outliers")
        self.legend, self._dots_label = new_legend(), dots_label
        self.readout_rows = {palette.PART_NAMES[part]: (part, f"err_{part}") for part in parts}
        markers = [self._dots.renderers[0], *self._outliers.renderers]
        add_hover(plot, markers, _POINT_TOOLTIPS, attachment="left", limit=1)

    def show(self, scene: Scene, span: Span) -> None:
        points, curves = scene.points, scene.curves
        y_span = part_limits(curves, points, self._column, self._parts, scene.band) or (-1, 1)
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        self._dots.show(points, points[self._column], span, y_span)
        self._outliers.show(points, self._column, span, y_span)
        x, pinned_x = to_clock(curves["time"]), to_clock(scene.pinned["time"])
        for part, line in self._lines.items():
            line.show(x, curves[part], span, scene.band * curves[f"err_{part}"])
            self._pinned[part].show(pinned_x, scene.pinned[part], span)
        self.legend.text = legend_markup(self._entries(scene))

    def _entries(self, scene: Scene) -> Entries:
        entries = {
            self._dots_label: ("dot", palette.OBSERVATION),
            "outlier": ("ring", palette.OUTLIER),
            "outlier off the scale": ("edge", palette.OUTLIER),
        }
        width = f"± {scene.band:g} error{'s' * (scene.band > 1)}"
        for part in reversed(self._parts):
            entries[f"{palette.PART_NAMES[part]} {width}"] = ("band", palette.PARTS[part])
        if len(scene.pinned["time"]):
            entries["pinned fit"] = ("dash", palette.COMPARISON)
        return entries


class _ErrorsPlot:
    def __init__(self, x_range: Any) -> None:
        plot = self.plot = time_figure("errors", "Error (°C)", x_range, False, y_axis_type="log")
        plot.y_range.update(start=1e-3, end=1)
        plot.yaxis.ticker = plot.ygrid.ticker = FixedTicker(
            ticks=(10.0 ** np.arange(-12, 4)).tolist()
        )
        plot.yaxis.formatter = CustomJSTickFormatter(code="return String(+tick.toPrecision(1))")
        self._residuals = Dots(plot, "residuals", palette.RESIDUAL, 60, size=2.5)
        labels = {f"err_{part}": f"error of {name}" for part, name in palette.PART_NAMES.items()}
        labels["sigma"] = "σ, one observation's noise"
        colours = [*palette.PARTS.values(), palette.SIGMA]
        self._lines = {
            name: Line(plot, name, colour, line_width=1.5)
            for name, colour in reversed(list(zip(labels, colours, strict=True)))
        }
        entries = {label: ("line", c) for label, c in zip(labels.values(), colours, strict=True)}
        self.legend = new_legend({"|residual|": ("dot", palette.RESIDUAL)} | entries)
        self.readout_rows = {label: (name,) for name, label in labels.items()}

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
        plot = self.plot = time_figure("flags", "", x_range, labelled=True)
        plot.xaxis.axis_label = "Time (UTC)"
        plot.xaxis.axis_label_standoff = 0
        plot.y_range.update(start=2.5, end=-0.5)
        plot.yaxis.ticker = FixedTicker(ticks=[0, 1, 2])
        plot.yaxis.major_label_overrides = dict(enumerate(palette.PART_NAMES.values()))
        plot.grid.visible = False
        self._source = new_source("flag_runs", "left", "right", "row", "flag", "meaning")
        colour = {
            "field": "flag",
            "transform": LinearColorMapper(palette.FLAGS, low=-0.5, high=5.5),
        }
        bars = plot.hbar(
            "row", 0.84, "right", "left", source=self._source, fill_color=colour, line_color=None
        )
        add_hover(plot, [bars], [("flag", "@flag: @meaning"), ("from", "@left{%F %H:%M} UTC")])

    def show(self, scene: Scene, span: Span) -> None:
        runs = [
            _pixels.flag_runs(scene.curves["time"], scene.curves[f"flg_{part}"], span)
            for part in palette.PARTS
        ]
        left, right, flag = (np.concatenate(column) for column in zip(*runs, strict=True))
        row = np.repeat(np.arange(3, dtype=np.int8), [len(run[0]) for run in runs])
        labels = np.array([palette.RANGE_FLAG_LABELS] * 2 + [palette.DIURNAL_FLAG_LABELS])
        data = {"left": left, "right": right, "row": row, "flag": flag.astype(np.int8)}
        fill(self._source, data | {"meaning": labels[row, flag.astype(int)].tolist()})


class FitPlots:
    """Built once. `show` replaces the data of the sources and nothing else."""

    def __init__(self, x_range: Any) -> None:
        self._panels: list[Any] = [
            _PartsPlot("temperature", "SST (°C)", x_range, "sst", "observation", ("sst1", "sst")),
            _PartsPlot(
                "diurnal",
                "Anomaly (°C)",
                x_range,
                "anomaly",
                "observation − non-diurnal",
                ("sst2",),
            ),
            _ErrorsPlot(x_range),
            _FlagsPlot(x_range),
        ]
        self.plots = [panel.plot for panel in self._panels]
        readout = _Readout()
        self.rows: list[tuple[Any, str]] = []
        for panel, height in zip(self._panels, ("5fr", "3fr", "2.4fr"), strict=False):
            self.rows += [(panel.legend, "max-content"), (panel.plot, height)]
            readout.attach(panel.plot, panel.readout_rows)
        self.rows.append((self.plots[-1], "108px"))
        self._panels.append(readout)
        for plot in self.plots:
            add_navigation(plot)

    def show(self, scene: Scene, view: Any) -> None:
        start, end = to_clock(view).tolist()
        visible = Scene(
            between(scene.points, *view),
            between(scene.curves, view[0], view[1], margin=1),
            between(scene.pinned, view[0], view[1], margin=1),
            scene.band,
        )
        for panel in self._panels:
            panel.show(visible, (start, end))
