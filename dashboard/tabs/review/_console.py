"""Plain HTML controls for Review. Changing them costs no layout of the plots."""

from collections.abc import Callable
from html import escape
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent


def control(command: str, label: str, key: str = "", enabled: bool = True, style: str = "") -> str:
    label += f" ({key})" if key else ""
    state = "" if enabled else " disabled"
    return f'<button data-command="{command}" class="{style}"{state}>{escape(label)}</button>'


class Console(JSComponent):
    """Each click or key comes back with the `subject` that had been painted by then.

    `frame` is drawn once. `parts` fills its elements by `data-part`, and `fields` its inputs.
    """

    frame = param.String()
    parts = param.Dict({})
    fields = param.Dict({}, doc="Each one's value, and a count that changes when it is to be set")
    keys = param.Dict({}, doc="The command of each key, while no field has the focus")
    subject = param.String()

    _stylesheets: ClassVar = [
        """
        :host { font-size: 13px; }
        .line { display: flex; align-items: center; gap: 6px; }
        .line > .text { flex: 1 1 0; min-width: 0; line-height: 16px; max-height: 100%;
          overflow: auto; }
        .buttons { display: flex; gap: 4px; }
        .status div { white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
        button, input, select { font: inherit; font-size: 12px; height: 26px; border-radius: 4px;
          box-sizing: border-box; }
        button { color: #0b4f79; background: white; border: 1px solid #85a7bc; padding: 0 7px;
          cursor: pointer; white-space: nowrap; }
        button:hover { background: #eef4f8; }
        button.main { color: white; background: #0b4f79; }
        button:disabled { color: #999; background: none; border-color: #ddd; cursor: default; }
        input, select { border: 1px solid #bbb; padding: 0 5px; background: white; min-width: 0; }
        label { display: flex; flex-direction: column; font-size: 11px; color: #555; }
        .muted { color: #555; } .alarm { color: #a33b00; }
        [hidden] { display: none !important; }
        dialog { border: 0; border-radius: 8px; box-shadow: 0 4px 24px #0006; padding: 16px; }
        dialog td { padding: 2px 12px 2px 0; }
        kbd { border: 1px solid #bbb; border-radius: 3px; padding: 0 5px; font: inherit; }
        """
    ]
    _esm = """
    export function render({ model, el }) {
      el.innerHTML = model.frame
      const all = selector => [...el.querySelectorAll(selector)], drawn = {}, filled = {}
      let painted = ""
      const send = command => model.send_msg({ command, seen: painted })
      function showParts() {
        for (const node of all("[data-part]")) {
          const markup = model.parts[node.dataset.part] ?? ""
          if (drawn[node.dataset.part] !== markup) {
            node.innerHTML = drawn[node.dataset.part] = markup
          }
        }
        all("[data-with]").forEach(node => node.hidden = !model.parts[node.dataset.with])
      }
      function showFields() {
        for (const field of all("[name]").filter(each => each.name in model.fields)) {
          const [value, count] = model.fields[field.name]
          if (filled[field.name] !== count) field.value = value
          filled[field.name] = count
        }
      }
      // Plots paint in the frame after their data changes, so the one after that has shown them.
      function notePainted() {
        const subject = model.subject
        requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(() => {
          el.dataset.painted = painted = subject
        })))
      }
      for (const [name, show] of [["parts", showParts], ["fields", showFields],
                                  ["subject", notePainted]]) {
        model.on(name, show)
        show()
      }
      const help = el.querySelector("dialog")
      const run = command => command != "help" ? send(command)
        : help.open ? help.close() : help.showModal()
      el.onclick = event => {
        const button = event.target.closest("[data-command]")
        button && run(button.dataset.command)
        // Otherwise Enter or the space bar would press it again.
        event.detail && button?.blur()
      }
      el.oninput = ({ target }) => {
        model.send_msg({ field: target.name, value: target.value })
        target.matches("select") && target.blur()
      }
      addEventListener("keydown", event => {
        if (!Object.keys(model.keys).length || event.altKey) return
        const path = event.composedPath()
        const within = selector => path.some(n => n.matches?.(selector))
        if (within("[role=listbox], [role=menu], [role=dialog]")) return
        if (within("input:not([type=range], [type=checkbox]), textarea, select")) {
          return ["Escape", "Enter"].includes(event.key) && path[0].blur()
        }
        let key = event.key.toLowerCase()
        if (event.ctrlKey || event.metaKey) {
          key = { z: event.shiftKey ? "y" : "u", y: "y" }[key]
        }
        const arrow = key?.startsWith("arrow"), command = model.keys[key]
        if (arrow ? within("input, [role=tab]") : event.repeat) return
        if (command && (!help.open || command == "help")) {
          event.preventDefault()
          run(command)
        }
      })
    }
    """

    def __init__(
        self, run: Callable[[str, str], None], typed: Callable[[str, str], None], **options: Any
    ) -> None:
        """`run` is called with a command and the subject seen, and `typed` with a field's value."""
        super().__init__(sizing_mode="stretch_width", **options)
        self._run, self._typed = run, typed

    def _handle_msg(self, message: dict[str, Any]) -> None:
        with pn.io.hold():
            if "command" in message:
                self._run(str(message["command"]), str(message.get("seen", "")))
            else:
                self._typed(str(message.get("field")), str(message.get("value")))
