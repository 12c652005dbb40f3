"""The four sliders, and the rarer options."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import panel as pn
from bokeh.models import Column, Div, LayoutDOM, Slider

from dashboard.page import State
from dashboard.widgets import (
    ALARM,
    MUTED,
    SliderRange,
    button,
    column,
    folded,
    note,
    row,
    select,
    slider,
    text_field,
)

_DOES_NOT_APPLY = "Does not apply to the adaptive method."
_RESOLUTION_HELP = "Leave empty to estimate it. The maker's figure is better, if you have it."


class _Setting(NamedTuple):
    """How one of the model's settings is offered."""

    label: str
    span: SliderRange
    help: str


class _SliderWithHelp(NamedTuple):
    """A slider, and the line of help beneath it."""

    slider: Slider
    help: Div


_SETTINGS = {
    "order": _Setting("Polynomial order P", SliderRange(0, 3, 1), "Higher follows faster changes."),
    "harmonics": _Setting(
        "Daily harmonics N", SliderRange(0, 6, 1), "More fit sharper daily peaks."
    ),
    "outlier_factor": _Setting(
        "Outlier factor D", SliderRange(2, 30, 1.0), "Lower rejects more observations."
    ),
    "bandwidth": _Setting(
        "Bandwidth h (days)", SliderRange(0.25, 1.95, 0.05), "Half the window. Wider is smoother."
    ),
    "iterations": _Setting(
        "Robust iterations", SliderRange(0, 10, 1), "0 keeps every observation."
    ),
}
_ALWAYS_SHOWN = ("order", "harmonics", "outlier_factor", "bandwidth")
_UNUSED_BY_ADAPTIVE = ("order", "bandwidth")


def model_settings(
    state: State, more_options: Callable[[], list[LayoutDOM]]
) -> list[Column | pn.Column]:
    """Make the sidebar's controls for the model, and a folded section with `more_options`."""
    sliders = {name: _slider_with_help(state, name) for name in _ALWAYS_SHOWN}
    method = select("Method", state.param.method, sizing_mode="stretch_width")
    outlier_rule = select("Outlier rule", state.param.outliers, sizing_mode="stretch_width")

    def disable_unused_controls(*_: object) -> None:
        adaptive = state.method == "adaptive"
        outlier_rule.disabled = adaptive
        for name in _UNUSED_BY_ADAPTIVE:
            sliders[name].slider.disabled = adaptive
            sliders[name].help.text = _DOES_NOT_APPLY if adaptive else _SETTINGS[name].help

    def rarer_options() -> list[Column]:
        iterations = column(*_slider_with_help(state, "iterations"), gap=0, margin=0)
        return [column(iterations, _resolution_field(state), *more_options())]

    disable_unused_controls()
    state.param.watch(disable_unused_controls, "method")
    reset = button(
        "Paper's settings",
        state.use_settings,
        styles={"--height": "26px"},
        sizing_mode="stretch_width",
    )
    controls = column(
        *chain.from_iterable(sliders.values()),
        row(method, outlier_rule, wrap=False, margin=(0, 0, 6, 0), styles={"--height": "26px"}),
        reset,
        gap=0,
    )
    return [controls, folded("More options", rarer_options)]


def _slider_with_help(state: State, name: str) -> _SliderWithHelp:
    """Make the slider for the state's parameter of that name."""
    setting = _SETTINGS[name]
    control = slider(
        setting.label,
        state.param[name],
        setting.span,
        css_classes=[f"slider-{name}"],
        sizing_mode="stretch_width",
    )
    return _SliderWithHelp(control, note(setting.help, margin=(-2, 0, 5, 0)))


def _resolution_field(state: State) -> Column:
    """Make the field for the sensor's resolution, whose line of help also reports a bad entry."""
    help = note(_RESOLUTION_HELP)

    def show_help(text: str, color: str) -> None:
        help.update(text=text, styles=help.styles | {"color": color})

    def set_resolution(text: str) -> None:
        try:
            state.resolution = float(text.replace(",", ".")) if text.strip() else None
            show_help(_RESOLUTION_HELP, MUTED)
        except ValueError:
            show_help("Give a number from 0 to 10.", ALARM)

    initial = "" if state.resolution is None else f"{state.resolution:g}"
    field = text_field(
        "Resolution (°C)", initial, finished=set_resolution, sizing_mode="stretch_width"
    )
    return column(field, help, gap=0, margin=0)
