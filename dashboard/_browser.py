"""The few things that only the browser can do."""

import param
from panel.custom import JSComponent


class Browser(JSComponent):
    """Keeps the address bar current without filling the history with every slider step."""

    query = param.String()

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
    }
    """
