"""Have HoloViews render a chart, and fit the figure into the page. Any thread may do it."""

from collections.abc import Callable
from dataclasses import replace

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
    Toolbar,
)

from dashboard.live_plots._figures import FONT, time_label
from sstcore.charts import Chart, Series, chart_elements, spans_of, using_holoviews

# Is called with the facts of a marker that was clicked.
Picked = Callable[[dict[str, str]], None]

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

    Parameters
    ----------
    name
        The figure's Bokeh name.
    chart
        What to draw.
    picked
        Called with a marker's facts when it is clicked.

    Returns
    -------
    bokeh.models.Plot
        A figure that belongs to no document yet, and that HoloViews no longer refers to.
    """
    figure = _render(replace(chart, title="", subject=""))
    # HoloViews names ranges after their dimensions, such as "time". The page has those names.
    for model in figure.references():
        model.name = None
        _use_page_font(model)
    # Panning and wheel zoom would take the page's scrolling.
    tools = [tool for tool in figure.tools if isinstance(tool, HoverTool)]
    for hover in tools:
        hover.limit = 1
    if picked and chart.series:
        tools.append(_tap_tool(figure, chart, picked))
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
    for legend in figure.legend:
        legend.stylesheets = [_WRAPPING_LEGEND]
    if not chart.x.ticks:
        figure.xaxis.major_label_policy = NoOverlap(min_distance=6)
    for axis in figure.axis:
        if isinstance(axis.ticker, BasicTicker):
            axis.ticker.desired_num_ticks = 4
    if chart.x.scale == "time" and (chart.series or chart.field):
        span = spans_of(chart)[0]
        figure.xaxis.axis_label = time_label(span, chart.x.label)
    return figure


def _use_page_font(model: Model) -> None:
    """Bokeh names Helvetica alone, for which Firefox on Linux falls back to a serif."""
    fonts = [name for name in model.properties() if name.endswith("text_font")]
    model.update(**dict.fromkeys(fonts, value(FONT) if isinstance(model, Glyph) else FONT))


def _render(chart: Chart) -> Plot:
    with using_holoviews():
        from holoviews.plotting.bokeh import BokehRenderer

        # `hv.render` would use the renderer that a notebook's settings live on. It would also set
        # the theme of Bokeh's current document, and leave that holding every plot ever made.
        renderer = BokehRenderer.instance(mode="server", webgl=False)
        return renderer.get_plot(chart_elements(chart), doc=Document()).state


def _tap_tool(figure: Plot, chart: Chart, picked: Picked) -> TapTool:
    # The series are drawn in order, after any field.
    renderers = figure.renderers[-len(chart.series) :]
    clickable = []
    for series, renderer in zip(chart.series, renderers, strict=True):
        if series.shape == "marker":
            _report_clicks(renderer, series, picked)
            clickable.append(renderer)
    return TapTool(renderers=clickable)


def _report_clicks(renderer: GlyphRenderer, series: Series, picked: Picked) -> None:
    def selected(attr: str, old: list[int], new: list[int]) -> None:
        if new:
            picked({heading: texts[new[0]] for heading, texts in series.facts.items()})

    # The ring shows the choice, so the other markers need not fade.
    renderer.nonselection_glyph = None
    renderer.data_source.selected.on_change("indices", selected)
