"""The four sliders, and the rarer options."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bokeh.models import Column, LayoutDOM

from dashboard.page import State
from dashboard.widgets import (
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
_ESTIMATED = "Leave empty to estimate it. The maker's figure is better, if you have it."
_ALARM = "#a33b00"


class _Setting(NamedTuple):
    label: str
    span: SliderRange
    help: str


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
_NOT_ADAPTIVE = ("order", "bandwidth")


def model_settings(state: State, more_options: Callable[[], list[LayoutDOM]]) -> list[Any]:
    """Make the sidebar's controls for the model, and a folded section with `more_options`."""
    sliders = {name: _slider_with_help(state, name) for name in _ALWAYS_SHOWN}
    method = select("Method", state.param.method, sizing_mode="stretch_width")
    rule = select("Outlier rule", state.param.outliers, sizing_mode="stretch_width")

    def follow_method(*_: object) -> None:
        adaptive = state.method == "adaptive"
        rule.disabled = adaptive
        for name in _NOT_ADAPTIVE:
            control, help = sliders[name]
            control.disabled = adaptive
            help.text = _DOES_NOT_APPLY if adaptive else _SETTINGS[name].help

    def options() -> list[Column]:
        iterations = column(*_slider_with_help(state, "iterations"), gap=0, margin=0)
        return [column(iterations, _resolution_field(state), *more_options())]

    follow_method()
    state.param.watch(follow_method, "method")
    reset = button(
        "Paper's settings",
        state.use_settings,
        styles={"--height": "26px"},
        sizing_mode="stretch_width",
    )
    controls = column(
        *(part for parts in sliders.values() for part in parts),
        row(method, rule, wrap=False, margin=(0, 0, 6, 0), styles={"--height": "26px"}),
        reset,
        gap=0,
    )
    return [controls, folded("More options", options)]


def _slider_with_help(state: State, name: str) -> list[LayoutDOM]:
    setting = _SETTINGS[name]
    control = slider(
        setting.label,
        state.param[name],
        setting.span,
        css_classes=[f"slider-{name}"],
        sizing_mode="stretch_width",
    )
    return [control, note(setting.help, margin=(-2, 0, 5, 0))]


def _resolution_field(state: State) -> Column:
    help = note(_ESTIMATED)

    def apply(text: str) -> None:
        try:
            state.resolution = float(text.replace(",", ".")) if text.strip() else None
            help.update(text=_ESTIMATED, styles=help.styles | {"color": MUTED})
        except ValueError:
            help.update(text="Give a number from 0 to 10.", styles=help.styles | {"color": _ALARM})

    given = "" if state.resolution is None else f"{state.resolution:g}"
    field = text_field("Resolution (°C)", given, finished=apply, sizing_mode="stretch_width")
    return column(field, help, gap=0, margin=0)
