"""The Learn tab."""

from functools import partial
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.events import Pan, Tap

from dashboard.page import LatestOnly, State
from dashboard.plotting import LayeredPlot, Picture
from dashboard.tabs.learn._state import LessonState
from dashboard.tabs.learn._steps import STEPS, Control, Step
from dashboard.tabs.learn._typeset import typeset
from dashboard.widgets import button, html, section_menu


def _widget(control: Control, count: int) -> Any:
    style = {
        "label": control.label,
        "value": control.value,
        "width": 290 if count < 3 else 200,
        "margin": (6, 20),
        "align": "center",
    }
    if control.choices is None:
        return pmui.Checkbox(**style)
    if isinstance(control.choices, dict):
        return pmui.Select(options=control.choices, size="small", **style)
    start, end, step = control.choices
    kind = pmui.IntSlider if isinstance(step, int) else pmui.FloatSlider
    return kind(start=start, end=end, step=step, **style)


class Learn(pn.viewable.Viewer):
    def __init__(self, shared: State, state: LessonState) -> None:
        super().__init__()
        self._state, self._job = state, LatestOnly(shared.page, shared.tell)
        self._picture_plot = LayeredPlot("lesson", font=15)
        self._picture_plot.plot.on_event(Tap, self._tapped)
        self._picture_plot.plot.on_event(Pan, self._move_centre)
        self._menu = section_menu(
            [
                f"{number} {step.title.removeprefix('The ').capitalize()}"
                for number, step in enumerate(STEPS, 1)
            ]
        )
        self._idea, self._question = html(size=17, css_classes=["idea"]), html(size=17)
        self._equation = html(css_classes=["equation"], margin=(14, 10), min_height=60)
        self._caption = html(size=16, css_classes=["caption"], margin=(4, 20), min_height=46)
        self._controls = pn.Row(sizing_mode="stretch_width", height=76)
        self._back, self._next = (
            button(label, partial(state.turn, by), size="medium", variant=variant)
            for label, by, variant in (("Back", -1, "outlined"), ("Next", 1, "contained"))
        )
        self._widgets: dict[str, Any] = {}
        self._spikes: tuple[tuple[float, float], ...] = ()
        self._open()
        state.param.watch(self._open, "step")
        self._menu.param.watch(lambda event: setattr(state, "step", event.new + 1), "active")

    @property
    def _step(self) -> Step:
        step: Step = STEPS[self._state.step - 1]
        return step

    def _open(self, *_: Any) -> None:
        step, number = self._step, self._state.step
        self._menu.active, self._spikes = number - 1, ()
        self._back.disabled, self._next.disabled = number == 1, number == len(STEPS)
        self._idea.object = (
            f'<h2 style="margin:10px 0">{escape(step.title)}</h2>{escape(step.idea)}'
        )
        self._question.object = (
            f"<b>{escape(step.question)}</b><details style='margin-top:6px'><summary "
            "style='cursor:pointer;color:#0b4f79'>Show the "
            f"answer</summary>{escape(step.answer)}</details>"
        )
        self._widgets = {
            name: _widget(control, len(step.controls)) for name, control in step.controls.items()
        }
        for widget in self._widgets.values():
            widget.param.watch(self._draw, "value")
        clear = (
            [button("Remove my spikes", partial(self._set_spikes, ()))] if step.takes_spikes else []
        )
        self._controls.objects = [*self._widgets.values(), *clear]
        self._draw()

    def _draw(self, *_: Any) -> None:
        values = {name: widget.value for name, widget in self._widgets.items()}
        values |= {"spikes": self._spikes} if self._step.takes_spikes else {}
        step = self._step
        self._job.submit(lambda: (step.picture(**values), typeset(step.equation)), self._show)

    def _show(self, made: tuple[Picture, str]) -> None:
        picture, self._equation.object = made
        self._picture_plot.show(picture)
        self._caption.object = escape(picture.caption)

    def _set_spikes(self, spikes: tuple[tuple[float, float], ...]) -> None:
        self._spikes = spikes[-20:]
        self._draw()

    def _tapped(self, event: Tap) -> None:
        if self._step.takes_spikes:
            self._set_spikes((*self._spikes, (event.x, event.y)))
        self._move_centre(event)

    def _move_centre(self, event: Tap | Pan) -> None:
        if slider := self._widgets.get("centre"):
            slider.value = min(max(round(event.x * 20) / 20, slider.start), slider.end)

    def __panel__(self) -> Any:
        words = pn.Column(
            self._idea,
            self._equation,
            self._question,
            pn.Row(self._back, self._next, margin=(10, 6)),
            width=490,
            margin=(0, 10),
        )
        picture = pn.Column(
            self._controls,
            pn.pane.Bokeh(self._picture_plot.layout, sizing_mode="stretch_both", min_height=340),
            self._caption,
            sizing_mode="stretch_both",
        )
        return pn.Column(
            self._menu,
            pn.Row(words, picture, sizing_mode="stretch_both"),
            sizing_mode="stretch_both",
        )
