"""The Learn tab."""

from functools import partial
from html import escape
from typing import Any

import panel as pn
from bokeh.events import Pan, Tap

from dashboard.page import LatestOnly, State
from dashboard.plotting import LayeredPlot, Picture
from dashboard.tabs.learn._state import LessonState
from dashboard.tabs.learn._steps import STEPS, Knob, Step
from dashboard.tabs.learn._typeset import typeset
from dashboard.widgets import (
    Button,
    Control,
    Controls,
    Menu,
    Select,
    Slider,
    Tick,
    html,
)

# Beside each other on a wide screen. On a narrow one the picture comes first, where it is seen.
_LAYOUT = """
:host { display: grid !important; grid-template: "title picture" auto "words picture" 1fr /
  minmax(0, 490px) minmax(55%, 1fr); column-gap: 16px; padding: 0 10px; }
@media (max-width: 900px) {
  :host { grid-template: "title" auto "picture" auto "words" auto / minmax(0, 1fr); padding: 0;
    height: auto !important; flex: none !important; }
}
"""
_NARROW = (
    "@media (max-width: 900px) {{ :host {{ height: {} !important; flex: none !important; }} }}"
)


def _widget(knob: Knob) -> Control:
    if knob.choices is None:
        return Tick(knob.label, knob.value)
    kind = Select if isinstance(knob.choices, dict) else Slider
    return kind(knob.label, knob.choices, knob.value)


class Learn(pn.viewable.Viewer):
    def __init__(self, shared: State, state: LessonState) -> None:
        super().__init__()
        self._state, self._job = state, LatestOnly(shared.page, shared.tell)
        self._picture_plot = LayeredPlot("lesson", font=15)
        self._picture_plot.plot.on_event(Tap, self._tapped)
        self._picture_plot.plot.on_event(Pan, self._move_centre)
        self._menu = Menu(
            {
                f"{number} {step.title.removeprefix('The ').capitalize()}": number
                for number, step in enumerate(STEPS, 1)
            }
        ).linked(state.param.step)
        self._title = html(size=22, styles={"grid-area": "title"}, margin=(10, 10, 4, 10))
        self._idea, self._question = html(size=17, css_classes=["idea"]), html(size=17)
        self._equation = html(css_classes=["equation"], margin=(14, 10), min_height=60)
        self._caption = html(size=16, css_classes=["caption"], margin=(4, 10), min_height=46)
        self._controls = pn.Column(sizing_mode="stretch_width", min_height=56)
        self._back, self._next = (
            Button(label, partial(state.turn, by), look=look)
            for label, by, look in (("Back", -1, "large"), ("Next", 1, "large main"))
        )
        self._widgets: dict[str, Any] = {}
        self._spikes: tuple[tuple[float, float], ...] = ()
        self._open()
        state.param.watch(self._open, "step")

    @property
    def _step(self) -> Step:
        step: Step = STEPS[self._state.step - 1]
        return step

    def _open(self, *_: Any) -> None:
        step, number = self._step, self._state.step
        self._spikes = ()
        self._back.disabled, self._next.disabled = number == 1, number == len(STEPS)
        self._title.object, self._idea.object = f"<b>{escape(step.title)}</b>", escape(step.idea)
        self._question.object = (
            f"<b>{escape(step.question)}</b><details style='margin-top:6px'><summary "
            "style='cursor:pointer;color:#0b4f79'>Show the "
            f"answer</summary>{escape(step.answer)}</details>"
        )
        self._widgets = {
            name: _widget(knob).on_change(self._draw) for name, knob in step.controls.items()
        }
        clear = Button("Remove my spikes", partial(self._set_spikes, ()), visible=step.takes_spikes)
        self._controls.objects = [Controls(*self._widgets.values(), clear, arrangement="row")]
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
            slider.value = min(max(round(event.x * 20) / 20, slider.span[0]), slider.span[1])

    def __panel__(self) -> Any:
        words = pn.Column(
            self._idea,
            self._equation,
            self._question,
            Controls(self._back, self._next, arrangement="row", margin=(14, 10)),
            sizing_mode="stretch_width",
            styles={"grid-area": "words"},
        )
        plot = self._picture_plot.layout
        plot.stylesheets = [_NARROW.format("max(42vh, 260px)")]
        picture = pn.Column(
            self._controls,
            pn.pane.Bokeh(plot, sizing_mode="stretch_both", min_height=260),
            self._caption,
            sizing_mode="stretch_both",
            styles={"grid-area": "picture"},
            stylesheets=[_NARROW.format("max-content")],
        )
        body = pn.Column(
            self._title, picture, words, sizing_mode="stretch_both", stylesheets=[_LAYOUT]
        )
        return pn.Column(Controls(self._menu), body, sizing_mode="stretch_both")
