"""Keys and clicks that carry what was on screen when they were made, which no library does."""

import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
import param
from bokeh.events import ButtonClick
from bokeh.models import Button, CustomJS
from panel.custom import JSComponent

from dashboard.widgets import button

_PASS_ON = "dispatchEvent(new CustomEvent(channel, { detail: command }))"


class PaintedCommands(JSComponent):
    """Calls `run` with each command, and the `subject` that had been painted when it was given."""

    keys = param.Dict({}, doc="The command of each key, while no text field has the focus")
    subject = param.String(doc="Names what is being sent to the screen")
    once = param.List([], doc="The commands after which the rest of a double click is ignored")
    channel = param.String(doc="The name of the browser event by which its buttons reach it")

    _esm = Path(__file__).with_name("keys.js").read_text("utf-8")

    def __init__(self, run: Callable[[str, str], None], **options: Any) -> None:
        super().__init__(channel=uuid.uuid4().hex, width=0, height=0, margin=0, **options)
        self._run = run

    def button(self, command: str, label: str, **properties: Any) -> Button:
        """Make a button that gives a command."""
        made = button(label, css_classes=["command"], **properties)
        arguments = {"channel": self.channel, "command": command}
        made.js_on_event(ButtonClick, CustomJS(args=arguments, code=_PASS_ON))
        return made

    def _handle_msg(self, message: dict[str, object]) -> None:
        with pn.io.hold():
            self._run(str(message.get("command")), str(message.get("seen", "")))
