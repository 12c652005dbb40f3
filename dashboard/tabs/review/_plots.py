"""The record against climatology, with the windows of QC, above the drifter's other readings."""

from collections.abc import Callable
from itertools import zip_longest

import numpy as np
from bokeh.events import SelectionGeometry
from bokeh.models import (
    BoxAnnotation,
    BoxSelectTool,
    ColumnDataSource,
    Node,
    PanTool,
    Plot,
    Range1d,
    Span as Rule,
    WheelZoomTool,
    glyphs,
)

from dashboard.live_plots import (
    NOTHING,
    TIME_TOOLTIP,
    Dots,
    Legend,
    Line,
    TimeRule,
    add_hover,
    fill,
    new_source,
    stacked,
    time_figure,
    time_label,
)
from dashboard.live_plots.pixels import (
    MOST_MARKERS,
    Span,
    distinct,
    from_epoch_ms,
    span_of,
    to_epoch_ms,
)
from dashboard.tabs.review._readings import QUANTITIES, Readings
from sstcore import Window
from sstcore.basics import Floats, View
from sstcore.fit_plots import Columns, Entries, between, bulk_limits, labels, palette
from sstcore.qc.decisions import overlap

_STRIP_COLOURS = {"new data": palette.DIURNAL, "marked": "#888888", "suggested": palette.SUGGESTED}
# Each line's shape and colour, as the legend takes them.
_LINES: Entries = {
    "climatology": ("line", palette.REFERENCE),
    "fit before QC": ("dash", palette.COMPARISONS["before QC"]),
    "fit": ("line", palette.TOTAL),
}
_ANALYSIS_COLOUR = palette.COMPARISONS["grid analysis"]

# Labels in the legend.
_OBSERVATION = labels.OBSERVATIONS["sst"]
_LEFT_OUT = "left out"
_ANALYSIS_ERROR = "analysis's error"

# The plots' borders, and roughly their heights.
_LEFT_BORDER_PIXELS = 80
_RIGHT_BORDER_PIXELS = 16
_MAIN_HEIGHT_PIXELS = 380
_OTHER_HEIGHT_PIXELS = 110
# The plots' shares of the height: the SST, each difference from a reference, and each other.
_SST_SHARE = 4.0
_DIFFERENCE_SHARE = 1.8
_OTHER_SHARE = 1.1
# The lowest plot gains the sum of the shares over this, to make room for the time axis.
_TIME_AXIS_DIVISOR = 10

_MOST_MAIN_MARKERS = 5000
# The longest units, in characters, that are written on an axis.
_LONGEST_UNITS = 12
# How far inside the edge an off-scale triangle is drawn, as a share of the y range.
_OFF_SCALE_INSET = 0.03
# The part of a window's readings that the y range takes in, which leaves out a lone spike.
_WINDOW_QUANTILES = (0.01, 0.99)
# The form rounds a selection's edges to the second.
_ROUNDING_MILLISECONDS = 1000


def _range_within(points: Columns, window: Window | None) -> Floats:
    """Return the range of the points in a window, less any lone spike among many."""
    if window is None:
        return NOTHING
    values = between(points, window.start, window.end)["y"]
    values = values[np.isfinite(values)]
    if not len(values):
        return NOTHING
    return np.quantile(values, _WINDOW_QUANTILES, method="nearest")


def _axis_label(label: str, units: str) -> str:
    """Write a label above its units, which may come from a file."""
    # Bokeh would take a file's "$$" for mathematics.
    units = units.replace("$", "")[:_LONGEST_UNITS]
    return f"{label}\n({units})" if units else label


class _Panel:
    """One quantity against time, with a triangle on the edge for what is off the scale.

    `strips` holds the windows to shade, by their kind. `height` is roughly the plot's, in pixels.
    """

    def __init__(
        self,
        name: str,
        x_range: Range1d,
        strips: dict[str, ColumnDataSource],
        height: int,
        most_markers: int,
    ) -> None:
        plot = time_figure(
            name,
            "",
            x_range,
            labelled=False,
            min_border_left=_LEFT_BORDER_PIXELS,
            min_border_right=_RIGHT_BORDER_PIXELS,
        )
        self.plot = plot
        plot.xaxis.ticker.desired_num_ticks = 5
        for label, source in strips.items():
            strip = glyphs.VStrip(
                x0="left",
                x1="right",
                fill_color=_STRIP_COLOURS[label],
                fill_alpha=0.09 if label == "new data" else 0.18,
                line_color=_STRIP_COLOURS[label],
                line_alpha=0.6,
            )
            plot.add_glyph(source, strip, level="underlay")
        self._dots = Dots(
            plot, f"{name}_dots", palette.OBSERVATION, height, size=3, most=most_markers
        )
        self._off_scale = new_source(f"{name}_off_scale", "x", "y", "marker", "value")
        triangle = glyphs.Scatter(
            marker="marker", size=8, fill_color=palette.OUTLIER, line_color=None
        )
        add_hover(plot, [self._dots.markers], [TIME_TOOLTIP, ("value", "@y{0.00}")], limit=1)
        triangles = plot.add_glyph(self._off_scale, triangle)
        add_hover(plot, [triangles], [TIME_TOOLTIP, ("value", "@value{0.00}")], limit=1)
        self.any_off_scale = False
        self.pan = PanTool(dimensions="width")
        wheel = WheelZoomTool(dimensions="width")
        plot.add_tools(self.pan, wheel)
        plot.toolbar.update(active_drag=self.pan, active_scroll=wheel)

    def show(
        self,
        points: Columns,
        span: Span,
        y_span: Span,
        shows: Callable[[str], bool],
        left_out: Columns | None = None,
    ) -> None:
        """Set the y range and draw the points, as far as the legend `shows` their labels.

        Points that are `left_out` are drawn here only if they are off the scale.
        """
        bottom, top = y_span
        self.plot.y_range.update(start=bottom, end=top)
        if shows(_OBSERVATION):
            self._dots.show(points, points["y"], span, y_span)
        else:
            self._dots.clear()
        time = points["time"]
        values = points["y"]
        if left_out is not None:
            time = np.concatenate([time, left_out["time"]])
            values = np.concatenate([values, left_out["y"]])
        off_scale = (values < bottom) | (values > top)
        self.any_off_scale = bool(off_scale.any())
        drawn = off_scale & shows(labels.OFF_SCALE)
        self._show_off_scale(to_epoch_ms(time[drawn]), values[drawn], span, y_span)

    def _show_off_scale(self, x: Floats, values: Floats, span: Span, y_span: Span) -> None:
        """Draw a triangle just inside the top or bottom edge, pointing towards each value."""
        bottom, top = y_span
        inset = _OFF_SCALE_INSET * (top - bottom)
        y = values.clip(bottom + inset, top - inset)
        rows = distinct(x, y, span, y_span)
        markers = np.where(values[rows] > top, "triangle", "inverted_triangle").tolist()
        fill(
            self._off_scale, {"x": x[rows], "y": y[rows], "marker": markers, "value": values[rows]}
        )


class ReviewPlots:
    """The temperature plot and the panels under it, on one time axis.

    `selected` is called with the times of a drag, or of the selection's moved edges.

    `redraw` is called when a click on the legend has changed what is to be shown.
    """

    def __init__(
        self,
        x_range: Range1d,
        selected: Callable[[np.datetime64, np.datetime64], None],
        redraw: Callable[[], None],
    ) -> None:
        self._selected = selected
        # True while the server moves the selection box, which is not a new selection.
        self._moving = False
        self._strips = {
            name: new_source(f"{name}_windows", "left", "right") for name in _STRIP_COLOURS
        }
        self._main = _Panel(
            "record", x_range, self._strips, _MAIN_HEIGHT_PIXELS, _MOST_MAIN_MARKERS
        )
        self._add_sst_layers(self._main.plot)
        self._add_selection(self._main.plot)
        self._add_other_panels(x_range)
        # The names of the other panels that are shown, once they have been arranged.
        self._shown: list[str] | None = None
        # What the legend lists, apart from the windows.
        self._entries: Entries = {}
        self._legend = Legend("record", redraw, _LEFT_BORDER_PIXELS)
        self._plots = {"sst": self._main.plot}
        self._plots |= {name: panel.plot for name, panel in self._others.items()}
        rows = [(plot, "1fr") for plot in self._plots.values()]
        self.layout = stacked([(self._legend.layout, "max-content"), *rows])

    def _add_sst_layers(self, plot: Plot) -> None:
        """Add the temperature plot's own layers: left-out readings, lines and drogue loss."""
        plot.yaxis.update(axis_label="SST (°C)")
        plot.yaxis.ticker.desired_num_ticks = 6
        self._marked = Dots(
            plot,
            "record_marked",
            palette.MARKED,
            _MAIN_HEIGHT_PIXELS,
            size=3,
            most=_MOST_MAIN_MARKERS,
        )
        self._neighbours = [
            Line(plot, f"neighbour_{number}", colour, line_width=1)
            for number, colour in enumerate(palette.NEIGHBOURS)
        ]
        self._lines = {
            label: Line(
                plot,
                f"review_{label}",
                colour,
                line_width=1,
                line_dash=[4, 3] if shape == "dash" else [],
            )
            for label, (shape, colour) in _LINES.items()
        }
        self._drogue = TimeRule(plot)

    def _add_other_panels(self, x_range: Range1d) -> None:
        """Make a panel for every other quantity, hidden until a drifter has it."""
        self._others = {
            name: _Panel(name, x_range, self._strips, _OTHER_HEIGHT_PIXELS, MOST_MARKERS)
            for name in QUANTITIES
        }
        for panel in self._others.values():
            panel.plot.visible = False
            panel.plot.yaxis.ticker.desired_num_ticks = 3
            panel.plot.yaxis.axis_label_text_font_size = "11px"
        for name, colour in (("anomaly", palette.REFERENCE), ("analysis", _ANALYSIS_COLOUR)):
            zero_line = Rule(location=0, line_color=colour, level="underlay")
            self._others[name].plot.add_layout(zero_line)
        analysis_plot = self._others["analysis"].plot
        self._analysis_error = Line(
            analysis_plot, "analysis_error", _ANALYSIS_COLOUR, banded=True, line_width=1
        )

    def _add_selection(self, plot: Plot) -> None:
        """Add the selection box, with its movable edges, and the tool that draws it."""
        self._box = BoxAnnotation(
            name="record_selection",
            visible=False,
            editable=True,
            resizable="x",
            movable="none",
            left=0,
            right=0,
            top=Node.frame.top,
            bottom=Node.frame.bottom,
            fill_alpha=0.05,
            fill_color=palette.TOTAL,
            line_color=palette.TOTAL,
            line_width=2,
            line_alpha=1,
        )
        for edge in ("left", "right"):
            self._box.on_change(edge, lambda attr, old, new: self._edges_moved())
        plot.add_layout(self._box)
        self._select = BoxSelectTool(dimensions="width", renderers=[])
        plot.add_tools(self._select)
        plot.on_event(SelectionGeometry, self._dragged)
        self.let_pan(False)

    def let_pan(self, panning: bool) -> None:
        """Choose whether a drag pans or selects."""
        self._main.plot.toolbar.active_drag = self._main.pan if panning else self._select

    def _dragged(self, event: SelectionGeometry) -> None:
        """Report a finished drag, unless it has no width."""
        if event.final and event.geometry["x0"] != event.geometry["x1"]:
            self._report_selection(event.geometry["x0"], event.geometry["x1"])

    def _edges_moved(self) -> None:
        """Report the box's edges, if it is the operator who has moved them."""
        if not self._moving and self._box.visible:
            self._report_selection(self._box.left, self._box.right)

    def _report_selection(self, one_edge: float, other_edge: float) -> None:
        """Call `selected` with two edges, given in Bokeh's milliseconds and in either order."""
        left, right = sorted((one_edge, other_edge))
        self._selected(from_epoch_ms(left), from_epoch_ms(right))

    def show_selection(self, window: Window | None) -> None:
        """Move the selection box to a window, or hide it, without calling `selected`."""
        self._moving = True
        box = self._box
        box.visible = window is not None
        left, right = span_of((window.start, window.end)) if window else (0, 0)
        # The box that is being dragged is already there.
        if max(abs(left - box.left), abs(right - box.right)) > _ROUNDING_MILLISECONDS:
            box.update(left=left, right=right)
        self._moving = False

    def show_windows(self, windows_by_kind: dict[str, list[Window]], view: View) -> None:
        """Shade each kind of window, and bring the legend up to date."""
        entries = dict(self._entries)
        for kind, windows in windows_by_kind.items():
            if any(overlap(window, Window(*view)) for window in windows):
                entries[kind] = ("area", _STRIP_COLOURS[kind])
            drawn = windows if self._legend.shows(kind) else []
            left = to_epoch_ms([window.start for window in drawn])
            right = to_epoch_ms([window.end for window in drawn])
            fill(self._strips[kind], {"left": left, "right": right})
        self._legend.show(entries)

    def show_record(
        self,
        kept: Columns,
        marked: Columns,
        lines: dict[str, Columns],
        drogue_lost: np.datetime64 | None,
        view: View,
        suggestion: Window | None,
    ) -> None:
        """Draw the temperature plot.

        `kept` and `marked` have time and y; each of `lines` has time and sst.

        The y range takes in the readings of the `suggestion`, however wild.
        """
        start, end = view
        span = span_of(view)
        kept = between(kept, start, end)
        marked = between(marked, start, end)
        lines = {label: between(line, start, end, margin=1) for label, line in lines.items()}
        climatology = lines["climatology"]["sst"] if "climatology" in lines else NOTHING
        readings = np.r_[kept["y"], marked["y"]]
        y_span = bulk_limits(readings, climatology, _range_within(kept, suggestion))

        shows = self._legend.shows
        self._main.show(kept, span, y_span, shows, left_out=marked)
        if shows(_LEFT_OUT):
            self._marked.show(marked, marked["y"], span, y_span)
        else:
            self._marked.clear()
        for label, line in self._lines.items():
            if label in lines and shows(label):
                line.show(to_epoch_ms(lines[label]["time"]), lines[label]["sst"], span)
            else:
                line.clear()
        self._drogue.show(drogue_lost if shows(labels.DROGUE_LOST) else None)

        # The legend lists only what is in view.
        self._entries = {}
        if len(kept["y"]):
            self._entries[_OBSERVATION] = ("dot", palette.OBSERVATION)
        if len(marked["y"]):
            self._entries[_LEFT_OUT] = ("dot", palette.MARKED)
        if self._main.any_off_scale:
            self._entries[labels.OFF_SCALE] = ("edge", palette.OUTLIER)
        for label, columns in lines.items():
            if np.isfinite(columns["sst"]).any():
                self._entries[label] = _LINES[label]
        if drogue_lost is not None and start <= drogue_lost <= end:
            self._entries[labels.DROGUE_LOST] = ("rule", palette.DROGUE)

    def show_neighbours(self, tracks: list[Columns], view: View) -> None:
        """Draw the neighbours' temperatures, from their columns `time` and `sst`."""
        start, end = view
        span = span_of(view)
        for line, track in zip_longest(self._neighbours, tracks):
            if track is None:
                line.clear()
            else:
                in_view = between(track, start, end, margin=1)
                line.show(to_epoch_ms(in_view["time"]), in_view["sst"], span)

    def show_others(
        self, readings: dict[str, Readings], view: View, suggestion: Window | None
    ) -> None:
        """Draw the panels under the temperature plot."""
        span = span_of(view)
        if list(readings) != self._shown:
            self._arrange(list(readings))
        for name, (units, all_points) in readings.items():
            quantity = QUANTITIES[name]
            panel = self._others[name]
            points = between(all_points, *view)
            # What the y range must take in, besides the bulk of the points.
            required = [np.zeros(1)] if quantity.shows_zero else []
            if quantity.is_sst_difference:
                required.append(_range_within(points, suggestion))
            if name == "analysis":
                self._show_analysis_error(points, span)
                required += [points["error"], -points["error"]]
            y_span = bulk_limits(points["y"], *required, least_span=quantity.least_span)
            panel.show(points, span, y_span, self._legend.shows)
            if panel.any_off_scale:
                self._entries[labels.OFF_SCALE] = ("edge", palette.OUTLIER)
            panel.plot.yaxis.axis_label = _axis_label(quantity.label, units)
        self._lowest.xaxis.axis_label = time_label(span)

    def _show_analysis_error(self, points: Columns, span: Span) -> None:
        """Draw the analysis's own error as a band about zero, and list it in the legend."""
        if self._legend.shows(_ANALYSIS_ERROR):
            x = to_epoch_ms(points["time"])
            self._analysis_error.show(x, np.zeros(len(x)), span, points["error"])
        else:
            self._analysis_error.clear()
        self._entries[_ANALYSIS_ERROR] = ("area", _ANALYSIS_COLOUR)

    def _arrange(self, names: list[str]) -> None:
        """Show only the named panels, and share the height among them."""
        self._shown = names
        shares = {"sst": _SST_SHARE}
        for name in names:
            shares[name] = _DIFFERENCE_SHARE if QUANTITIES[name].is_sst_difference else _OTHER_SHARE
        lowest = [name for name in self._plots if name in shares][-1]
        shares[lowest] += sum(shares.values()) / _TIME_AXIS_DIVISOR
        self._lowest = self._plots[lowest]
        for name, plot in self._plots.items():
            plot.visible = name in shares
            plot.xaxis.visible = name == lowest
        heights = (f"minmax(0, {shares.get(name, 0):.2f}fr)" for name in self._plots)
        self.layout.rows = ["max-content", *heights]
