"""The few things that only the browser can do."""

import base64

import param
from panel.custom import JSComponent


class Browser(JSComponent):
    """Keeps the address bar current without filling the history with every slider step."""

    query = param.String()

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
      model.on("msg:custom", ({ name, content }) => {
        const bytes = Uint8Array.from(atob(content), letter => letter.charCodeAt(0))
        const href = URL.createObjectURL(new Blob([bytes]))
        Object.assign(document.createElement("a"), { href, download: name }).click()
        setTimeout(() => URL.revokeObjectURL(href), 60000)
      })
    }
    """
