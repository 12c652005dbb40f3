"""Bokeh figures in the dashboard's style."""

from typing import Any

from bokeh.models import (
    DatetimeTickFormatter,
    GridBox,
    HoverTool,
    Range1d,
)
from bokeh.plotting import figure

from dashboard.page import ROOMY_BORDER
from dashboard.plotting.pixels import Span, from_clock

FONT = "Roboto, Helvetica, Arial, sans-serif"
TIME_TOOLTIP = ("time", "@x{%F %H:%M} UTC")


def styled_figure(name: str, y_label: str, **options: Any) -> Any:
    """Equal borders keep stacked plots aligned without a layout pass on every change."""
    defaults = {
        "y_range": Range1d(0, 1),
        "tools": "",
        "toolbar_location": None,
        "sizing_mode": "stretch_both",
        "min_border_left": 90,
        "min_border_right": 36,
        "min_border_top": 2,
        "min_border_bottom": 6,
        "outline_line_color": "#c8c8c8",
        "lod_threshold": None,
        "tags": [ROOMY_BORDER],
    }
    plot = figure(name=name, y_axis_label=y_label, **(defaults | options))
    for axis in plot.axis:
        axis.update(
            axis_label_text_font=FONT,
            axis_label_text_font_style="normal",
            axis_label_text_font_size="12px",
            major_label_text_font=FONT,
            major_label_text_font_size="12px",
            axis_line_color="#c8c8c8",
            major_tick_line_color="#999999",
            major_tick_in=0,
            minor_tick_line_color=None,
        )
    plot.yaxis.ticker.desired_num_ticks = 4
    plot.grid.grid_line_color = "#eeeeee"
    return plot


def time_figure(name: str, y_label: str, x_range: Any, labelled: bool, **options: Any) -> Any:
    plot = styled_figure(name, y_label, x_range=x_range, x_axis_type="datetime", **options)
    plot.xaxis.visible = labelled
    plot.xaxis.ticker.desired_num_ticks = 7
    plot.xaxis.formatter = DatetimeTickFormatter(
        seconds="%H:%M:%S",
        minsec="%H:%M:%S",
        minutes="%e %b %H:%M",
        hourmin="%e %b %H:%M",
        hours="%e %b %H:%M",
        days="%e %b",
        months="%b %Y",
        years="%Y",
        boundary_scaling=False,
    )
    return plot


def time_label(span: Span) -> str:
    """The ticks have no room for the year."""
    years = dict.fromkeys(str(from_clock(edge))[:4] for edge in span)
    return f"Time (UTC), {' to '.join(years)}"


def stacked(rows: list[tuple[Any, str]]) -> Any:
    """Plots and legends, one above the other, each with its CSS grid height."""
    return GridBox(
        children=[(model, row, 0) for row, (model, _) in enumerate(rows)],
        rows=[f"minmax(0, {height})" if "fr" in height else height for _, height in rows],
        cols=["minmax(0, 1fr)"],
        sizing_mode="stretch_both",
    )


def add_hover(plot: Any, renderers: list[Any], tooltips: list[Any], **options: Any) -> Any:
    formatters = dict.fromkeys(("@x", "@left", "@right"), "datetime") | options.pop(
        "formatters", {}
    )
    hover = HoverTool(
        renderers=renderers, tooltips=tooltips, formatters=formatters, visible=False, **options
    )
    plot.add_tools(hover)
    return hover
