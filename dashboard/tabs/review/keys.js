// The browser's half of PaintedCommands, in _keys.py.

const TEXT_FIELD = "input:not([type=checkbox]), textarea"
const TAKES_ARROWS = "select, [role=slider], .tabulator"

export function render({ model, el }) {
  let painted = ""
  const send = command => {
    // A page that has lost its connection stays read-only, even if Bokeh has reconnected.
    if (!document.getElementById("lost")) model.send_msg({ command, seen: painted })
  }

  // Plots paint in the frame after their data changes, so the one after that has shown them.
  function notePainted() {
    const subject = model.subject
    requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(() => {
      painted = subject
      el.dataset.painted = subject
    })))
  }
  model.on("subject", notePainted)
  notePainted()

  // By the second click, another suggestion or another button may be under the pointer.
  let clicksInARow = 0
  let decided = false
  addEventListener("click", event => clicksInARow = event.detail, { capture: true })
  addEventListener(model.channel, ({ detail: command }) => {
    if (clicksInARow > 1 && decided) return
    decided = model.once.includes(command)
    send(command)
  })

  addEventListener("keydown", event => {
    if (!Object.keys(model.keys).length || event.altKey) return
    const path = event.composedPath()
    const within = selector => path.some(node => node.matches?.(selector))
    if (within(TEXT_FIELD)) {
      if (["Escape", "Enter"].includes(event.key) && !within(".searches")) path[0].blur()
      return
    }
    let key = event.key.toLowerCase()
    if (event.ctrlKey || event.metaKey) {
      // Ctrl+Z stands for U (undo), and Ctrl+Shift+Z or Ctrl+Y for Y (redo).
      key = { z: event.shiftKey ? "y" : "u", y: "y" }[key]
    }
    const command = model.keys[key]
    if (!command) return
    if (within("[role=dialog]") && command != "help") return
    const isArrow = key.startsWith("arrow")
    if (isArrow && within(TAKES_ARROWS)) return
    // A list would otherwise jump to the entry that starts with this letter.
    event.preventDefault()
    // Only the arrows repeat while they are held down.
    if (isArrow || !event.repeat) send(command)
  })
}
