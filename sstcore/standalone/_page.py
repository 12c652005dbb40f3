"""The page: Bokeh figures whose sources a small script fills from the packed fits."""

from importlib.resources import files

import numpy as np
from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.layouts import column, row
from bokeh.models import (
    BasicTicker,
    CategoricalSlider,
    ColumnDataSource,
    CustomJS,
    DatetimeTickFormatter,
    Div,
    GlyphRenderer,
    HoverTool,
    Legend,
    NoOverlap,
    Range1d,
)
from bokeh.plotting import figure
from bokeh.resources import INLINE, Resources

from sstcore.basics import Drifter, Times, __version__, simulated_note
from sstcore.fit_plots import Scene, labels, milliseconds, palette
from sstcore.fitting import FitResult
from sstcore.standalone._grid import CODES, MEASURES, Grid, Packed, Readings

# What the plots draw from, by the names that show_fit.js knows them by.
_Sources = dict[str, ColumnDataSource]

_SLIDER_TITLES = {
    "order": "Polynomial order P",
    "harmonics": "Daily harmonics N",
    "outlier_factor": "Outlier factor D",
    "bandwidth": "Bandwidth h (days)",
}
_METHOD_CREDITS = {
    "lowess": "the robust local regression of Elipot et al. (2022), doi:10.1038/s41597-022-01670-2",
    "adaptive": "its own adaptive method",
}
_TIME_TOOLTIP = ("time", "@time{%F %H:%M} UTC")
_HOUR_MILLISECONDS = 3_600_000
# The height at which each part's flags are drawn.
_FLAG_ROWS = {"sst2": 0, "sst1": 1, "sst": 2}
_FONT = {"font-family": "system-ui, sans-serif"}
# Bokeh would link the scripts of every model that has been imported, such as Panel's. The file must
# stand alone, so it gets BokehJS and nothing else.
_TEMPLATE = """
{% block css_resources %}{% endblock %}
{% block js_resources %}
{% for script in scripts %}<script>{{ script }}</script>{% endfor %}
{% endblock %}
{% block postamble %}<style>html, body { height: 100%; margin: 0 }</style>{% endblock %}
"""


def make_page(
    drifter: Drifter,
    opening: FitResult,
    scene: Scene,
    hours: Times,
    readings: Readings,
    grid: Grid,
    packed: Packed,
) -> str:
    """Lay out the page, and give its HTML. `scene` shows the `opening` fit, and sets the scales."""
    sources = _empty_sources()
    time_range = _time_range(hours, readings)
    sst_limits = scene.y_limits("sst", ("sst", "sst1"))
    temperature = _temperature_plot(sources, time_range, sst_limits, scene)
    anomaly = _anomaly_plot(sources, time_range, scene.y_limits("anomaly", ("sst2",)))
    sliders = [
        _slider(name, values, getattr(opening.parameters, name)) for name, values in grid.items()
    ]
    title = f"Drifter {drifter.id}{simulated_note(drifter)}"
    summary = _text("", "13px", name="summary")
    script_variables = {
        "sources": sources,
        "sliders": sliders,
        "summary": summary,
        "packed": packed,
        "hours": milliseconds(hours),
        "readings": {"time": milliseconds(readings.time), "sst": readings.sst},
        "limits": [float(limit) for limit in sst_limits],
        "flags": {"rows": _FLAG_ROWS, "colours": palette.FLAGS, "labels": palette.FLAG_LABELS},
    }
    script = files(__package__).joinpath("show_fit.js").read_text("utf-8")
    show_fit = CustomJS(args=script_variables, code=script)
    for slider in sliders:
        slider.js_on_change("value", show_fit)
    credit = (
        f"Made by sstcore {__version__} with {_METHOD_CREDITS[opening.parameters.method]}. "
        "Each setting was fitted on the whole record, with a resolution of "
        f"{opening.resolution:g} °C. Scroll to zoom."
    )
    layout = column(
        row(
            _text(title, "20px"),
            summary,
            sizing_mode="stretch_width",
            styles={"align-items": "baseline", "flex-wrap": "wrap"},
        ),
        row(*sliders, sizing_mode="stretch_width"),
        temperature,
        anomaly,
        _flag_plot(sources, time_range),
        _text(credit, "12px"),
        sizing_mode="stretch_both",
    )
    document = Document()
    document.add_root(layout)
    document.js_on_event("document_ready", show_fit)
    return _as_html(document, title)


def _as_html(document: Document, title: str) -> str:
    """Write a document as a page that holds Bokeh's scripts."""
    scripts = Resources(mode="inline", components=["bokeh", "bokeh-widgets"]).js_raw
    html: str = file_html(
        document, INLINE, title, template=_TEMPLATE, template_variables={"scripts": scripts}
    )
    return html


def _empty_sources() -> _Sources:
    """Make the sources, with their columns but no rows. The script fills them."""
    sources = {
        "hourly": _source("hourly", "time", *MEASURES, *CODES),
        "kept": _source("kept", "time", "sst"),
        "outliers": _source("outliers", "time", "sst", "drawn", "marker"),
        "doubtful": _source("doubtful", "start", "end"),
        "flags": _source("flags", "time", "row", "colour", "meaning"),
    }
    for part in palette.PARTS:
        sources[part] = _source(f"band_{part}", "time", "edge")
    return sources


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def _time_range(hours: Times, readings: Readings) -> Range1d:
    """Make the range that the plots share. It cannot be zoomed or panned beyond the data."""
    times = milliseconds(np.r_[hours, readings.time])
    return Range1d(
        times.min() - _HOUR_MILLISECONDS,
        times.max() + _HOUR_MILLISECONDS,
        name="time",
        bounds="auto",
    )


def _slider(name: str, values: list[float], opening_value: float) -> CategoricalSlider:
    """Make the slider of one setting, which stops only at the values that were fitted."""
    return CategoricalSlider(
        title=_SLIDER_TITLES[name],
        categories=[f"{value:g}" for value in values],
        value=f"{opening_value:g}",
        name=name,
        sizing_mode="stretch_width",
        margin=(4, 16),
    )


def _text(text: str, size: str, name: str | None = None) -> Div:
    """Show plain text, whatever it holds."""
    styles = _FONT | {"font-size": size}
    return Div(
        text=text, render_as_text=True, disable_math=True, styles=styles, name=name, margin=(6, 16)
    )


def _time_plot(
    name: str, time_range: Range1d, limits: tuple[float, float], **sizing: object
) -> figure:
    """Make an empty plot against time, with a legend above it and its time axis hidden."""
    plot = figure(
        name=name,
        x_range=time_range,
        y_range=Range1d(*limits),
        x_axis_type="datetime",
        tools="xpan,xwheel_zoom,box_zoom,reset",
        active_scroll="xwheel_zoom",
        toolbar_location=None,
        min_border_left=90,
        min_border_right=40,
        **sizing,
    )
    plot.toolbar.logo = None
    plot.xaxis.visible = False
    plot.xaxis.ticker.desired_num_ticks = 10
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.minor_tick_line_color = None
    legend = Legend(
        orientation="horizontal",
        click_policy="hide",
        border_line_color=None,
        padding=0,
        spacing=12,
        margin=4,
    )
    plot.add_layout(legend, "above")
    return plot


def _draw_estimate(plot: figure, sources: _Sources, part: str) -> None:
    """Draw one part of the estimate as a line within its band."""
    colour = palette.PARTS[part]
    label = f"{palette.PART_NAMES[part]} ± 2 errors"
    plot.patch(
        "time",
        "edge",
        source=sources[part],
        color=colour,
        fill_alpha=0.22,
        line_color=None,
        legend_label=label,
    )
    line = plot.line(
        "time", part, source=sources["hourly"], color=colour, line_width=2, legend_label=label
    )
    tooltips = [
        _TIME_TOOLTIP,
        (palette.PART_NAMES[part], f"@{part}{{0.000}} ± @err_{part}{{0.000}} °C"),
        ("flag", f"@flg_{part}"),
    ]
    _add_hover(plot, [line], tooltips)


def _add_swatch(plot: figure, colour: str, label: str) -> None:
    """Add a colour to the legend. Bokeh draws none for a glyph with no data, so this has a NaN."""
    plot.scatter([np.nan], [np.nan], marker="square", size=12, color=colour, legend_label=label)


def _add_hover(
    plot: figure, renderers: list[GlyphRenderer], tooltips: list[tuple[str, str]]
) -> None:
    """Show tooltips over these glyphs, with no button in the toolbar."""
    hover = HoverTool(
        renderers=renderers, tooltips=tooltips, formatters={"@time": "datetime"}, visible=False
    )
    plot.add_tools(hover)


def _temperature_plot(
    sources: _Sources, time_range: Range1d, limits: tuple[float, float], scene: Scene
) -> figure:
    """Plot the observations and outliers, with total and non-diurnal SST."""
    plot = _time_plot("temperature", time_range, limits, sizing_mode="stretch_both", min_height=260)
    plot.toolbar_location = "right"
    plot.yaxis.axis_label = "SST (°C)"
    shading = {"color": palette.DOUBT, "fill_alpha": 0.35, "line_color": None}
    plot.vstrip("start", "end", source=sources["doubtful"], **shading)
    _add_swatch(plot, palette.DOUBT, labels.DOUBTFUL)
    for part in ("sst1", "sst"):
        _draw_estimate(plot, sources, part)
    if len(scene.marked["time"]):
        plot.scatter(
            milliseconds(scene.marked["time"]),
            scene.marked["sst"],
            size=4,
            color=palette.MARKED,
            legend_label=labels.MARKED,
        )
    dots = plot.scatter(
        "time",
        "sst",
        source=sources["kept"],
        size=4,
        color=palette.OBSERVATION,
        legend_label=labels.OBSERVATIONS["sst"],
    )
    outliers = plot.scatter(
        "time",
        "drawn",
        source=sources["outliers"],
        marker="marker",
        size=9,
        line_width=2,
        color=palette.OUTLIER,
    )
    # As in `_add_swatch`, a glyph of its own keeps outliers in the legend when there are none.
    label = f"{labels.OUTLIER} (▲▼ {labels.OFF_SCALE})"
    plot.scatter(
        [np.nan], [np.nan], marker="x", line_width=2, color=palette.OUTLIER, legend_label=label
    )
    _add_hover(plot, [dots, outliers], [_TIME_TOOLTIP, ("observation", "@sst{0.000} °C")])
    return plot


def _anomaly_plot(sources: _Sources, time_range: Range1d, limits: tuple[float, float]) -> figure:
    """Plot the diurnal anomaly."""
    plot = _time_plot("anomaly", time_range, limits, sizing_mode="stretch_width", height=190)
    plot.yaxis.axis_label = "Anomaly (°C)"
    _draw_estimate(plot, sources, "sst2")
    return plot


def _flag_plot(sources: _Sources, time_range: Range1d) -> figure:
    """Plot a strip of flags for each part, over the time axis that serves all the plots."""
    plot = _time_plot(
        "flag_strip", time_range, (-0.5, 2.5), sizing_mode="stretch_width", height=150
    )
    cells = plot.rect(
        "time",
        "row",
        width=_HOUR_MILLISECONDS,
        height=0.85,
        source=sources["flags"],
        color="colour",
    )
    _add_hover(plot, [cells], [_TIME_TOOLTIP, ("flag", "@meaning")])
    for flag, colour in enumerate(palette.FLAGS):
        _add_swatch(plot, colour, f"flag {flag}")
    plot.yaxis.ticker = BasicTicker(min_interval=1, num_minor_ticks=0)
    plot.yaxis.major_label_overrides = {
        height: palette.PART_NAMES[part] for part, height in _FLAG_ROWS.items()
    }
    plot.grid.visible = False
    formats = DatetimeTickFormatter(days="%d %b %Y", hours="%d %b %H:%M", months="%b %Y")
    plot.xaxis.update(visible=True, axis_label="Time (UTC)", formatter=formats)
    plot.xaxis.major_label_policy = NoOverlap(min_distance=8)
    return plot
