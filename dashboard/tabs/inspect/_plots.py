"""The four linked plots of a fit: temperature, diurnal anomaly, errors and flags."""

from collections.abc import Callable, Mapping

import numpy as np
from bokeh.events import Tap
from bokeh.models import (
    AllLabels,
    CustomJSTickFormatter,
    FixedTicker,
    HoverTool,
    LinearColorMapper,
    PanTool,
    Plot,
    Range1d,
    WheelZoomTool,
    glyphs,
)

from dashboard.live_plots import (
    LEFT_BORDER,
    TIME_TOOLTIP,
    Dots,
    Doubtful,
    Legend,
    Line,
    Moment,
    Outliers,
    add_hover,
    drop_tooltips_on_resize,
    fill,
    filling,
    new_source,
    pixels,
    stacked,
    time_figure,
    time_label,
)
from dashboard.live_plots.pixels import Span, to_clock
from dashboard.tabs.inspect._track_map import PLACE_TOOLTIPS, TrackMap
from dashboard.widgets import isolated, note, row
from sstcore.basics import View
from sstcore.fit_plots import (
    COMPANION,
    ERROR_ENTRIES,
    ERROR_LINES,
    Scene,
    error_limits,
    labels,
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
# Each plot's share of the height, and about how many pixels that is.
_SHARES = ("6.2fr", "minmax(54px, 2.3fr)", "minmax(44px, 1.6fr)")
_DENSE_ROWS = {"sst": 380, "anomaly": 140, "residual": 90}
_FLAG_ROW_PIXELS = 12
_TIME_AXIS_PIXELS = 26
# The three standard errors are shown at first. These wait for a click on the legend.
_HIDDEN_ERRORS = (labels.RESIDUAL, ERROR_LINES["sigma1"][0], ERROR_LINES["sigma"][0])
# σ₁ is often on top of σ.
_ERROR_WIDTHS = {"sigma": 3, "sigma1": 1}


def add_navigation(plot: Plot) -> None:
    """Drag to pan and scroll to zoom, in time only: the y range follows the data."""
    wheel = WheelZoomTool(dimensions="width", zoom_on_axis=False)
    pan = PanTool(dimensions="width")
    plot.add_tools(pan, wheel)
    plot.toolbar.update(active_scroll=wheel, active_drag=pan)


class _Readout:
    """Hover text for the estimate under the pointer, on any of the plots."""

    _COLUMNS = (*palette.PARTS, *(f"err_{part}" for part in palette.PARTS), "sigma", "sigma1")

    def __init__(self, track_map: TrackMap) -> None:
        self._source = new_source("readout", "x", *self._COLUMNS)
        self._track_map = track_map
        self._tooltips: dict[HoverTool, list[tuple[str, str]]] = {}

    def attach(self, plot: Plot, rows: Mapping[str, tuple[str, ...]]) -> None:
        """Give a plot a hover tool, whose `rows` map each label to a value and its error."""
        followed = next(iter(rows.values()))[0]
        unseen = plot.add_glyph(self._source, glyphs.Line(y=followed, line_color=None))
        tooltips = [
            (label, " ± ".join(f"@{column}{{0.000}}" for column in columns) + " °C")
            for label, columns in rows.items()
        ]
        hover = add_hover(
            plot,
            [unseen],
            [],
            formatters=self._track_map.formatters,
            mode="vline",
            line_policy="nearest",
            attachment="horizontal",
            limit=1,
        )
        self._tooltips[hover] = tooltips

    def show(self, scene: Scene, span: Span) -> None:
        place = PLACE_TOOLTIPS if self._track_map.placed else []
        for hover, tooltips in self._tooltips.items():
            hover.tooltips = [TIME_TOOLTIP, *place, *tooltips]
        every = slice(None, None, 1 + len(scene.curves["time"]) // (2 * pixels.BINS))
        data = {name: scene.curves[name][every].astype(np.float32) for name in self._COLUMNS}
        fill(self._source, {"x": to_clock(scene.curves["time"][every])} | data)


class _PartsPlot:
    """Observations with the estimates that follow them, and their bands."""

    def __init__(
        self,
        name: str,
        y_label: str,
        x_range: Range1d,
        column: str,
        parts: tuple[str, ...],
        redraw: Callable[[], None],
    ) -> None:
        plot = self.plot = time_figure(name, y_label, x_range, labelled=False)
        self._column = column
        self._parts = parts
        self._rows = _DENSE_ROWS[column]
        self._dots = Dots(
            plot, f"{name}_dots", palette.OBSERVATION, self._rows, extra=_POINT_COLUMNS
        )
        self._marked: Dots | None = None
        self._lines = {part: Line(plot, part, palette.PARTS[part], banded=True) for part in parts}
        self._others: dict[tuple[str, str], Line] = {}
        self._companion: Dots | None = None
        self._outliers = Outliers(plot, f"{name}_outliers")
        self.drogue = Moment(plot)
        self.legend = Legend(name, redraw, LEFT_BORDER)
        self.readout_rows = {palette.PART_NAMES[part]: (part, f"err_{part}") for part in parts}
        markers = [self._dots.markers, *self._outliers.renderers]
        add_hover(plot, markers, _POINT_TOOLTIPS, attachment="above", limit=1)

    def show(self, scene: Scene, span: Span, night: bool = False) -> None:
        y_span = scene.y_limits(self._column, self._parts)
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        self.legend.show(scene.legend(self._column, self._parts, y_span, night))
        self._show_points(scene, span, y_span)
        x = to_clock(scene.curves["time"])
        for part, line in self._lines.items():
            if self.legend.shows(scene.part_label(part)):
                line.show(x, scene.curves[part], span, scene.band * scene.curves[f"err_{part}"])
            else:
                line.clear()
        self._show_others(scene, span, y_span)

    def _show_points(self, scene: Scene, span: Span, y_span: Span) -> None:
        """Draw the observations, the outliers and the readings marked in review."""
        shows = self.legend.shows
        if shows(labels.OBSERVATIONS[self._column]):
            self._dots.show(scene.points, scene.points[self._column], span, y_span)
        else:
            self._dots.clear()
        self._outliers.show(
            scene.points, self._column, span, y_span, shows(labels.OUTLIER), shows(labels.OFF_SCALE)
        )
        if self._column == "sst" and len(scene.marked["time"]) and not self._marked:
            name = f"{self.plot.name}_marked"
            self._marked = Dots(self.plot, name, palette.MARKED, self._rows)
        if self._marked and shows(labels.MARKED):
            self._marked.show(scene.marked, scene.marked["sst"], span, y_span)
        elif self._marked:
            self._marked.clear()

    def _show_others(self, scene: Scene, span: Span, y_span: Span) -> None:
        """Draw the comparisons that the legend has ticked, and clear the rest."""
        # Most visits compare with nothing, so these lines are made on first use.
        shown = {name for name in scene.others if self.legend.shows(scene.other_label(name))}
        for name, part in scene.compared(self._parts):
            if name not in shown:
                continue
            if (name, part) not in self._others:
                source = f"{name.split()[0]}_{part}"
                colour = palette.COMPARISONS[name]
                dashes = [4, 3] if line_shape(name) == "dash" else []
                line = Line(self.plot, source, colour, line_width=1.3, line_dash=dashes)
                self._others[name, part] = line
            other = scene.others[name]
            self._others[name, part].show(to_clock(other["time"]), other[part], span)
        for (name, _), line in self._others.items():
            if name not in shown:
                line.clear()
        if COMPANION in shown:
            if not self._companion:
                name = f"{self.plot.name}_companion"
                colour = palette.COMPARISONS[COMPANION]
                self._companion = Dots(self.plot, name, colour, self._rows, size=2.5)
            self._companion.show(scene.companion, scene.companion[self._column], span, y_span)
        elif self._companion:
            self._companion.clear()


class _ErrorsPlot:
    """The standard errors, the noise and the residuals. Each is made when it is first shown."""

    def __init__(self, x_range: Range1d, redraw: Callable[[], None]) -> None:
        plot = self.plot = time_figure("errors", "Error\n(°C)", x_range, False, y_scale="log")
        plot.y_range.update(start=1e-3, end=1)
        plot.yaxis.ticker = FixedTicker(ticks=(10.0 ** np.arange(-12, 4)).tolist())
        plot.yaxis.formatter = CustomJSTickFormatter(code="return String(+tick.toPrecision(1))")
        self._residuals: Dots | None = None
        self._lines: dict[str, Line] = {}
        self.legend = Legend("errors", redraw, LEFT_BORDER, _HIDDEN_ERRORS)
        self.readout_rows = {label: (name,) for name, (label, _) in ERROR_LINES.items()}

    def show(self, scene: Scene, span: Span) -> None:
        y_span = error_limits(scene.curves)
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        columns = {label: scene.curves[name] for name, (label, _) in ERROR_LINES.items()}
        columns[labels.RESIDUAL] = np.abs(scene.points["residual"])
        # A log axis has no place for zero.
        sizes = {label: np.where(values > 0, values, np.nan) for label, values in columns.items()}
        self.legend.show(
            {label: look for label, look in ERROR_ENTRIES.items() if (sizes[label] > 0).any()}
        )
        x = to_clock(scene.curves["time"])
        for name, (label, colour) in reversed(ERROR_LINES.items()):
            if self.legend.shows(label):
                if name not in self._lines:
                    width = _ERROR_WIDTHS.get(name, 1.5)
                    self._lines[name] = Line(self.plot, name, colour, line_width=width)
                self._lines[name].show(x, sizes[label], span)
            elif name in self._lines:
                self._lines[name].clear()
        if self.legend.shows(labels.RESIDUAL):
            if not self._residuals:
                rows = _DENSE_ROWS["residual"]
                self._residuals = Dots(self.plot, "residuals", palette.RESIDUAL, rows, size=2.5)
                # Under the lines, which they would otherwise hide.
                *others, dots = self.plot.renderers
                self.plot.renderers = [dots, *others]
            self._residuals.show(scene.points, sizes[labels.RESIDUAL], span, y_span)
        elif self._residuals:
            self._residuals.clear()


def _flag_label(flag: int, parts: set[str]) -> str:
    """Say what a flag means for the parts that have it."""
    meanings = (palette.FLAG_LABELS[part][flag] for part in palette.PARTS if part in parts)
    return f"flag {flag}: {' / '.join(dict.fromkeys(meanings))}"


class _FlagsPlot:
    """A row of coloured runs for each part, over the time axis of all four plots."""

    def __init__(self, x_range: Range1d, redraw: Callable[[], None]) -> None:
        plot = self.plot = time_figure(
            "flags", "", x_range, labelled=True, grid=False, sizing_mode="stretch_width"
        )
        plot.xaxis.update(major_tick_out=4, major_label_standoff=2)
        plot.yaxis.update(major_label_text_font_size="11px", major_tick_line_color=None)
        plot.yaxis.major_label_policy = AllLabels()
        self._source = new_source("flag_runs", "left", "right", "row", "flag", "meaning")
        colour = {
            "field": "flag",
            "transform": LinearColorMapper(palette.FLAGS, low=-0.5, high=5.5),
        }
        bar = glyphs.HBar(y="row", height=0.84, right="right", fill_color=colour, line_color=None)
        bar.left = "left"
        bars = plot.add_glyph(self._source, bar)
        add_hover(plot, [bars], [("flag", "@flag: @meaning"), ("from", "@left{%F %H:%M} UTC")])
        self._legend = Legend("flags", redraw, indent=0)
        self._legend.layout.styles = {"flex": "1", "min-width": "0"}
        self._time_label = note(sizing_mode=None, styles={"white-space": "nowrap"})
        self.footer = row(
            self._legend.layout,
            isolated(self._time_label),
            wrap=False,
            margin=(0, plot.min_border_right, 2, LEFT_BORDER),
            styles={"align-items": "start"},
        )

    def show(self, scene: Scene, span: Span) -> None:
        self._time_label.text = time_label(span)
        rows = scene.flag_rows()
        runs = [
            pixels.flag_runs(curves["time"], curves[f"flg_{part}"], span)
            for _, part, curves in rows
        ]
        left, right, flag = (np.concatenate(column) for column in zip(*runs, strict=True))
        flag = flag.astype(np.int8)
        row = np.repeat(np.arange(len(rows), dtype=np.int8), [len(run[0]) for run in runs])
        parts = [part for _, part, _ in rows]
        meanings = np.array([palette.FLAG_LABELS[part] for part in parts])
        self._name_rows([name for name, *_ in rows])
        in_view = {
            value: _flag_label(value, {parts[number] for number in np.unique(row[flag == value])})
            for value in np.unique(flag).tolist()
        }
        self._legend.show(
            {label: ("block", palette.FLAGS[value]) for value, label in in_view.items()}
        )
        shown = np.isin(
            flag, [value for value, label in in_view.items() if self._legend.shows(label)]
        )
        data = {"left": left[shown], "right": right[shown], "row": row[shown], "flag": flag[shown]}
        fill(self._source, data | {"meaning": meanings[row[shown], flag[shown]].tolist()})

    def _name_rows(self, names: list[str]) -> None:
        """Label the rows of flags, and fit the plot's height to their number."""
        numbered = dict(enumerate(names))
        if self.plot.yaxis[0].major_label_overrides != numbered:
            self.plot.y_range.update(start=len(names) - 0.5, end=-0.5)
            self.plot.yaxis[0].update(ticker=list(numbered), major_label_overrides=numbered)
            self.plot.height = _TIME_AXIS_PIXELS + _FLAG_ROW_PIXELS * len(names)


class FitPlots:
    """The four linked plots, built once: `show` replaces only their data.

    `redraw` is called when a click on a legend has changed what is to be shown.
    """

    def __init__(self, x_range: Range1d, track_map: TrackMap, redraw: Callable[[], None]) -> None:
        self._track_map = track_map
        self._temperature = _PartsPlot(
            "temperature", "SST (°C)", x_range, "sst", ("sst1", "sst"), redraw
        )
        self._anomaly = _PartsPlot(
            "diurnal", "Anomaly\n(°C)", x_range, "anomaly", ("sst2",), redraw
        )
        self._errors = _ErrorsPlot(x_range, redraw)
        self._flags = _FlagsPlot(x_range, redraw)
        curves: list[_PartsPlot | _ErrorsPlot] = [self._temperature, self._anomaly, self._errors]
        self._plots = [*(panel.plot for panel in curves), self._flags.plot]
        self._pointer = Moment(self._plots[0], "asked", palette.SIGMA)
        self._doubtful = Doubtful("doubtful", self._plots[:3])
        track_map.follow(self._plots, shaded=self._plots[:2])
        self._readout = _Readout(track_map)
        rows = []
        for panel, share in zip(curves, _SHARES, strict=True):
            rows += [(panel.legend.layout, "max-content"), (panel.plot, share)]
            self._readout.attach(panel.plot, panel.readout_rows)
        rows += [(self._flags.plot, "max-content"), (self._flags.footer, "max-content")]
        self.layout = filling(stacked(rows))
        for plot in self._plots:
            add_navigation(plot)
            drop_tooltips_on_resize(plot)

    def on_click(self, clicked: Callable[[np.datetime64], None]) -> None:
        """Call `clicked` with the time of each click on any of the plots."""
        for plot in self._plots:
            plot.on_event(Tap, lambda event: clicked(pixels.from_clock(event.x)))

    def point_at(self, time: np.datetime64 | None) -> None:
        """Mark a time on the temperature plot, or clear the mark with None."""
        self._pointer.show(time)

    def show(self, scene: Scene, view: View) -> None:
        start, end = to_clock(view).tolist()
        span = (start, end)
        visible = scene.within(*view)
        self._temperature.show(visible, span, self._track_map.shows_night)
        self._anomaly.show(visible, span)
        self._errors.show(visible, span)
        self._flags.show(visible, span)
        self._readout.show(visible, span)
        self._show_shading(visible)

    def _show_shading(self, scene: Scene) -> None:
        """Draw what spans several plots, and is listed in the first one's legend."""
        shows = self._temperature.legend.shows
        self._track_map.shade_nights(shows(labels.NIGHT))
        for panel in (self._temperature, self._anomaly):
            panel.drogue.show(scene.drogue_lost if shows(labels.DROGUE_LOST) else None)
        if shows(labels.DOUBTFUL):
            self._doubtful.show(scene.curves)
        else:
            self._doubtful.clear()
