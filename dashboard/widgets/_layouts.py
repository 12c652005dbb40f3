"""Ways to arrange widgets: rows, columns, folded sections, drop-down panels and dialogs.

Other keyword arguments are properties of the Bokeh layout.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import panel as pn
import panel.models.modal  # A page loads the scripts of the models that have been imported.
import param
from bokeh.models import Column, CustomJS, LayoutDOM, Pane, Row, Toggle, UIElement

from dashboard.widgets._controls import when_changed
from dashboard.widgets._styles import style_sheet

# What a Panel layout can hold: Panel's own objects, and Bokeh's.
Content: TypeAlias = pn.viewable.Viewable | pn.viewable.Viewer | UIElement

# In pixels: the usual room between the widgets of a row or a column.
GAP = 6
# Styles for a layout. Panel would give it the least heights of all its parts, even hidden ones.
ONLY_SHOWN_PARTS_NEED_ROOM = {"min-height": "0"}
_LAYOUT_DEFAULTS = {"sizing_mode": "stretch_width", "margin": (4, 10)}
_DROP_DOWN_STYLES = {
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
_DIALOG_CSS = """
.dialog-overlay { background: #0006; animation: none; }
.dialog-content { max-width: 94vw; max-height: 94vh; padding: 14px; border-radius: 8px;
  animation: none; }
"""


def row(
    *children: UIElement,
    gap: int = GAP,
    wrap: bool = True,
    styles: Mapping[str, str] | None = None,
    **properties: object,
) -> Row:
    """Put widgets side by side, `gap` pixels apart, and if `wrap` on as many lines as they need."""
    own_styles = {"align-items": "center", "flex-wrap": "wrap" if wrap else "nowrap"}
    return Row(
        children=list(children),
        spacing=gap,
        styles={**own_styles, **(styles or {})},
        **(_LAYOUT_DEFAULTS | properties),
    )


def column(*children: UIElement, gap: int = GAP, **properties: object) -> Column:
    """Put widgets one above the other, `gap` pixels apart."""
    return Column(children=list(children), spacing=gap, **(_LAYOUT_DEFAULTS | properties))


def isolated(child: LayoutDOM, **properties: object) -> Pane:
    """Give a widget its own layout, for use inside a Bokeh layout.

    Bokeh otherwise lays out the whole page when one label or text changes. That is slow, and it
    paints every plot at once, even one that is halfway through taking in new data.
    """
    return Pane(elements=[child], **properties)


def folded(title: str, contents: Callable[[], Sequence[Content]]) -> pn.Column:
    """Put rarer things behind a heading. They are made when it first opens."""
    heading = Toggle(
        label=title,
        sizing_mode="stretch_width",
        margin=(1, 10),
        stylesheets=[style_sheet("button", "heading")],
    )
    section = pn.Column(heading, sizing_mode="stretch_width")

    def open_or_close() -> None:
        never_opened = len(section) == 1
        if never_opened:
            section.append(pn.Column(*contents(), sizing_mode="stretch_width"))
        body = section[1]
        body.visible = heading.active

    when_changed(heading, "active", open_or_close)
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
    controls = column(
        gap=10, visible=False, sizing_mode=None, width=width, margin=0, styles=_DROP_DOWN_STYLES
    )
    open_or_close = CustomJS(args={"toggle": toggle, "panel": controls}, code=_CLOSE_ON_LEAVING)
    toggle.js_on_change("active", open_or_close)

    def make_contents() -> None:
        if not controls.children:
            controls.children = contents()

    when_changed(toggle, "active", make_contents)
    return Column(children=[toggle, controls], styles={"position": "relative"})


def dialog(*contents: Content, width: int, closed: Callable[[], object]) -> pn.Modal:
    """Make a dialog that is open from the start. `closed` is called when it is dismissed."""
    body = pn.Column(*contents, sizing_mode="stretch_width")
    modal = pn.Modal(body, open=True, width=width, margin=0, stylesheets=[_DIALOG_CSS])

    def report_closing(event: param.parameterized.Event) -> None:
        if not event.new:
            closed()

    modal.param.watch(report_closing, "open")
    return modal
