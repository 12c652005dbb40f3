"""A legend whose entries are tick boxes, which hide and show their series.

Bokeh's own Legend cannot be reached by keyboard, and does not wrap on a narrow screen.
"""

from collections.abc import Callable, Iterable
from html import escape
from urllib.parse import quote

from bokeh.models import CheckboxGroup

from dashboard.widgets import isolated, style_sheet, when_changed
from sstcore.fit_plots import Entries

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
_SHAPES["block"] = '<path d="M3 0H15V12H3Z" fill="{0}" stroke="#999"/>'


def _symbol(shape: str, colour: str) -> str:
    drawing = _SHAPES[shape].format(colour)
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="18" height="12">{drawing}</svg>'


def key_markup(entries: Entries) -> str:
    """Return the markup of a plain key, for a map. `entries` has each label's shape and colour."""
    return " ".join(
        f'<span style="white-space:nowrap;margin-right:8px">{_symbol(*look)} {escape(label)}</span>'
        for label, look in entries.items()
    )


class Legend:
    """Lists the series in view, and remembers which the visitor has hidden.

    `changed` is called when they hide or show one. `indent` is in pixels.
    """

    def __init__(
        self,
        name: str,
        changed: Callable[[], None],
        indent: int,
        hidden: Iterable[str] = (),
        font_size: int = 12,
    ) -> None:
        self._changed = changed
        self._hidden = set(hidden)
        self._entries: Entries = {}
        self._boxes = CheckboxGroup(
            css_classes=["legend", f"{name}-legend"],
            html_attributes={"role": "group", "aria-label": f"Series of {name}"},
            styles={"--text-size": f"{font_size}px"},
            sizing_mode="stretch_width",
            margin=(2, 0, 0, indent),
            stylesheets=[style_sheet("legend")],
        )
        self.layout = isolated(self._boxes)
        when_changed(self._boxes, "active", self._take_ticks)

    def shows(self, label: str) -> bool:
        """Return whether a series is to be drawn."""
        return label not in self._hidden

    def show(self, entries: Entries) -> None:
        """List these labels, each with its shape and colour."""
        if list(entries.items()) == list(self._entries.items()):
            return
        self._entries = entries
        # A label keeps its number, so that a click that is on its way still means the same one.
        labels = list(dict.fromkeys([*self._boxes.labels, *entries]))
        rules = [
            f"label:nth-child({labels.index(label) + 1}) {{ display: flex; order: {place}; "
            f'--symbol: url("data:image/svg+xml,{quote(_symbol(*look))}"); }}'
            for place, (label, look) in enumerate(entries.items())
        ]
        self._boxes.update(
            labels=labels,
            active=[number for number, label in enumerate(labels) if self.shows(label)],
            stylesheets=[style_sheet("legend"), " ".join(rules)],
        )

    def _take_ticks(self) -> None:
        labels = self._boxes.labels
        unticked = {
            label for number, label in enumerate(labels) if number not in self._boxes.active
        }
        hidden = (self._hidden - set(labels)) | unticked
        if hidden != self._hidden:
            self._hidden = hidden
            self._changed()
