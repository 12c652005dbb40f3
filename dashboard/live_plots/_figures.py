"""Bokeh figures in the dashboard's style."""

from typing import Any
from weakref import WeakKeyDictionary

from bokeh.model import Model
from bokeh.models import (
    CustomJS,
    DatetimeAxis,
    DatetimeTicker,
    DatetimeTickFormatter,
    Grid,
    GridBox,
    HoverTool,
    LayoutDOM,
    LinearAxis,
    LogAxis,
    LogScale,
    NoOverlap,
    Plot,
    Range1d,
)

from dashboard.live_plots.pixels import Span, from_clock
from dashboard.widgets import isolated

FONT = "Roboto, Helvetica, Arial, sans-serif"
# Pixels. It holds any tick label, so that the frame never has to move.
LEFT_BORDER = 78
TIME_TOOLTIP = ("time", "@x{%F %H:%M} UTC")


_AXES = {"linear": LinearAxis, "log": LogAxis, "time": DatetimeAxis}
_AXIS_STYLE = {
    "axis_label_text_font": FONT,
    "axis_label_text_font_style": "normal",
    "axis_label_text_font_size": "12px",
    "major_label_text_font": FONT,
    "major_label_text_font_size": "12px",
    "axis_line_color": "#c8c8c8",
    "major_tick_line_color": "#999999",
    "major_tick_in": 0,
    "minor_tick_line_color": None,
}
_REMAKE_TOOLTIPS = """
for (const hover of hovers) {
  const { tooltips } = hover
  hover.setv({ tooltips: null }, { sync: false })
  hover.setv({ tooltips }, { sync: false })
}
"""
_TIME_FORMATS = {
    **dict.fromkeys(("seconds", "minsec"), "%H:%M:%S"),
    **dict.fromkeys(("minutes", "hourmin", "hours"), "%e %b %H:%M"),
    "days": "%e %b",
    "months": "%b %Y",
    "years": "%Y",
}


# A time ticker is twelve models, so the plots that share a range share one.
_TIME_TICKS: WeakKeyDictionary[Range1d, dict[str, Model]] = WeakKeyDictionary()


def _time_ticks(x_range: Range1d) -> dict[str, Model]:
    """Return the ticker and the formatter for the time axes over a range."""
    if x_range not in _TIME_TICKS:
        formatter = DatetimeTickFormatter(**_TIME_FORMATS, boundary_scaling=False)
        _TIME_TICKS[x_range] = {"ticker": DatetimeTicker(), "formatter": formatter}
    return _TIME_TICKS[x_range]


def styled_figure(
    name: str,
    y_label: str,
    scales: tuple[str, str] = ("linear", "linear"),
    x_side: str = "below",
    grid: bool = True,
    **options: Any,
) -> Any:
    """Make a plot in the dashboard's style.

    Equal borders keep stacked plots aligned without a layout pass on every change.

    `bokeh.plotting` is not used: it is slow to import, and makes models that would go unused.
    """
    style: dict[str, Any] = dict(_AXIS_STYLE)
    if scales[0] == "time":
        style |= _time_ticks(options["x_range"])
    x = _AXES[scales[0]](**style, major_label_policy=NoOverlap(min_distance=6))
    y = _AXES[scales[1]](**_AXIS_STYLE, axis_label=y_label or None)
    y.major_label_policy = NoOverlap(min_distance=0)
    y.ticker.desired_num_ticks = 4
    grid_lines = []
    if grid:
        grid_lines = [
            Grid(dimension=dimension, axis=axis, grid_line_color="#eeeeee")
            for dimension, axis in enumerate((x, y))
        ]
    defaults = {
        "title": None,
        "toolbar_location": None,
        "sizing_mode": "stretch_both",
        "min_border_left": LEFT_BORDER,
        "min_border_right": 22,
        "min_border_top": 2,
        "min_border_bottom": 6,
        "outline_line_color": "#c8c8c8",
        "lod_threshold": None,
        "left": [y],
        x_side: [x],
        "center": grid_lines,
    }
    logs = {f"{n}_scale": LogScale() for n, kind in zip("xy", scales, strict=True) if kind == "log"}
    ranges = {key: Range1d(0, 1) for key in ("x_range", "y_range") if key not in options}
    return Plot(name=name, **(defaults | logs | ranges | options))


def time_figure(
    name: str, y_label: str, x_range: Any, labelled: bool, y_scale: str = "linear", **options: Any
) -> Any:
    plot = styled_figure(name, y_label, ("time", y_scale), x_range=x_range, **options)
    plot.xaxis[0].visible = labelled
    plot.xaxis[0].ticker.desired_num_ticks = 7
    return plot


def time_label(span: Span, label: str = "Time (UTC)") -> str:
    """Add the span's years to an axis label, as the ticks have no room for them."""
    years = dict.fromkeys(str(from_clock(edge))[:4] for edge in span)
    return f"{label}, {' to '.join(years)}"


def stacked(rows: list[tuple[Any, str]]) -> GridBox:
    """Stack plots and legends one above the other, each with its CSS grid height."""
    return GridBox(
        children=[(model, row, 0) for row, (model, _) in enumerate(rows)],
        rows=[f"minmax(0, {height})" if height.endswith("fr") else height for _, height in rows],
        cols=["minmax(0, 1fr)"],
        sizing_mode="stretch_both",
    )


def filling(plots: LayoutDOM, **properties: Any) -> GridBox:
    """Let plots fill the room that they are given, with a layout of their own."""
    box = stacked([(isolated(plots), "1fr")])
    box.update(**properties)
    return box


def add_hover(plot: Any, renderers: list[Any], tooltips: list[Any], **options: Any) -> Any:
    formatters = dict.fromkeys(("@x", "@left", "@right"), "datetime") | options.pop(
        "formatters", {}
    )
    hover = HoverTool(
        renderers=renderers, tooltips=tooltips, formatters=formatters, visible=False, **options
    )
    plot.add_tools(hover)
    return hover


def drop_tooltips_on_resize(plot: Plot) -> None:
    """Remove a plot's tooltips when it moves under a still pointer, or they would stay behind."""
    hovers = [tool for tool in plot.tools if isinstance(tool, HoverTool)]
    plot.js_on_change("inner_width", CustomJS(args={"hovers": hovers}, code=_REMAKE_TOOLTIPS))
