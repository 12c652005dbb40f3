"""One-line legends in HTML. Bokeh's own make the page lay itself out again on every refit."""

from html import escape
from typing import Any

from bokeh.models import Div

from sstcore.figures import Entries

_SHAPES = {
    "dot": '<circle cx="9" cy="6" r="2.2" fill="{0}"/>',
    "ring": '<circle cx="9" cy="6" r="4" fill="none" stroke="{0}" stroke-width="1.5"/>',
    "edge": '<path d="M4 10 9 1 14 10Z" fill="{0}"/>',
    "line": '<path d="M0 6H18" stroke="{0}" stroke-width="2"/>',
    "dash": '<path d="M0 6H18" stroke="{0}" stroke-width="1.5" stroke-dasharray="4 3"/>',
    "rule": '<path d="M9 0V12" stroke="{0}" stroke-width="2" stroke-dasharray="2 2"/>',
    "area": '<path d="M0 0H18V12H0Z" fill="{0}" opacity=".3"/>',
}
_SHAPES["band"] = _SHAPES["area"] + _SHAPES["line"]


def legend_markup(entries: Entries) -> str:
    """`entries` maps each label to its shape and colour."""
    return " ".join(
        '<span style="white-space:nowrap;margin-right:12px">'
        f'<svg width="18" height="12" style="vertical-align:-2px">{_SHAPES[shape].format(colour)}'
        f"</svg> {escape(label)}</span>"
        for label, (shape, colour) in entries.items()
    )


def new_legend(entries: Entries | None = None) -> Any:
    return Div(
        text=legend_markup(entries or {}),
        margin=(2, 0, 0, 90),
        styles={"font-size": "12px", "color": "#222222"},
        disable_math=True,
    )
