"""The four sliders, and the rarer options."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui
from param.parameterized import Event

from dashboard.page import State
from dashboard.widgets import button, folded, hint, select

_DOES_NOT_APPLY = "Does not apply to the adaptive method."
_SLIDER = {
    "sx": {"& .MuiSlider-thumb, & .MuiSlider-track": {"transition": "none"}},
    "sizing_mode": "stretch_width",
    "size": "small",
    "margin": (6, 16, 0, 16),
}


class ModelSettings(pn.viewable.Viewer):
    def __init__(self, state: State, more_options: Callable[[], list[Any]]) -> None:
        super().__init__()
        self._state, self._more_options = state, more_options

    def _slider(self, kind: Any, name: str, label: str, help: str, **options: Any) -> list[Any]:
        slider = kind.from_param(self._state.param[name], label=label, **_SLIDER, **options)
        # Refits already drop the values that they cannot keep up with, so a short wait will do.
        slider._debounce = 15
        slider.css_classes = [f"slider-{name}"]
        words = hint(help, margin=(-8, 16, 4, 16))

        def follow_method(*_: Any) -> None:
            slider.disabled = self._state.method == "adaptive"
            words.object = _DOES_NOT_APPLY if slider.disabled else help

        if name in ("order", "bandwidth"):
            follow_method()
            self._state.param.watch(follow_method, "method")
        return [slider, words]

    def _outlier_rule(self) -> Any:
        state = self._state
        rule = select(state.param.outliers, "Outlier rule", margin=(8, 10, 2, 10))
        rule.disabled = state.method == "adaptive"
        state.param.watch(
            lambda event: setattr(rule, "disabled", event.new == "adaptive"), "method"
        )
        return rule

    def _resolution(self) -> Any:
        state = self._state
        field = pmui.TextInput(
            label="Resolution (°C)", helper_text="Leave empty to estimate it.", size="small",
            value="" if state.resolution is None else f"{state.resolution:g}",
            sizing_mode="stretch_width", margin=(8, 10),
        )  # fmt: skip

        def apply(event: Event) -> None:
            text = event.new.strip().replace(",", ".")
            try:
                state.resolution = float(text) if text else None
                field.param.update(error_state=False, helper_text="Leave empty to estimate it.")
            except ValueError:
                field.param.update(error_state=True, helper_text="Give a number from 0 to 10.")

        field.param.watch(apply, "value")
        return field

    def _options(self) -> list[Any]:
        return [
            *self._slider(
                pmui.IntSlider, "iterations", "Robust iterations", "0 keeps every observation."
            ),
            self._resolution(),
            *self._more_options(),
        ]

    def __panel__(self) -> Any:
        state, whole, real = self._state, pmui.IntSlider, pmui.FloatSlider
        return pn.Column(
            *self._slider(whole, "order", "Polynomial order P", "Higher follows faster changes."),
            *self._slider(whole, "harmonics", "Daily harmonics N", "More fit sharper daily peaks."),
            *self._slider(
                real, "outlier_factor", "Outlier factor D", "Lower rejects more observations.",
                step=1, format="0[.]0",
            ),
            *self._slider(
                real, "bandwidth", "Bandwidth h (days)", "Half the window. Wider is smoother.",
                step=0.05, end=1.95, format="0.00",
            ),
            select(state.param.method, "Method", margin=(12, 10, 2, 10)),
            self._outlier_rule(),
            button(
                "Paper's settings", state.use_settings,
                sizing_mode="stretch_width", margin=(4, 10),
            ),
            folded("More options", self._options),
            sizing_mode="stretch_width",
        )  # fmt: skip
