"""Bokeh figures in one style.

`bokeh.plotting` is not used: it is slow to import, and makes models that would go unused.
"""

from collections.abc import Mapping, Sequence
from weakref import WeakKeyDictionary

from bokeh.models import (
    Axis,
    CustomJS,
    CustomJSHover,
    DatetimeTicker,
    DatetimeTickFormatter,
    GlyphRenderer,
    Grid,
    GridBox,
    HoverTool,
    LayoutDOM,
    LinearAxis,
    LogAxis,
    LogScale,
    NoOverlap,
    Pane,
    Plot,
    Range1d,
    UIElement,
)

from sstcore.pictures import Span, time_at

FONT = "Roboto, Helvetica, Arial, sans-serif"
# Pixels. It holds any tick label, so that the frame never has to move.
LEFT_BORDER = 78
# In pixels: the least room between two labels of an x axis.
X_LABEL_GAP = 6

_FRAME_COLOUR = "#c8c8c8"
_GRID_COLOUR = "#eeeeee"
# Equal borders keep stacked plots aligned without a layout pass on every change.
_PLOT_STYLE = {
    "title": None,
    "toolbar_location": None,
    "sizing_mode": "stretch_both",
    "min_border_left": LEFT_BORDER,
    "min_border_right": 22,
    "min_border_top": 2,
    "min_border_bottom": 6,
    "outline_line_color": _FRAME_COLOUR,
    "lod_threshold": None,
}
_AXIS_STYLE = {
    "axis_label_text_font": FONT,
    "axis_label_text_font_style": "normal",
    "axis_label_text_font_size": "12px",
    "major_label_text_font": FONT,
    "major_label_text_font_size": "12px",
    "axis_line_color": _FRAME_COLOUR,
    "major_tick_line_color": "#999999",
    "major_tick_in": 0,
    "minor_tick_line_color": None,
}
_REMAKE_TOOLTIPS = """
for (const hover of cb_obj.toolbar.tools) {
  const { tooltips } = hover
  if (!tooltips) continue
  hover.setv({ tooltips: null }, { sync: false })
  hover.setv({ tooltips }, { sync: false })
}
"""
_TIME_FORMATS = {
    "seconds": "%H:%M:%S",
    "minsec": "%H:%M:%S",
    "minutes": "%e %b %H:%M",
    "hourmin": "%e %b %H:%M",
    "hours": "%e %b %H:%M",
    "days": "%e %b",
    "months": "%b %Y",
    "years": "%Y",
}


# A time ticker is twelve models, so the plots that share a range share one.
_TIME_TICKS: WeakKeyDictionary[Range1d, tuple[DatetimeTicker, DatetimeTickFormatter]] = (
    WeakKeyDictionary()
)


def styled_figure(name: str, **properties: object) -> Plot:
    """Make a plot with two linear axes and a grid. `properties` are those of Bokeh's `Plot`."""
    x_axis = _x_axis()
    y_axis = _y_axis(LinearAxis)
    parts = {"left": [y_axis], "below": [x_axis], "center": _grid_lines(x_axis, y_axis)}
    return _plot(name, parts | properties)


def time_figure(
    name: str, x_range: Range1d, scale: str, x_side: str = "below", **properties: object
) -> Plot:
    """Make a plot against time. `properties` are those of Bokeh's `Plot`.

    `x_range` is in milliseconds since 1970, and several plots may share it. The y axis's `scale` is
    "linear", "log", or "rows" for a linear one with no grid lines.
    """
    if x_range not in _TIME_TICKS:
        formatter = DatetimeTickFormatter(**_TIME_FORMATS, boundary_scaling=False)
        _TIME_TICKS[x_range] = (DatetimeTicker(desired_num_ticks=7), formatter)
    ticker, formatter = _TIME_TICKS[x_range]
    # A DatetimeAxis differs only in its default ticker, which it would make and then drop.
    x_axis = _x_axis(ticker=ticker, formatter=formatter)
    y_axis = _y_axis(LogAxis if scale == "log" else LinearAxis)
    parts: dict[str, object] = {"x_range": x_range, "left": [y_axis], x_side: [x_axis]}
    if scale != "rows":
        parts["center"] = _grid_lines(x_axis, y_axis)
    if scale == "log":
        parts["y_scale"] = LogScale()
    return _plot(name, parts | properties)


def _plot(name: str, properties: Mapping[str, object]) -> Plot:
    """Make a plot in one style. A range that is not given runs from 0 to 1."""
    ranges = {key: Range1d(0, 1) for key in ("x_range", "y_range") if key not in properties}
    return Plot(name=name, **{**_PLOT_STYLE, **ranges, **properties})


def _x_axis(**properties: object) -> Axis:
    label_policy = NoOverlap(min_distance=X_LABEL_GAP)
    return LinearAxis(**_AXIS_STYLE, major_label_policy=label_policy, **properties)


def _y_axis(kind: type[Axis]) -> Axis:
    label_policy = NoOverlap(min_distance=0)
    axis = kind(**_AXIS_STYLE, major_label_policy=label_policy)
    axis.ticker.desired_num_ticks = 4
    return axis


def _grid_lines(x_axis: Axis, y_axis: Axis) -> list[Grid]:
    return [
        Grid(dimension=0, axis=x_axis, grid_line_color=_GRID_COLOUR),
        Grid(dimension=1, axis=y_axis, grid_line_color=_GRID_COLOUR),
    ]


def time_label(span: Span, label: str = "Time (UTC)") -> str:
    """Add the span's years to an axis label, as the ticks have no room for them."""
    first_year, last_year = (str(time_at(edge))[:4] for edge in span)
    if first_year == last_year:
        return f"{label}, {first_year}"
    return f"{label}, {first_year} to {last_year}"


def stacked(rows: Sequence[tuple[UIElement, str]]) -> GridBox:
    """Stack plots and legends one above the other, each with its CSS grid height."""
    children = []
    heights = []
    for row, (element, height) in enumerate(rows):
        children.append((element, row, 0))
        # A bare share of the height would not shrink below its contents.
        heights.append(f"minmax(0, {height})" if height.endswith("fr") else height)
    return GridBox(
        children=children, rows=heights, cols=["minmax(0, 1fr)"], sizing_mode="stretch_both"
    )


def isolated(child: LayoutDOM, **properties: object) -> Pane:
    """Give a widget its own layout, for use inside a Bokeh layout.

    Bokeh otherwise lays out the whole page when one label or text changes. That is slow, and it
    paints every plot at once, even one that is halfway through taking in new data.
    """
    return Pane(elements=[child], **properties)


def filling(plots: LayoutDOM, **properties: object) -> GridBox:
    """Let plots fill the room that they are given, with a layout of their own."""
    box = stacked([(isolated(plots), "1fr")])
    box.update(**properties)
    return box


def add_hover(
    plot: Plot,
    renderers: list[GlyphRenderer],
    tooltips: list[tuple[str, str]],
    *,
    formatters: Mapping[str, str | CustomJSHover] | None = None,
    **properties: object,
) -> HoverTool:
    """Give a plot tooltips on some renderers. Each row of `tooltips` is a label and a template.

    `formatters` are added to those for times, and `properties` are those of Bokeh's `HoverTool`.
    """
    hover = HoverTool(
        renderers=renderers,
        tooltips=tooltips,
        formatters={"@x": "datetime", **(formatters or {})},
        visible=False,
        **properties,
    )
    plot.add_tools(hover)
    return hover


def drop_tooltips_on_resize(plot: Plot) -> None:
    """Remove a plot's tooltips when it moves under a still pointer, or they would stay behind."""
    plot.js_on_change("inner_width", CustomJS(code=_REMAKE_TOOLTIPS))
