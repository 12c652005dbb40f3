"""The record against climatology, and its anomaly, with the windows of QC on both."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import SelectionGeometry
from bokeh.models import BoxAnnotation, BoxSelectTool, Node, WheelZoomTool

from dashboard.plotting import (
    NOTHING,
    TIME_TOOLTIP,
    Dots,
    Line,
    Moment,
    add_hover,
    fill,
    legend_markup,
    new_legend,
    new_source,
    stacked,
    time_figure,
    time_label,
)
from dashboard.plotting.pixels import Span, from_clock, to_clock
from sstcore import Window
from sstcore.basics import View
from sstcore.figures import Columns, between, limits, palette

_STRIPS = {"marked": "#888888", "suggested": palette.SUGGESTED}
_LINES = {
    "climatology": ("line", palette.REFERENCE),
    "fit before QC": ("dash", palette.COMPARISONS["before QC"]),
    "fit": ("line", palette.TOTAL),
}


class ReviewPlots:
    """`selected` is called with the times of a drag, or of the selection's moved edges."""

    def __init__(
        self, x_range: Any, selected: Callable[[np.datetime64, np.datetime64], None]
    ) -> None:
        self._selected, self._moving = selected, False
        upper = time_figure("record", "SST (°C)", x_range, labelled=False, min_border_left=70)
        lower = time_figure("anomaly", "Anomaly (°C)", x_range, labelled=True, min_border_left=70)
        lower.xaxis.ticker.desired_num_ticks = upper.xaxis.ticker.desired_num_ticks = 5
        lower.hspan(y=[0], line_color=palette.REFERENCE)
        self._plots = {"sst": upper, "anomaly": lower}
        self._strips = {name: new_source(f"{name}_windows", "left", "right") for name in _STRIPS}
        self._boxes: list[Any] = []
        self._dots: dict[tuple[str, bool], Dots] = {}
        for column, plot in self._plots.items():
            self._prepare(column, plot)
        self._lines = {
            label: Line(
                upper,
                f"review_{label}",
                colour,
                line_width=1.3,
                line_dash=[4, 3] if shape == "dash" else [],
            )
            for label, (shape, colour) in _LINES.items()
        }
        self._drogue = Moment(upper)
        self._legend = new_legend()
        self._legend.margin = (2, 0, 0, 70)
        self.layout = stacked([(self._legend, "max-content"), (upper, "3fr"), (lower, "3fr")])

    def _prepare(self, column: str, plot: Any) -> None:
        for name, colour in _STRIPS.items():
            plot.vstrip(
                "left",
                "right",
                source=self._strips[name],
                color=colour,
                fill_alpha=0.18,
                line_alpha=0.6,
            )
        for marked, colour in ((True, palette.MARKED), (False, palette.OBSERVATION)):
            name = f"{plot.name}_{'marked' if marked else 'dots'}"
            self._dots[column, marked] = Dots(plot, name, colour, 90, size=3, most=8000)
        markers = [self._dots[column, marked].renderers[0] for marked in (True, False)]
        add_hover(plot, markers, [TIME_TOOLTIP, (column, "@y{0.00} °C")], limit=1)
        box = BoxAnnotation(
            name=f"{plot.name}_selection",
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
            box.on_change(edge, lambda attr, old, new: self._edges_moved(box))
        plot.add_layout(box)
        self._boxes.append(box)
        select, wheel = (
            BoxSelectTool(dimensions="width", renderers=[]),
            WheelZoomTool(dimensions="width"),
        )
        plot.add_tools(select, wheel)
        plot.toolbar.update(active_drag=select, active_scroll=wheel)
        plot.on_event(SelectionGeometry, self._dragged)

    def _dragged(self, event: SelectionGeometry) -> None:
        if event.final and event.geometry["x0"] != event.geometry["x1"]:
            self._selected(*map(from_clock, sorted((event.geometry["x0"], event.geometry["x1"]))))

    def _edges_moved(self, box: Any) -> None:
        if not self._moving:
            self._selected(*map(from_clock, sorted((box.left, box.right))))

    def show_selection(self, window: Window | None) -> None:
        self._moving = True
        for box in self._boxes:
            box.visible = window is not None
            edges = to_clock([window.start, window.end]).tolist() if window else (0, 0)
            # The box that is being dragged is already there, give or take the fields' rounding.
            if max(abs(edges[0] - box.left), abs(edges[1] - box.right)) > 1000:
                box.update(left=edges[0], right=edges[1])
        self._moving = False

    def show_windows(self, name: str, windows: list[Window]) -> None:
        edges = {"left": [each.start for each in windows], "right": [each.end for each in windows]}
        fill(self._strips[name], {side: to_clock(times) for side, times in edges.items()})

    def show(
        self,
        record: Columns,
        lines: dict[str, Columns],
        drogue_lost: np.datetime64 | None,
        view: View,
    ) -> None:
        """`record` has time, sst, anomaly and marked; each of `lines` has time and sst."""
        span: Span = tuple(to_clock(view).tolist())
        self._plots["anomaly"].xaxis.axis_label = time_label(span)
        record = between(record, *view)
        lines = {label: between(line, view[0], view[1], margin=1) for label, line in lines.items()}
        for column, plot in self._plots.items():
            beside = (
                lines.get("climatology", {}).get("sst", NOTHING) if column == "sst" else np.zeros(1)
            )
            y_span = limits(record[column], beside, least_span=1) or (-1, 1)
            plot.y_range.update(start=y_span[0], end=y_span[1])
            for marked in (True, False):
                rows = record["marked"] == marked
                self._dots[column, marked].show(
                    {"time": record["time"][rows]}, record[column][rows], span, y_span
                )
        for label, line in self._lines.items():
            if label in lines:
                line.show(to_clock(lines[label]["time"]), lines[label]["sst"], span)
            else:
                line.clear()
        self._drogue.show(drogue_lost)
        entries = {"observation": ("dot", palette.OBSERVATION)} | {
            label: _LINES[label] for label in lines
        }
        entries |= {name: ("area", colour) for name, colour in _STRIPS.items()}
        entries |= {} if drogue_lost is None else {"drogue lost": ("rule", palette.DROGUE)}
        self._legend.text = legend_markup(entries)
