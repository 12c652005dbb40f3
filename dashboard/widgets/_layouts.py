"""Ways to arrange widgets: rows, columns, folded sections, drop-down panels and dialogs."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel.models.modal  # A page loads the scripts of the models that have been imported.
from bokeh.models import Column, CustomJS, LayoutDOM, Pane, Row, Toggle, UIElement

from dashboard.widgets._controls import when_changed
from dashboard.widgets._styles import style_sheet

# Styles for a layout. Panel would give it the least heights of all its parts, even hidden ones.
ONLY_SHOWN_PARTS_NEED_ROOM = {"min-height": "0"}
_DROPPED = {
    "position": "absolute",
    "top": "calc(100% + 4px)",
    "right": "0",
    "max-width": "none",
    "max-height": "none",
    "z-index": "100",
    "padding": "12px",
    "background": "white",
    "border-radius": "6px",
    "box-shadow": "0 2px 12px #0006",
}
_CLOSE_ON_LEAVING = """
panel.visible = toggle.active
if (!toggle.active) return
const own = [toggle, panel].map(model => cb_context.index.get_one(model).el)
const listening = new AbortController()
const close = event => {
  const outside = !own.some(element => event.composedPath().includes(element))
  if (event.key != "Escape" && !outside) return
  toggle.active = false
  listening.abort()
}
for (const name of ["pointerdown", "keyup"]) {
  addEventListener(name, close, { capture: true, signal: listening.signal })
}
"""
_DIALOG = """
.dialog-overlay { background: #0006; animation: none; }
.dialog-content { max-width: 94vw; max-height: 94vh; padding: 14px; border-radius: 8px;
  animation: none; }
"""


def row(*children: UIElement, gap: int = 6, wrap: bool = True, **properties: Any) -> Row:
    """Put widgets side by side, on as many lines as they need."""
    styles = {"align-items": "center", "flex-wrap": "wrap" if wrap else "nowrap"}
    styles |= properties.pop("styles", {})
    defaults = {"sizing_mode": "stretch_width", "margin": (4, 10)}
    return Row(children=list(children), spacing=gap, styles=styles, **(defaults | properties))


def column(*children: UIElement, gap: int = 6, **properties: Any) -> Column:
    """Put widgets one above the other."""
    defaults = {"sizing_mode": "stretch_width", "margin": (4, 10)}
    return Column(children=list(children), spacing=gap, **(defaults | properties))


def isolated(child: LayoutDOM, **properties: Any) -> Pane:
    """Give a widget its own layout, for use inside a Bokeh layout.

    Bokeh otherwise lays out the whole page when one label or text changes. That is slow, and it
    paints every plot at once, even one that is halfway through taking in new data.
    """
    return Pane(elements=[child], **properties)


def folded(title: str, contents: Callable[[], list[Any]]) -> pn.Column:
    """Put rarer things behind a heading. They are made when it first opens."""
    heading = Toggle(
        label=title,
        sizing_mode="stretch_width",
        margin=(1, 10),
        stylesheets=[style_sheet("button", "heading")],
    )
    section = pn.Column(heading, sizing_mode="stretch_width")

    def toggle() -> None:
        if len(section) == 1:
            section.append(pn.Column(*contents(), sizing_mode="stretch_width"))
        section[1].visible = heading.active

    when_changed(heading, "active", toggle)
    return section


def drop_down(label: str, contents: Callable[[], list[UIElement]], width: int) -> Column:
    """Make a button that opens a panel of controls. They are made when it first opens.

    Escape closes it, and so does a click or a key elsewhere.
    """
    toggle = Toggle(
        label=label,
        margin=0,
        stylesheets=[style_sheet("button"), '.bk-btn::after { content: " ▾" / ""; }'],
    )
    dropped = column(gap=10, visible=False, sizing_mode=None, width=width, margin=0)
    dropped.styles = _DROPPED
    follow = CustomJS(args={"toggle": toggle, "panel": dropped}, code=_CLOSE_ON_LEAVING)
    toggle.js_on_change("active", follow)

    def fill() -> None:
        if not dropped.children:
            dropped.children = contents()

    when_changed(toggle, "active", fill)
    return Column(children=[toggle, dropped], styles={"position": "relative"})


def dialog(*contents: Any, width: int, closed: Callable[[], object]) -> pn.Modal:
    """Make a dialog that is open from the start. `closed` is called when it is dismissed."""
    body = pn.Column(*contents, sizing_mode="stretch_width")
    modal = pn.Modal(body, open=True, width=width, margin=0, stylesheets=[_DIALOG])
    modal.param.watch(lambda event: None if event.new else closed(), "open")
    return modal
