"""The frame of the page: a header over a sidebar and the tabs."""

from pathlib import Path
from typing import Any

import panel as pn

from dashboard.widgets._controls import Button, Controls, Fragment, Menu, Note

# Bokeh gives every component this font, unless the page names another.
_TEMPLATE = """
{% block postamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
  html { --bokeh-base-font: Roboto, Helvetica, Arial, sans-serif; color: #222; overflow: hidden; }
  body::before {
    content: "Drifter SST is loading…"; position: fixed; inset: 45% 0 auto; text-align: center;
    font: 15px var(--bokeh-base-font); color: #555; z-index: -1;
  }
</style>
<script>{{ bokeh_patches | safe }}</script>
{% endblock %}
"""
_PATCHES = Path(__file__).with_name("bokeh_patches.js").read_text("utf-8")
_ICON = (
    "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 2 2'>"
    "<circle cx='1' cy='1' r='1' fill='%230b4f79'/></svg>"
)
_SCROLLING = {"overflow": "auto", "contain": "size"}
# A slider's move then lays out the sidebar alone. It would trap the tabs' fixed notices.
_APART = {"contain": "strict"}


class Shell(pn.viewable.Viewer):
    """`remark` is markup for the header's far end."""

    def __init__(self, menu: Menu, remark: str, sidebar: list[Any], main: list[Any]) -> None:
        super().__init__()
        pn.state.curdoc.template = _TEMPLATE
        pn.state.curdoc.template_variables.update(
            app_favicon=_ICON, apple_icon=_ICON, bokeh_patches=_PATCHES
        )
        self.sidebar = pn.Column(
            *sidebar, width=280, sizing_mode="stretch_height",
            styles=_SCROLLING | _APART | {"border-right": "1px solid #ddd", "padding-top": "6px"},
        )  # fmt: skip
        header = Controls(
            Button("Show or hide the sidebar", self._toggle, "☰", look="banner"),
            Note("Drifter SST", look="banner"), menu, Fragment(remark, look="banner"),
            arrangement="row", margin=0, height=48, styles={"background": "#0b4f79"},
        )  # fmt: skip
        tabs = pn.Column(*main, sizing_mode="stretch_both", styles=_SCROLLING)
        body = pn.Row(self.sidebar, tabs, sizing_mode="stretch_both")
        self._layout = pn.Column(
            header, body, sizing_mode="stretch_both", styles={"background": "white"}
        )

    def _toggle(self) -> None:
        self.sidebar.visible = not self.sidebar.visible

    def __panel__(self) -> Any:
        return self._layout
