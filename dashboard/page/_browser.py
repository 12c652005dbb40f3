"""The few things that only the browser can do."""

import base64

import param
from panel.custom import JSComponent


class BrowserBridge(JSComponent):
    """Saves files, and updates the address without filling the history."""

    query = param.String()

    def leave(self) -> None:
        """Go to the sign-in form."""
        self._send_msg({"address": "login"})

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
      // An open menu keeps the focus on its items, so what is typed would miss its search field.
      addEventListener("keydown", event => {
        const menu = event.composedPath().find(node => node.matches?.(".MuiMenu-paper"))
        const search = menu?.querySelector("input[type=text]")
        if (search && event.key.length == 1 && event.composedPath()[0] != search) {
          event.stopPropagation()
          search.focus()
        }
      }, true)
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
