// Draws the controls that _controls.py describes. Only a Fragment's label is ever taken as HTML.

const make = (tag, properties = {}, ...children) => {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

// After a click, the keys should be the page's again. Those who came by keyboard keep their place.
const release = event => event.detail && event.currentTarget.blur()

// Each makes the parts of one control: its `node`, and any `label`, `input`, `take` and `update`.
const KINDS = {
  Note() {
    const node = make("div")
    return { node, label: node }
  },

  Fragment() {
    const node = make("div")
    let drawn
    return { node, update({ label }) { if (label !== drawn) node.innerHTML = drawn = label } }
  },

  Button(_, send) {
    const node = make("button", { onclick: event => { send(null); release(event) } })
    const update = ({ label, value }) => {
      node.textContent = value || label
      if (value) node.ariaLabel = node.title = label
    }
    return { node, input: node, update }
  },

  Tick(_, send) {
    const input = make("input", { type: "checkbox", onchange: () => send(input.checked) })
    const label = make("span")
    return { node: make("label", {}, input, label), label, input, take: on => input.checked = on }
  },

  Text({ example }, send) {
    const input = make("input", { placeholder: example }), label = make("span")
    input.oninput = () => send([input.value, "type"])
    input.onchange = () => send([input.value, "leave"])
    input.onkeyup = event => event.key == "Enter" && send([input.value, "enter"])
    return { node: make("label", {}, label, input), label, input, take: text => input.value = text }
  },

  Select({ choices, label: name }, send) {
    const options = choices.map(text => make("option", { value: text }, text))
    const input = make("select", { ariaLabel: name }, ...options), label = make("span")
    let clicked
    input.onpointerdown = () => clicked = true
    input.onkeydown = () => clicked = false
    input.onchange = () => { send(input.value); clicked && input.blur() }
    return { node: make("label", {}, label, input), label, input, take: text => input.value = text }
  },

  Menu({ choices }, send) {
    const take = shown => tabs.forEach(tab => {
      tab.ariaSelected = tab.textContent == shown
      if (tab.textContent == shown) {
        requestAnimationFrame(() => node.scrollLeft = tab.offsetLeft - node.clientWidth / 3)
      }
    })
    const tabs = choices.map(text => make("button", {
      role: "tab", onclick: event => { take(text); send(text); release(event) },
    }, text))
    const node = make("div", { role: "tablist" }, ...tabs)
    return { node, take }
  },

  Slider({ span: [min, max, step], label: name }, send) {
    const input = make("input", { type: "range", min, max, step, ariaLabel: name })
    const label = make("span"), shown = make("b")
    let waiting, sent
    // The first move goes at once, and the last always goes.
    const tell = () => {
      waiting = sent !== input.value && setTimeout(tell, 30)
      if (waiting) send(+(sent = input.value))
    }
    input.oninput = () => { shown.textContent = input.value; waiting || tell() }
    const take = value => { shown.textContent = input.value = value; sent = input.value }
    return { node: make("label", {}, make("div", {}, label, shown), input), label, input, take }
  },

  Search({ blank }, send) {
    const label = make("span"), list = make("div", { role: "listbox" })
    const input = make("button", { role: "combobox", ariaExpanded: false })
    const typed = make("input", { type: "search", placeholder: "Search..." })
    const popup = make("div", { className: "popup", hidden: true }, typed, list)
    const node = make("div", {}, label, input, popup)
    const show = open => {
      if (popup.hidden != open) return
      popup.hidden = !open
      input.ariaExpanded = open
      if (open) {
        typed.value = ""
        typed.focus()
        typed.oninput()
      }
    }
    const choose = (text, how) => { send([text, how]); show(false) }
    input.onclick = () => show(popup.hidden)
    input.onmousedown = list.onmousedown = event => event.preventDefault()
    typed.onblur = () => show(false)
    typed.oninput = () => send([typed.value, "type"])
    typed.onkeydown = event => {
      // The page's own keys must not see these, nor Enter reach the button.
      event.stopPropagation()
      const marked = list.querySelector("[aria-selected=true]")
      const by = { ArrowDown: "nextSibling", ArrowUp: "previousSibling" }[event.key]
      const next = by && (marked ? marked[by] : list.firstChild)
      if (next) {
        marked?.removeAttribute("aria-selected")
        next.ariaSelected = true
        next.scrollIntoView({ block: "nearest" })
      } else if (event.key == "Enter") {
        marked ? marked.click() : choose(typed.value, "enter")
      } else if (event.key == "Escape") {
        show(false)
      }
    }
    let listed
    const update = ({ matches, label }) => {
      input.ariaLabel = label
      if (listed === (listed = JSON.stringify(matches))) return
      list.replaceChildren(...[...(blank ? [""] : []), ...matches].map(name =>
        make("div", { role: "option", onclick: () => choose(name, "pick") }, name || blank)))
    }
    return { node, label, input, update, take: name => input.textContent = name || blank }
  },
}

export function render({ model }) {
  const parts = JSON.parse(model.described).map((control, at) => {
    const made = KINDS[control.kind](control, value => model.send_msg({ at, value }))
    const help = make("small")
    return { ...made, help, holder: make("div", {}, made.node, help) }
  })
  // Writing what is already there would still have the browser work out every style again.
  const set = (node, name, value) => { if (node && node[name] !== value) node[name] = value }
  function show() {
    JSON.parse(model.described).forEach((control, at) => {
      const part = parts[at]
      set(part.holder, "className", `${control.kind} ${control.look}`)
      set(part.holder, "hidden", !control.visible)
      set(part.label, "textContent", control.label)
      set(part.help, "textContent", control.help)
      set(part.input, "disabled", control.disabled)
      part.update?.(control)
      if (part.stamp !== (part.stamp = control.stamp)) part.take?.(control.value)
    })
  }
  model.on("described", show)
  show()
  const group = make("div", { className: model.arrangement }, ...parts.map(part => part.holder))
  if (model.arrangement != "dialog") return group
  const dialog = make("dialog", { role: "dialog", onclose: () => model.send_msg({}) }, group)
  const open = () => dialog.isConnected ? dialog.showModal() : requestAnimationFrame(open)
  requestAnimationFrame(open)
  return dialog
}
