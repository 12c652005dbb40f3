"""The four linked plots of a fit: temperature, diurnal anomaly, errors and flags."""

from collections.abc import Callable, Mapping

import numpy as np
from bokeh.events import Tap
from bokeh.models import (
    CustomJSTickFormatter,
    FixedTicker,
    HoverTool,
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
    Outliers,
    TimeRule,
    add_hover,
    drop_tooltips_on_resize,
    fill,
    filling,
    new_source,
    pixels,
    stacked,
    time_figure,
)
from dashboard.live_plots.pixels import Span, span_of, to_epoch_ms
from dashboard.tabs.inspect._flags_plot import FlagsPlot
from dashboard.tabs.inspect._track_map import PLACE_TOOLTIPS, TrackMap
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
# The shares of the height, in CSS, for the plots of temperature, anomaly and errors.
_HEIGHT_SHARES = ("6.2fr", "minmax(54px, 2.3fr)", "minmax(44px, 1.6fr)")
# About how many pixels that gives each, by the column of the points that it draws.
_HEIGHT_PIXELS = {"sst": 380, "anomaly": 140, "residual": 90}
# The hover text is thinned to at most this many estimates across the view.
_MOST_READOUT_POINTS = 2 * pixels.BINS
# The three standard errors are shown at first. These wait for a click on the legend.
_HIDDEN_ERRORS = (labels.RESIDUAL, ERROR_LINES["sigma1"][0], ERROR_LINES["sigma"][0])
# Line widths in pixels. σ₁ is often on top of σ, which is wider so that it still shows.
_ERROR_WIDTHS = {"sigma": 3, "sigma1": 1}
_USUAL_ERROR_WIDTH = 1.5


def _add_navigation(plot: Plot) -> None:
    """Let a drag pan and the wheel zoom, in time only: the y range follows the data."""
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
        # The tooltip follows an invisible line through the first row's values.
        first_row = next(iter(rows.values()))
        unseen = plot.add_glyph(self._source, glyphs.Line(y=first_row[0], line_color=None))
        tooltips = []
        for label, columns in rows.items():
            numbers = " ± ".join(f"@{column}{{0.000}}" for column in columns)
            tooltips.append((label, f"{numbers} °C"))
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

    def show(self, scene: Scene) -> None:
        """Send the estimates in view. The tooltips give the position too, if there is a track."""
        place = PLACE_TOOLTIPS if self._track_map.has_track else []
        for hover, tooltips in self._tooltips.items():
            hover.tooltips = [TIME_TOOLTIP, *place, *tooltips]
        stride = 1 + len(scene.curves["time"]) // _MOST_READOUT_POINTS
        data = {name: scene.curves[name][::stride].astype(np.float32) for name in self._COLUMNS}
        fill(self._source, {"x": to_epoch_ms(scene.curves["time"][::stride])} | data)


class _PartsPlot:
    """A plot of one `column` of the observations, under some `parts` of the fit and their bands."""

    def __init__(
        self,
        name: str,
        y_label: str,
        x_range: Range1d,
        column: str,
        parts: tuple[str, ...],
        redraw: Callable[[], None],
    ) -> None:
        plot = time_figure(name, y_label, x_range, labelled=False)
        self.plot = plot
        self._column = column
        self._parts = parts
        self._height = _HEIGHT_PIXELS[column]
        self._dots = Dots(
            plot, f"{name}_dots", palette.OBSERVATION, self._height, extra=_POINT_COLUMNS
        )
        self._marked: Dots | None = None
        self._lines = {part: Line(plot, part, palette.PARTS[part], banded=True) for part in parts}
        self._comparisons: dict[tuple[str, str], Line] = {}
        self._companion: Dots | None = None
        self._outliers = Outliers(plot, f"{name}_outliers")
        self.drogue = TimeRule(plot)
        self.legend = Legend(name, redraw, LEFT_BORDER)
        self.readout_rows = {palette.PART_NAMES[part]: (part, f"err_{part}") for part in parts}
        markers = [self._dots.markers, *self._outliers.renderers]
        add_hover(plot, markers, _POINT_TOOLTIPS, attachment="above", limit=1)

    def show(self, scene: Scene, span: Span, night: bool = False) -> None:
        """Draw what the legend has ticked. `night` says whether it is to list the nights."""
        y_span = scene.y_limits(self._column, self._parts)
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        self.legend.show(scene.legend(self._column, self._parts, y_span, night))
        self._show_points(scene, span, y_span)
        x = to_epoch_ms(scene.curves["time"])
        for part, line in self._lines.items():
            if self.legend.shows(scene.part_label(part)):
                half_width = scene.band * scene.curves[f"err_{part}"]
                line.show(x, scene.curves[part], span, half_width)
            else:
                line.clear()
        self._show_comparisons(scene, span, y_span)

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
            self._marked = Dots(self.plot, name, palette.MARKED, self._height)
        if self._marked and shows(labels.MARKED):
            self._marked.show(scene.marked, scene.marked["sst"], span, y_span)
        elif self._marked:
            self._marked.clear()

    def _show_comparisons(self, scene: Scene, span: Span, y_span: Span) -> None:
        """Draw the comparisons that the legend has ticked, and clear the rest."""
        ticked = {name for name in scene.others if self.legend.shows(scene.other_label(name))}
        for name, part in scene.compared(self._parts):
            if name in ticked:
                curves = scene.others[name]
                self._comparison_line(name, part).show(
                    to_epoch_ms(curves["time"]), curves[part], span
                )
        for (name, _), line in self._comparisons.items():
            if name not in ticked:
                line.clear()
        if COMPANION in ticked:
            points = scene.companion
            self._companion_dots().show(points, points[self._column], span, y_span)
        elif self._companion:
            self._companion.clear()

    def _comparison_line(self, name: str, part: str) -> Line:
        """Get the line for one part of a comparison. It is made on first use, as few are used."""
        if (name, part) not in self._comparisons:
            source_name = f"{name.split()[0]}_{part}"
            dashes = [4, 3] if line_shape(name) == "dash" else []
            self._comparisons[name, part] = Line(
                self.plot, source_name, palette.COMPARISONS[name], line_width=1.3, line_dash=dashes
            )
        return self._comparisons[name, part]

    def _companion_dots(self) -> Dots:
        """Get the dots for the second drifter's readings, which are made on first use."""
        if not self._companion:
            name = f"{self.plot.name}_companion"
            colour = palette.COMPARISONS[COMPANION]
            self._companion = Dots(self.plot, name, colour, self._height, size=2.5)
        return self._companion


class _ErrorsPlot:
    """A plot of the standard errors, the noise and the residuals, each made when first shown."""

    def __init__(self, x_range: Range1d, redraw: Callable[[], None]) -> None:
        plot = time_figure("errors", "Error\n(°C)", x_range, labelled=False, y_scale="log")
        self.plot = plot
        plot.y_range.update(start=1e-3, end=1)
        plot.yaxis.ticker = FixedTicker(ticks=(10.0 ** np.arange(-12, 4)).tolist())
        plot.yaxis.formatter = CustomJSTickFormatter(code="return String(+tick.toPrecision(1))")
        self._residuals: Dots | None = None
        self._lines: dict[str, Line] = {}
        self.legend = Legend("errors", redraw, LEFT_BORDER, _HIDDEN_ERRORS)
        self.readout_rows = {label: (name,) for name, (label, _) in ERROR_LINES.items()}

    def show(self, scene: Scene, span: Span) -> None:
        """List in the legend the errors that have any values, and draw those that are ticked."""
        y_span = error_limits(scene.curves)
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        columns = {label: scene.curves[name] for name, (label, _) in ERROR_LINES.items()}
        columns[labels.RESIDUAL] = np.abs(scene.points["residual"])
        # A log axis has no place for zero.
        sizes = {label: np.where(values > 0, values, np.nan) for label, values in columns.items()}
        self.legend.show(
            {label: look for label, look in ERROR_ENTRIES.items() if (sizes[label] > 0).any()}
        )
        x = to_epoch_ms(scene.curves["time"])
        for name, (label, colour) in reversed(ERROR_LINES.items()):
            if self.legend.shows(label):
                self._line(name, colour).show(x, sizes[label], span)
            elif name in self._lines:
                self._lines[name].clear()
        if self.legend.shows(labels.RESIDUAL):
            self._residual_dots().show(scene.points, sizes[labels.RESIDUAL], span, y_span)
        elif self._residuals:
            self._residuals.clear()

    def _line(self, name: str, colour: str) -> Line:
        """Get the line for one error, which is made on first use."""
        if name not in self._lines:
            width = _ERROR_WIDTHS.get(name, _USUAL_ERROR_WIDTH)
            self._lines[name] = Line(self.plot, name, colour, line_width=width)
        return self._lines[name]

    def _residual_dots(self) -> Dots:
        """Get the dots for the residuals, which are made on first use."""
        if not self._residuals:
            height = _HEIGHT_PIXELS["residual"]
            self._residuals = Dots(self.plot, "residuals", palette.RESIDUAL, height, size=2.5)
            # They go under the lines, which they would otherwise hide.
            *others, dots = self.plot.renderers
            self.plot.renderers = [dots, *others]
        return self._residuals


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
        self._flags = FlagsPlot(x_range, redraw)
        temperature = self._temperature.plot
        anomaly = self._anomaly.plot
        errors = self._errors.plot
        self._plots = [temperature, anomaly, errors, self._flags.plot]
        self._pointer = TimeRule(temperature, "asked", palette.SIGMA)
        self._doubtful = Doubtful("doubtful", [temperature, anomaly, errors])
        track_map.follow(self._plots, shaded=[temperature, anomaly])
        self._readout = _Readout(track_map)
        panels: list[_PartsPlot | _ErrorsPlot] = [self._temperature, self._anomaly, self._errors]
        rows = []
        for panel, share in zip(panels, _HEIGHT_SHARES, strict=True):
            rows += [(panel.legend.layout, "max-content"), (panel.plot, share)]
            self._readout.attach(panel.plot, panel.readout_rows)
        rows += [(self._flags.plot, "max-content"), (self._flags.footer, "max-content")]
        self.layout = filling(stacked(rows))
        for plot in self._plots:
            _add_navigation(plot)
            drop_tooltips_on_resize(plot)

    def on_click(self, clicked: Callable[[np.datetime64], None]) -> None:
        """Call `clicked` with the time of each click on any of the plots."""
        for plot in self._plots:
            plot.on_event(Tap, lambda event: clicked(pixels.from_epoch_ms(event.x)))

    def point_at(self, time: np.datetime64 | None) -> None:
        """Mark a time on the temperature plot, or clear the mark with None."""
        self._pointer.show(time)

    def show(self, scene: Scene, view: View) -> None:
        """Draw the part of a scene that is in view."""
        span = span_of(view)
        visible = scene.within(*view)
        self._temperature.show(visible, span, self._track_map.shows_night)
        self._anomaly.show(visible, span)
        self._errors.show(visible, span)
        self._flags.show(visible, span)
        self._readout.show(visible)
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
