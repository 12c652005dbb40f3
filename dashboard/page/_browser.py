"""The few things that only the browser can do."""

import base64

import param
from panel.custom import JSComponent


class BrowserBridge(JSComponent):
    """Reports keys, saves files, and updates the address without filling the history."""

    query = param.String()

    keys = param.List(doc="The keys to report, while no field has the focus")
    pressed = param.String()

    def _handle_msg(self, key: str) -> None:
        self.pressed = ""
        self.pressed = key

    def save(self, name: str, content: bytes) -> None:
        """Hand the visitor a file. It travels over their own connection, so no one else gets it."""
        self._send_msg({"name": name, "content": base64.b64encode(content).decode()})

    _esm = """
    export function render({ model }) {
      let timer
      const write = () => {
        // Browsers limit how often the address may change.
        clearTimeout(timer)
        timer = setTimeout(() => history.replaceState(null, "", "?" + model.query), 150)
      }
      model.on("query", write)
      write()
      addEventListener("keydown", event => {
        const typing = event.composedPath().some(node => node.matches?.(
          "input:not([type=range]), textarea, select, [role=listbox], [role=dialog]"
        ))
        let key = event.key.toLowerCase()
        if (event.ctrlKey || event.metaKey) {
          key = { z: event.shiftKey ? "y" : "u", y: "y" }[key]
        }
        if (!typing && !event.altKey && !event.repeat && model.keys.includes(key)) {
          event.preventDefault()
          model.send_msg(key)
        }
      })
      model.on("msg:custom", ({ name, content }) => {
        const bytes = Uint8Array.from(atob(content), letter => letter.charCodeAt(0))
        const href = URL.createObjectURL(new Blob([bytes]))
        Object.assign(document.createElement("a"), { href, download: name }).click()
        setTimeout(() => URL.revokeObjectURL(href), 60000)
      })
    }
    """
