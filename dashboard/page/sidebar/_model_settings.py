"""The four sliders, and the rarer options."""

from collections.abc import Callable
from typing import Any

from dashboard.page import State
from dashboard.widgets import (
    Button,
    Control,
    Controls,
    Select,
    Slider,
    Text,
    folded,
)

_DOES_NOT_APPLY = "Does not apply to the adaptive method."
_ESTIMATED = "Leave empty to estimate it. The maker's figure is better, if you have it."
# Each setting's label, span and help.
_SLIDERS = {
    "order": ("Polynomial order P", (0, 3, 1), "Higher follows faster changes."),
    "harmonics": ("Daily harmonics N", (0, 6, 1), "More fit sharper daily peaks."),
    "outlier_factor": ("Outlier factor D", (2, 30, 1.0), "Lower rejects more observations."),
    "bandwidth": ("Bandwidth h (days)", (0.25, 1.95, 0.05), "Half the window. Wider is smoother."),
    "iterations": ("Robust iterations", (0, 10, 1), "0 keeps every observation."),
}


def model_settings(state: State, more_options: Callable[[], list[Control]]) -> list[Any]:
    sliders = {name: _slider(state, name) for name in _SLIDERS if name != "iterations"}
    rule = Select.of(state.param.outliers, "Outlier rule")

    def follow_method(*_: Any) -> None:
        rule.disabled = adaptive = state.method == "adaptive"
        for name in ("order", "bandwidth"):
            words = _DOES_NOT_APPLY if adaptive else _SLIDERS[name][2]
            sliders[name].param.update(disabled=adaptive, help=words)

    def options() -> list[Any]:
        return [Controls(_slider(state, "iterations"), _resolution(state), *more_options())]

    follow_method()
    state.param.watch(follow_method, "method")
    method = Select.of(state.param.method, "Method")
    return [
        Controls(*sliders.values(), method, rule, Button("Paper's settings", state.use_settings)),
        folded("More options", options),
    ]


def _slider(state: State, name: str) -> Slider:
    label, span, help = _SLIDERS[name]
    return Slider(label, span, help=help, look=f"slider-{name}").linked(state.param[name])


def _resolution(state: State) -> Text:
    def apply(text: str) -> None:
        try:
            state.resolution = float(text.replace(",", ".")) if text.strip() else None
            field.param.update(look="", help=_ESTIMATED)
        except ValueError:
            field.param.update(look="alarm", help="Give a number from 0 to 10.")

    given = "" if state.resolution is None else f"{state.resolution:g}"
    field = Text("Resolution (°C)", given, left=apply, help=_ESTIMATED)
    return field
