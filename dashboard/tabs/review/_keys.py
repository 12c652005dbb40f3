"""Keys and clicks that reach the server with the name of what was on screen at the time."""

import uuid
from collections.abc import Callable
from pathlib import Path

import panel as pn
import param
from bokeh.events import ButtonClick
from bokeh.models import Button, CustomJS
from panel.custom import JSComponent

from dashboard.widgets import button

# A button's click goes to keys.js, which knows what has been painted, and from there to the server.
_FORWARD_CLICK = "dispatchEvent(new CustomEvent(channel, { detail: command }))"


class PaintedCommands(JSComponent):
    """An invisible component that turns keys and clicks into commands.

    The server sets `subject` to name what it is drawing. The browser, in keys.js, notes each
    subject once it has been painted, and sends the latest back with every command. `run` is then
    called with the command and that subject, and can refuse one that was meant for something else.

    `once` lists the commands after which the rest of a double click is ignored.
    """

    keys = param.Dict({}, doc="The command of each key, while no text field has the focus")
    subject = param.String(doc="Names what is being sent to the screen")
    once = param.List([], doc="The commands that a double click gives only once")
    channel = param.String(doc="The name of the browser event by which its buttons reach it")

    _esm = Path(__file__).with_name("keys.js").read_text("utf-8")

    def __init__(self, run: Callable[[str, str], None], once: list[str]) -> None:
        super().__init__(channel=uuid.uuid4().hex, once=once, width=0, height=0, margin=0)
        self._run = run

    def button(self, command: str, label: str) -> Button:
        """Make a button that gives a command."""
        command_button = button(label, css_classes=["command"])
        arguments = {"channel": self.channel, "command": command}
        command_button.js_on_event(ButtonClick, CustomJS(args=arguments, code=_FORWARD_CLICK))
        return command_button

    def _handle_msg(self, message: dict[str, object]) -> None:
        """Run a command from the browser. Panel calls this for each `send_msg` in keys.js."""
        command = str(message.get("command"))
        seen = str(message.get("seen", ""))
        with pn.io.hold():
            self._run(command, seen)
