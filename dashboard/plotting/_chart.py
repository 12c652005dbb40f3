"""Draw one of sstcore's charts with Bokeh. It can be done on any thread."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.models import (
    ColorBar,
    ColumnDataSource,
    FixedTicker,
    LinearColorMapper,
    LogColorMapper,
    Range1d,
    TapTool,
    glyphs,
)
from bokeh.palettes import RdBu11, Viridis256, interp_palette

from dashboard.plotting._figures import FONT, add_hover, styled_figure, time_label
from dashboard.plotting.pixels import band
from sstcore.charts import Axis, Chart, Field, Series, log_ticks, spans_of

# Is called with the facts of a marker that was clicked.
Picked = Callable[[dict[str, str]], None]
_BALANCED = interp_palette(RdBu11, 101)


def chart_figure(name: str, chart: Chart, picked: Picked | None = None) -> Any:
    across, up = (Range1d(*span) for span in spans_of(chart))
    plot = styled_figure(
        name, chart.y.label, (chart.x.scale, chart.y.scale), x_range=across, y_range=up,
        min_border_left=62, min_border_right=14, min_border_top=6,
    )  # fmt: skip
    plot.xaxis[0].axis_label, plot.xaxis[0].ticker.desired_num_ticks = chart.x.label, 5
    if chart.x.scale == "time" and (chart.series or chart.field):
        plot.xaxis[0].axis_label = time_label((across.start, across.end), chart.x.label)
    _label(plot.xaxis[0], chart.x, across)
    _label(plot.yaxis[0], chart.y, up)
    if chart.field:
        source, colours = ColumnDataSource(name=f"{name}_field"), colours_of(chart.field)
        source.data = image_data(chart.field)
        image = plot.add_glyph(source, glyphs.Image(color_mapper=colours))
        add_hover(plot, [image], [(chart.field.label, "@image{0,0[.]000}")])
        plot.add_layout(colour_bar(colours, chart.field.label, width=9), "right")
    clickable = []
    for series in chart.series:
        data, glyph = _glyph(series)
        renderer = plot.add_glyph(ColumnDataSource(data), glyph)
        if series.facts and series.shape != "text":
            tooltips = [(label, f"@{{{label}}}") for label in series.facts]
            add_hover(plot, [renderer], tooltips, limit=1)
        if picked and series.shape == "marker":
            renderer.nonselection_glyph = None
            _on_click(renderer.data_source, series, picked)
            clickable.append(renderer)
    if clickable:
        plot.add_tools(TapTool(renderers=clickable))
    return plot


def colours_of(field: Field) -> Any:
    kind = LogColorMapper if field.scale == "log" else LinearColorMapper
    palette = _BALANCED if field.scale == "balanced" else Viridis256
    return kind(palette, low=field.span[0], high=field.span[1], nan_color="#00000000")


def image_data(field: Field) -> dict[str, Any]:
    (left, right), (bottom, top) = field.x, field.y
    place = {"x": left, "y": bottom, "dw": right - left, "dh": top - bottom}
    image = np.ascontiguousarray(field.values, np.float32)
    return {"image": [image]} | {name: [float(size)] for name, size in place.items()}


def colour_bar(colours: Any, title: str, **options: Any) -> Any:
    bar = ColorBar(
        color_mapper=colours, title=title, padding=4, title_text_font_style="normal",
        title_text_font=FONT, major_label_text_font=FONT, major_tick_line_color=None, **options,
    )  # fmt: skip
    if isinstance(colours, LogColorMapper):
        ticks = log_ticks(colours.low, colours.high)
        bar.update(ticker=FixedTicker(ticks=list(ticks)), major_label_overrides=ticks)
    return bar


def _label(drawn: Any, axis: Axis, span: Any) -> None:
    if axis.ticks:
        drawn.update(ticker=list(axis.ticks), major_label_overrides=dict(axis.ticks))
        drawn.major_label_orientation = 0.8 if len(axis.ticks) > 8 else "horizontal"
    elif axis.scale == "log":
        ticks = log_ticks(span.start, span.end)
        drawn.update(ticker=list(ticks), major_label_overrides=ticks)


def _glyph(series: Series) -> tuple[dict[str, Any], Any]:
    shape, colour = series.shape, series.colour
    x, y = np.asarray(series.x, float), np.asarray(series.y, float)
    data = {"x": x, "y": y} | {name: list(texts) for name, texts in series.facts.items()}
    if shape == "band":
        outline = band(x, y, np.asarray(series.top, float), (0, 1))
        return outline, glyphs.Patch(fill_color=colour, fill_alpha=0.25, line_color=None)
    if shape in ("bars", "steps"):
        stairs = {"x": np.repeat(x, 2), "y": np.r_[0, np.repeat(y, 2), 0]}
        if shape == "steps":
            return stairs, glyphs.Line(line_color=colour, line_width=1.5)
        return stairs, glyphs.Patch(fill_color=colour, fill_alpha=0.4, line_color=None)
    if shape == "rule":
        return {"x": x}, glyphs.VSpan(line_color=colour, line_dash=[2, 3], line_width=1.5)
    if shape == "text":
        style = {"text_font": value(FONT), "text_font_size": "11px", "x_offset": 8, "y_offset": -6}
        return data, glyphs.Text(text=next(iter(series.facts)), text_color=colour, **style)
    if shape == "ring":
        return data, glyphs.Scatter(size=24, fill_color=None, line_color=colour, line_width=2)
    if shape in ("dot", "marker"):
        size = 12 if shape == "marker" else 6
        return data, glyphs.Scatter(
            size=size, marker=series.marker, fill_color=colour, line_color=None
        )
    dashes, width = [5, 3] if shape == "dash" else [], 1.5 if len(x) < 200 else 1
    return data, glyphs.Line(line_color=colour, line_dash=dashes, line_width=width)


def _on_click(source: Any, series: Series, picked: Picked) -> None:
    def selected(attr: str, old: list[int], new: list[int]) -> None:
        if new:
            picked({name: texts[new[0]] for name, texts in series.facts.items()})

    source.selected.on_change("indices", selected)
