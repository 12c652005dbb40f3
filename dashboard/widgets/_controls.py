"""Buttons, menus and sliders. Each is a few values here; `Controls` draws any number of them.

A Panel component costs the server some 10 ms for every visitor, so a group shares one.
"""

import json
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any, ClassVar, Self

import panel as pn
import param
from panel.custom import JSComponent

_MOST_MATCHES = 200


class Control(param.Parameterized):
    """`look` is any of the classes in controls.css. Alone in a layout, it is its own group."""

    label = param.String()
    value = param.Parameter()
    help = param.String()
    look = param.String()
    disabled = param.Boolean(False)
    visible = param.Boolean(True)

    def __init__(self, label: str = "", value: Any = None, **options: Any) -> None:
        super().__init__(label=label, value=value, **options)

    def linked(self, parameter: Any) -> Self:
        """Keep the value equal to another object's parameter."""
        owner, name = parameter.owner, parameter.name
        self.value = getattr(owner, name)
        self.on_change(lambda value: setattr(owner, name, value))
        owner.param.watch(lambda _: setattr(self, "value", getattr(owner, name)), name)
        return self

    def on_change(self, changed: Callable[[Any], Any]) -> Self:
        self.param.watch(lambda event: changed(event.new), "value")
        return self

    def describe(self) -> dict[str, Any]:
        """What the browser needs to draw it."""
        names = ("label", "value", "help", "look", "disabled", "visible")
        return {"kind": type(self).__name__} | {name: getattr(self, name) for name in names}

    def receive(self, value: Any) -> None:
        """Take what the browser sent, which may be anything."""

    def __panel__(self) -> Any:
        return Controls(self)


class Note(Control):
    """Small print, which is the `label`."""


class Fragment(Control):
    """Our own HTML, which is the `label`. Text from a file or a user must have been escaped."""


class Button(Control):
    """`face` is shown in place of the label, which is then left to screen readers and hovering."""

    def __init__(self, label: str, action: Callable[[], Any], face: str = "", **options: Any):
        super().__init__(label, face, **options)
        self._action = action

    def receive(self, value: Any) -> None:
        self._action()


class Tick(Control):
    def receive(self, value: Any) -> None:
        self.value = bool(value)


class Text(Control):
    """The value follows the typing. `entered` is called on Enter, and `left` on leaving too."""

    def __init__(
        self,
        label: str,
        value: str = "",
        example: str = "",
        entered: Callable[[str], Any] | None = None,
        left: Callable[[str], Any] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(label, value, **options)
        self._example, self._actions = example, {"enter": entered or left, "leave": left}

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"example": self._example}

    def receive(self, value: Any) -> None:
        self.value, how = map(str, value)
        if action := self._actions.get(how):
            action(self.value)


class Select(Control):
    """`choices` maps what is shown to the value that it stands for."""

    def __init__(self, label: str, choices: dict[str, Any], value: Any = None, **options: Any):
        known = value in choices.values()
        super().__init__(label, value if known else next(iter(choices.values())), **options)
        self._choices = choices

    @classmethod
    def of(cls, parameter: Any, label: str) -> Self:
        return cls(label, dict(parameter.names)).linked(parameter)

    def describe(self) -> dict[str, Any]:
        shown = next(text for text, value in self._choices.items() if value == self.value)
        return super().describe() | {"value": shown, "choices": list(self._choices)}

    def receive(self, value: Any) -> None:
        self.value = self._choices.get(str(value), self.value)


class Menu(Select):
    """A row of tabs. Given only their names, its value is the number of the one on show."""

    def __init__(self, choices: Iterable[str] | dict[str, Any], **options: Any) -> None:
        numbered = {name: number for number, name in enumerate(choices)}
        super().__init__("", choices if isinstance(choices, dict) else numbered, **options)


class Slider(Control):
    """`span` is its start, end and step. A whole step gives whole values."""

    def __init__(
        self, label: str, span: tuple[float, float, float], value: float = 0, **options: Any
    ) -> None:
        super().__init__(label, value, **options)
        self.span = span

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"span": self.span}

    def receive(self, value: Any) -> None:
        start, end, step = self.span
        self.value = type(step)(min(end, max(start, float(value))))


class Search(Control):
    """One of `names`, of which there may be too many to send. `blank` is the name of none."""

    matches = param.List()

    def __init__(
        self, label: str, names: Callable[[], Iterable[str]], blank: str = "", **options: Any
    ) -> None:
        super().__init__(label, "", **options)
        self._names, self._blank = names, blank

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"matches": self.matches, "blank": self._blank}

    def receive(self, value: Any) -> None:
        text, how = map(str, value)
        found = (name for name in self._names() if text.lower() in name.lower())
        if how == "type":
            self.matches = list(islice(found, _MOST_MATCHES))
            return
        if text in self._names() or (self._blank and not text):
            self.value = text
        elif how == "enter" and text:
            self.value = next(found, self.value)
        self.matches = []


class Controls(JSComponent):
    """`arrangement` is "column", "row", or "dialog", which calls `closed` when it is dismissed."""

    # As JSON, which Bokeh passes on far faster than nested lists.
    described = param.String()
    arrangement = param.String()

    _stylesheets: ClassVar = [Path(__file__).with_name("controls.css").read_text("utf-8")]
    _esm = Path(__file__).with_name("controls.js").read_text("utf-8")

    def __init__(
        self,
        *controls: Control,
        arrangement: str = "column",
        closed: Callable[[], Any] | None = None,
        **options: Any,
    ) -> None:
        self._controls, self._closed = controls, closed
        # The browser takes a value only when its stamp changes. An echo would undo a later move.
        self._stamps, self._heard = [0] * len(controls), -1
        options = {"sizing_mode": "stretch_width", "margin": (4, 10)} | options
        super().__init__(arrangement=arrangement, described=self._describe(), **options)
        for control in controls:
            control.param.watch(self._changed, list(control.param))

    def _describe(self) -> str:
        stamped = zip(self._controls, self._stamps, strict=True)
        return json.dumps([each.describe() | {"stamp": stamp} for each, stamp in stamped])

    def _changed(self, *events: Any) -> None:
        at, names = self._controls.index(events[0].obj), {event.name for event in events}
        echo = at == self._heard and not isinstance(events[0].obj, Search)
        self._stamps[at] += "value" in names and not echo
        if names != {"value"} or not echo:
            self.described = self._describe()

    def _handle_msg(self, message: dict[str, Any]) -> None:
        # A message can arrive without the document's lock, which plots need unless it is held.
        with pn.io.hold():
            if "at" not in message:
                if self._closed:
                    self._closed()
            elif not (control := self._controls[message["at"]]).disabled:
                self._heard = message["at"]
                try:
                    control.receive(message["value"])
                finally:
                    self._heard = -1
