"""Have HoloViews render a chart, and fit the figure into the page. Any thread may do it."""

from collections.abc import Callable

from bokeh.core.properties import value
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import (
    BasicTicker,
    Glyph,
    GlyphRenderer,
    HoverTool,
    NoOverlap,
    Plot,
    TapTool,
    Tool,
    Toolbar,
)

from sstcore.charts import Chart
from sstcore.pictures import Series, spans_of
from sstcore.renderers import as_elements, using_holoviews
from sstcore.renderers.live import FONT, X_LABEL_GAP, time_label

# A function to call with the facts of a marker that was clicked: its tooltip's texts, by heading.
Picked = Callable[[dict[str, str]], None]

_SPARE_GLYPHS = ("selection_glyph", "nonselection_glyph", "hover_glyph", "muted_glyph")
# In pixels. Equal borders line up the charts of a column.
_LEFT_BORDER = 62
# Bokeh lays a legend out in one row, however narrow its plot. This lets it wrap.
_WRAPPING_LEGEND = f"""
.bk-grid {{
  display: flex; flex-wrap: wrap; row-gap: 0 !important; max-width: calc(100cqw - {_LEFT_BORDER}px);
}}
"""


def preload_holoviews() -> None:
    """Import HoloViews, on the event loop.

    Once that import has begun, Panel imports parts of HoloViews whenever a layout changes. On two
    threads at once, its circular imports would fail.
    """
    with using_holoviews():
        pass


def chart_figure(name: str, chart: Chart, picked: Picked | None = None) -> Plot:
    """Render a chart as a Bokeh figure that fills its place, with no title and no toolbar.

    It belongs to no document yet, and HoloViews no longer refers to it. `picked` is called with a
    marker's facts when it is clicked.
    """
    figure = _render(chart)
    for renderer in figure.renderers:
        # Nothing here fades or is highlighted, and these copies are most of a figure to send.
        renderer.update(**dict.fromkeys(_SPARE_GLYPHS))
    # HoloViews names ranges after their dimensions, such as "time". The page has those names.
    for model in figure.references():
        model.name = None
        _use_page_font(model)
    tools = _tools(figure, chart, picked)
    figure.update(
        name=name,
        title=None,
        toolbar=Toolbar(tools=tools),
        toolbar_location=None,
        sizing_mode="stretch_both",
        width=None,
        height=None,
        min_border_left=_LEFT_BORDER,
        min_border_right=14,
        min_border_top=6,
        min_border_bottom=0,
        styles={"container-type": "inline-size"},
    )
    if chart.x.scale == "east":
        # A map keeps its shape, whatever that of its place.
        shape = figure.frame_width / figure.frame_height
        figure.update(frame_width=None, frame_height=None)
        figure.styles |= {"aspect-ratio": f"{shape:.3f}", "width": "auto", "max-width": "100%"}
    for legend in figure.legend:
        legend.stylesheets = [_WRAPPING_LEGEND]
    _style_axes(figure, chart)
    return figure


def _render(chart: Chart) -> Plot:
    """Have HoloViews make a chart's Bokeh figure."""
    with using_holoviews():
        from holoviews.plotting.bokeh import BokehRenderer

        # `hv.render` would use the renderer that a notebook's settings live on. It would also set
        # the theme of Bokeh's current document, and leave that holding every plot ever made.
        renderer = BokehRenderer.instance(mode="server", webgl=False)
        return renderer.get_plot(as_elements(chart, for_notebook=False), doc=Document()).state


def _use_page_font(model: Model) -> None:
    """Set all of a model's text in the page's font.

    Bokeh names Helvetica alone, for which Firefox on Linux falls back to a serif.
    """
    # A glyph would take a bare string for the name of a column.
    font = value(FONT) if isinstance(model, Glyph) else FONT
    font_properties = [name for name in model.properties() if name.endswith("text_font")]
    model.update(**dict.fromkeys(font_properties, font))


def _style_axes(figure: Plot, chart: Chart) -> None:
    """Thin the ticks to suit a small figure, and add the years to the label of a time axis."""
    if not chart.x.ticks:
        figure.xaxis.major_label_policy = NoOverlap(min_distance=X_LABEL_GAP)
    for axis in figure.axis:
        if isinstance(axis.ticker, BasicTicker):
            axis.ticker.desired_num_ticks = 4
    if chart.x.scale == "time" and (chart.series or chart.field):
        x_span, _ = spans_of(chart)
        figure.xaxis.axis_label = time_label(x_span, chart.x.label)


def _tools(figure: Plot, chart: Chart, picked: Picked | None) -> list[Tool]:
    """Choose a figure's tools: hovering, and clicking if there is a `picked` to call.

    Panning and wheel zoom are left out, as they would take the page's scrolling.
    """
    tools = [tool for tool in figure.tools if isinstance(tool, HoverTool)]
    for hover in tools:
        hover.limit = 1
    if picked and chart.series:
        tools.append(_tap_tool(figure, chart, picked))
    return tools


def _tap_tool(figure: Plot, chart: Chart, picked: Picked) -> TapTool:
    """Make the tool by which a chart's markers can be clicked."""
    # The series are drawn in order, after any field.
    renderers = figure.renderers[-len(chart.series) :]
    clickable = []
    for series, renderer in zip(chart.series, renderers, strict=True):
        if series.shape == "marker":
            _report_clicks(renderer, series, picked)
            clickable.append(renderer)
    return TapTool(renderers=clickable)


def _report_clicks(renderer: GlyphRenderer, series: Series, picked: Picked) -> None:
    """Call `picked` with the facts of each marker of a series that is clicked."""

    def report(attr: str, old: list[int], new: list[int]) -> None:
        if new:
            marker = new[0]
            picked({heading: texts[marker] for heading, texts in series.facts.items()})

    renderer.data_source.selected.on_change("indices", report)
