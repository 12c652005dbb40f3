"""The strip of the whole record, on which the visitor sets the range."""

import numpy as np
from bokeh.models import Range1d, RangeTool, glyphs

from dashboard.live_plots import Dots, Doubtful, TimeRule, fill, new_source, time_figure
from dashboard.live_plots.pixels import BINS, Span, span_of, to_epoch_ms
from sstcore.fit_plots import Columns, limits, palette, whole_view

_LOWER_IN_A_SHORT_WINDOW = """
@media (max-height: 760px) { :host { height: 50px !important; } }
@media (max-height: 560px) { :host { height: 40px !important; } }
"""
# The temperature axis covers these quantiles of the readings, so that spikes do not flatten it.
_SST_QUANTILES = (0.005, 0.995)
# An outlier's tick is the plot's height divided by this.
_TICK_HEIGHT_DIVISOR = 6


class Overview:
    """A small plot of the whole record, with a box that is dragged to set `linked_range`."""

    def __init__(self, linked_range: Range1d) -> None:
        plot = time_figure(
            "overview",
            "°C",
            Range1d(0, 1),
            labelled=True,
            x_side="above",
            grid=False,
            sizing_mode="stretch_width",
            height=64,
            margin=0,
            min_border_bottom=3,
            stylesheets=[_LOWER_IN_A_SHORT_WINDOW],
        )
        self.plot = plot
        plot.yaxis.ticker.desired_num_ticks = 2
        plot.xaxis.ticker.desired_num_ticks = 5
        plot.xaxis.update(major_tick_out=3, major_label_standoff=1)
        plot.axis.major_label_text_font_size = "11px"
        # What follows the sliders is on the overlay, so that the record is not painted again.
        self._doubtful = Doubtful("overview_doubtful", [plot], level="overlay")
        self._dots = Dots(plot, "overview_dots", palette.OBSERVATION, rows=40, size=1.5, most=500)
        self._outliers = new_source("overview_outliers", "x", "low", "high")
        ticks = glyphs.Segment(x0="x", y0="low", x1="x", y1="high", line_color=palette.OUTLIER)
        plot.add_glyph(self._outliers, ticks, level="overlay")
        self._drogue = TimeRule(plot)
        tool = RangeTool(x_range=linked_range, start_gesture="pan")
        tool.overlay.update(
            fill_color=palette.TOTAL,
            fill_alpha=0.15,
            line_color=palette.TOTAL,
            line_dash="solid",
            line_width=1,
        )
        plot.add_tools(tool)

    def show_record(self, points: Columns, drogue_lost: np.datetime64 | None) -> None:
        """Draw the readings and the loss of the drogue, and fit the axes to the readings."""
        self._drogue.show(drogue_lost)
        if len(points["time"]):
            start, end = span_of(whole_view(points["time"]))
            low, high = limits(np.quantile(points["sst"], _SST_QUANTILES)) or (0, 1)
            self.plot.x_range.update(start=start, end=end)
            self.plot.y_range.update(start=low, end=high)
        self._dots.show(points, points["sst"], _span(self.plot.x_range), _span(self.plot.y_range))

    def show_fit(self, points: Columns, curves: Columns) -> None:
        """Shade the doubtful stretches, and tick the outliers along the bottom."""
        start, end = _span(self.plot.x_range)
        low, high = _span(self.plot.y_range)
        self._doubtful.show(curves)
        # Outliers that fall in one bin of the screen share a tick.
        bin_width = (end - start) / BINS
        times = to_epoch_ms(points["time"][points["outlier"]])
        x = np.unique(np.round(times / bin_width)) * bin_width
        top = low + (high - low) / _TICK_HEIGHT_DIVISOR
        fill(self._outliers, {"x": x, "low": np.full(len(x), low), "high": np.full(len(x), top)})


def _span(axis_range: Range1d) -> Span:
    return axis_range.start, axis_range.end
