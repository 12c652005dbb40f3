"""HoloViews plots in the dashboard's style, rendered off the event loop."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import holoviews as hv
from holoviews.plotting.bokeh import BokehRenderer

_Arguments = ParamSpec("_Arguments")

hv.Store.set_current_backend("bokeh")
# HoloViews keeps each plot's options in one global store.
_building = threading.RLock()


def one_at_a_time(make: Callable[_Arguments, Any]) -> Callable[_Arguments, Any]:
    @wraps(make)
    def locked(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Any:
        with _building:
            return make(*arguments, **options)

    return locked


def render(plot: Any, name: str, title: str, **options: Any) -> Any:
    """A Bokeh figure. The title is ours: HoloViews would read braces in it as a format."""
    style: dict[str, Any] = {
        "responsive": True,
        "show_grid": True,
        "toolbar": None,
        "default_tools": [],
        "active_tools": [],
    }
    style |= {"fontsize": {"labels": 9, "ticks": 9, "legend": 9, "title": 10}, "shared_axes": False}
    renderer = BokehRenderer.instance()
    # Otherwise it themes the current document, which on this thread may be any visitor's.
    renderer.notebook_context = True
    figure = renderer.get_plot_state(plot.opts(**(style | options)))
    figure.update(
        name=name,
        title=title,
        sizing_mode="stretch_both",
        min_width=200,
        min_height=170,
        max_height=480,
    )
    figure.axis.axis_label_text_font_style = "normal"
    figure.axis.minor_tick_line_color = None
    figure.toolbar.update(active_drag=None, active_scroll=None)
    for legend in figure.legend:
        legend.update(
            padding=3,
            spacing=0,
            margin=3,
            label_height=13,
            glyph_height=13,
            background_fill_alpha=0.7,
        )
    return figure
