"""The record against climatology, with the windows of QC, above the drifter's other readings."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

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
    Moment,
    add_hover,
    fill,
    new_source,
    stacked,
    time_figure,
    time_label,
)
from dashboard.live_plots.pixels import MOST_MARKERS, Span, distinct, from_clock, to_clock
from dashboard.tabs.review._readings import PANELS, Readings
from sstcore import Window
from sstcore.basics import Floats, View
from sstcore.fit_plots import Columns, between, bulk_limits, labels, palette
from sstcore.qc.decisions import overlap

_STRIPS = {"new data": palette.DIURNAL, "marked": "#888888", "suggested": palette.SUGGESTED}
_LINES = {
    "climatology": ("line", palette.REFERENCE),
    "fit before QC": ("dash", palette.COMPARISONS["before QC"]),
    "fit": ("line", palette.TOTAL),
}
_ANALYSIS = palette.COMPARISONS["grid analysis"]
# About the plots' heights, in pixels.
_MAIN_ROWS = 380
_OTHER_ROWS = 110
_MOST_MAIN_MARKERS = 5000
# The form rounds a selection's edges to the second.
_ROUNDING_MILLISECONDS = 1000
_OBSERVATION = labels.OBSERVATIONS["sst"]
_LEFT_OUT = "left out"
_ANALYSIS_ERROR = "analysis's error"
_BORDERS: dict[str, Any] = {"min_border_left": 80, "min_border_right": 16}


def _judged(points: Columns, window: Window | None) -> Floats:
    """Return the range of the points in a window, less any lone spike among many."""
    values = between(points, window.start, window.end)["y"] if window else NOTHING
    values = values[np.isfinite(values)]
    return np.quantile(values, [0.01, 0.99], method="nearest") if len(values) else NOTHING


class _Panel:
    """One quantity against time, with a triangle on the edge for what is off the scale."""

    def __init__(
        self, name: str, x_range: Range1d, strips: dict[str, ColumnDataSource], rows: int, most: int
    ) -> None:
        plot = self.plot = time_figure(name, "", x_range, labelled=False, **_BORDERS)
        plot.xaxis.ticker.desired_num_ticks = 5
        for label, source in strips.items():
            colours = {"fill_color": _STRIPS[label], "line_color": _STRIPS[label]}
            alphas = {"fill_alpha": 0.09 if label == "new data" else 0.18, "line_alpha": 0.6}
            strip = glyphs.VStrip(x0="left", x1="right", **colours, **alphas)
            plot.add_glyph(source, strip, level="underlay")
        self._dots = Dots(plot, f"{name}_dots", palette.OBSERVATION, rows, size=3, most=most)
        self._off = new_source(f"{name}_off_scale", "x", "y", "marker", "value")
        edge = glyphs.Scatter(marker="marker", size=8, fill_color=palette.OUTLIER, line_color=None)
        add_hover(plot, [self._dots.markers], [TIME_TOOLTIP, ("value", "@y{0.00}")], limit=1)
        add_hover(
            plot,
            [plot.add_glyph(self._off, edge)],
            [TIME_TOOLTIP, ("value", "@value{0.00}")],
            limit=1,
        )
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
        *grey: Columns,
    ) -> None:
        """Draw the points whose labels `shows` accepts. Of the `grey`, only those off the scale."""
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        if shows(_OBSERVATION):
            self._dots.show(points, points["y"], span, y_span)
        else:
            self._dots.clear()
        time, y = (
            np.concatenate([columns[name] for columns in (points, *grey)]) for name in ("time", "y")
        )
        off = (y < y_span[0]) | (y > y_span[1])
        self.any_off_scale = bool(off.any())
        off &= shows(labels.OFF_SCALE)
        x = to_clock(time[off])
        value = y[off]
        inset = 0.03 * (y_span[1] - y_span[0])
        y = value.clip(y_span[0] + inset, y_span[1] - inset)
        rows = distinct(x, y, span, y_span)
        markers = np.where(value[rows] > y_span[1], "triangle", "inverted_triangle").tolist()
        fill(self._off, {"x": x[rows], "y": y[rows], "marker": markers, "value": value[rows]})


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
        self._moving = False
        self._x_range = x_range
        self._strips = {name: new_source(f"{name}_windows", "left", "right") for name in _STRIPS}
        self._main = _Panel("record", x_range, self._strips, _MAIN_ROWS, _MOST_MAIN_MARKERS)
        plot = self._main.plot
        plot.yaxis.update(axis_label="SST (°C)")
        plot.yaxis.ticker.desired_num_ticks = 6
        self._marked = Dots(
            plot, "record_marked", palette.MARKED, _MAIN_ROWS, size=3, most=_MOST_MAIN_MARKERS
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
        self._drogue = Moment(plot)
        self._prepare_selection(plot)
        self._others = {
            name: _Panel(name, x_range, self._strips, _OTHER_ROWS, MOST_MARKERS) for name in PANELS
        }
        for panel in self._others.values():
            panel.plot.visible = False
            panel.plot.yaxis.ticker.desired_num_ticks = 3
            panel.plot.yaxis.axis_label_text_font_size = "11px"
        for name, colour in (("anomaly", palette.REFERENCE), ("analysis", _ANALYSIS)):
            self._others[name].plot.add_layout(
                Rule(location=0, line_color=colour, level="underlay")
            )
        self._analysis_error = Line(
            self._others["analysis"].plot, "analysis_error", _ANALYSIS, banded=True, line_width=1
        )
        self._shown: list[str] | None = None
        self._entries: dict[str, tuple[str, str]] = {}
        self._legend = Legend("record", redraw, _BORDERS["min_border_left"])
        self._plots = {"sst": plot} | {name: panel.plot for name, panel in self._others.items()}
        rows = ((plot, "1fr") for plot in self._plots.values())
        self.layout = stacked([(self._legend.layout, "max-content"), *rows])

    def _prepare_selection(self, plot: Plot) -> None:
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
        if event.final and event.geometry["x0"] != event.geometry["x1"]:
            self._selected(*map(from_clock, sorted((event.geometry["x0"], event.geometry["x1"]))))

    def _edges_moved(self) -> None:
        if not self._moving and self._box.visible:
            self._selected(*map(from_clock, sorted((self._box.left, self._box.right))))

    def show_selection(self, window: Window | None) -> None:
        """Move the selection box to a window, or hide it, without calling `selected`."""
        self._moving = True
        box = self._box
        box.visible = window is not None
        edges = to_clock([window.start, window.end]).tolist() if window else (0, 0)
        # The box that is being dragged is already there.
        if max(abs(edges[0] - box.left), abs(edges[1] - box.right)) > _ROUNDING_MILLISECONDS:
            box.update(left=edges[0], right=edges[1])
        self._moving = False

    def show_windows(self, windows: dict[str, list[Window]], view: View) -> None:
        """Shade each kind of window, and bring the legend up to date."""
        entries = dict(self._entries)
        for name, spans in windows.items():
            if any(overlap(window, Window(*view)) for window in spans):
                entries[name] = ("area", _STRIPS[name])
            drawn = spans if self._legend.shows(name) else []
            edges = {
                "left": [window.start for window in drawn],
                "right": [window.end for window in drawn],
            }
            fill(self._strips[name], {side: to_clock(times) for side, times in edges.items()})
        self._legend.show(entries)

    def show_record(
        self,
        kept: Columns,
        marked: Columns,
        lines: dict[str, Columns],
        drogue_lost: np.datetime64 | None,
        view: View,
        judged: Window | None,
    ) -> None:
        """Draw the temperature plot.

        `kept` and `marked` have time and y; each of `lines` has time and sst.

        The y range takes in the readings that are being `judged`, however wild.
        """
        span: Span = tuple(to_clock(view).tolist())
        kept = between(kept, *view)
        marked = between(marked, *view)
        lines = {label: between(line, view[0], view[1], margin=1) for label, line in lines.items()}
        usual: Floats = lines.get("climatology", {}).get("sst", NOTHING)
        y_span = bulk_limits(np.r_[kept["y"], marked["y"]], usual, _judged(kept, judged))
        shows = self._legend.shows
        self._main.show(kept, span, y_span, shows, marked)
        if shows(_LEFT_OUT):
            self._marked.show(marked, marked["y"], span, y_span)
        else:
            self._marked.clear()
        for label, line in self._lines.items():
            if label in lines and shows(label):
                line.show(to_clock(lines[label]["time"]), lines[label]["sst"], span)
            else:
                line.clear()
        self._drogue.show(drogue_lost if shows(labels.DROGUE_LOST) else None)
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
        if drogue_lost is not None and view[0] <= drogue_lost <= view[1]:
            self._entries[labels.DROGUE_LOST] = ("rule", palette.DROGUE)

    def show_neighbours(self, lines: list[Columns], view: View) -> None:
        span: Span = tuple(to_clock(view).tolist())
        for layer, line in zip_longest(self._neighbours, lines):
            if line is None:
                layer.clear()
            else:
                line = between(line, view[0], view[1], margin=1)
                layer.show(to_clock(line["time"]), line["sst"], span)

    def show_others(self, readings: dict[str, Readings], view: View, judged: Window | None) -> None:
        """Draw the panels under the temperature plot."""
        span: Span = tuple(to_clock(view).tolist())
        if list(readings) != self._shown:
            self._arrange(list(readings))
        for name, (units, points) in readings.items():
            label, least = PANELS[name]
            panel = self._others[name]
            points = between(points, *view)
            zero = np.zeros(1 if name in ("anomaly", "speed") else 0)
            if name == "analysis":
                error = points["error"]
                x = to_clock(points["time"])
                if self._legend.shows(_ANALYSIS_ERROR):
                    self._analysis_error.show(x, np.zeros(len(x)), span, error)
                else:
                    self._analysis_error.clear()
                zero = np.r_[0, error, -error]
                self._entries[_ANALYSIS_ERROR] = ("area", _ANALYSIS)
            wild = _judged(points, judged if name in ("anomaly", "analysis") else None)
            y_span = bulk_limits(points["y"], zero, wild, least_span=least)
            panel.show(points, span, y_span, self._legend.shows)
            if panel.any_off_scale:
                self._entries[labels.OFF_SCALE] = ("edge", palette.OUTLIER)
            # Bokeh would take a file's "$$" for mathematics.
            units = units.replace("$", "")[:12]
            panel.plot.yaxis.axis_label = f"{label}\n({units})" if units else label
        self._lowest.xaxis.axis_label = time_label(span)

    def _arrange(self, names: list[str]) -> None:
        """Show only the named panels, and share the height among them."""
        self._shown = names
        shares = {"sst": 4.0} | {
            name: 1.8 if name in ("anomaly", "analysis") else 1.1 for name in names
        }
        lowest = [name for name in self._plots if name in shares][-1]
        # It has the time axis to make room for.
        shares[lowest] += sum(shares.values()) / 10
        self._lowest = self._plots[lowest]
        for name, plot in self._plots.items():
            plot.visible = name in shares
            plot.xaxis.visible = name == lowest
        heights = (f"minmax(0, {shares.get(name, 0):.2f}fr)" for name in self._plots)
        self.layout.rows = ["max-content", *heights]
