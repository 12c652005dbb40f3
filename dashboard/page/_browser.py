"""The few things that only the browser can do."""

import base64
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent


class BrowserBridge(JSComponent):
    """Saves files, and updates the address without filling the history."""

    query = param.String()

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._listeners: dict[str, Callable[[Any], None]] = {}

    def listen(self, topic: str, heard: Callable[[Any], None]) -> None:
        """Hear from any markup on the page that calls `tellServer([topic, message])`."""
        self._listeners[topic] = heard

    def _handle_msg(self, message: Any) -> None:
        if heard := self._listeners.get(message["topic"]):
            heard(message["message"])

    def leave(self) -> None:
        """Go to the sign-in form."""
        self._send_msg({"address": "login"})

    def save(self, name: str, content: bytes) -> None:
        """Hand the visitor a file. It travels over their own connection, so no one else gets it."""
        self._send_msg({"name": name, "content": base64.b64encode(content).decode()})

    _esm = """
    export function render({ model }) {
      const write = () => history.replaceState(null, "", "?" + model.query)
      model.on("query", write)
      write()
      window.tellServer = ([topic, message]) => model.send_msg({ topic, message })
      model.on("msg:custom", ({ name, content, address }) => {
        if (address) {
          return location.assign(address)
        }
        const bytes = Uint8Array.from(atob(content), letter => letter.charCodeAt(0))
        const href = URL.createObjectURL(new Blob([bytes]))
        Object.assign(document.createElement("a"), { href, download: name }).click()
        setTimeout(() => URL.revokeObjectURL(href), 60000)
      })
    }
    """
