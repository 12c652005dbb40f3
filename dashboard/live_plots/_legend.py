"""A legend whose entries are tick boxes, which hide and show their series.

Bokeh's own Legend cannot be reached by keyboard, and does not wrap on a narrow screen.
"""

from collections.abc import Callable, Iterable
from html import escape
from urllib.parse import quote

from bokeh.models import CheckboxGroup

from dashboard.widgets import isolated, style_sheet, when_changed
from sstcore.fit_plots import Entries

# Each symbol as SVG, 18 by 12 pixels, with {0} for its colour.
_LINE = '<path d="M0 6H18" stroke="{0}" stroke-width="2"/>'
_AREA = '<path d="M0 0H18V12H0Z" fill="{0}" opacity=".3"/>'
_SHAPES = {
    "dot": '<circle cx="9" cy="6" r="2.2" fill="{0}"/>',
    "ring": '<circle cx="9" cy="6" r="4" fill="none" stroke="{0}" stroke-width="1.5"/>',
    "edge": '<path d="M4 10 9 1 14 10Z" fill="{0}"/>',
    "line": _LINE,
    "dash": '<path d="M0 6H18" stroke="{0}" stroke-width="1.5" stroke-dasharray="4 3"/>',
    "rule": '<path d="M9 0V12" stroke="{0}" stroke-width="2" stroke-dasharray="2 2"/>',
    "area": _AREA,
    "band": _AREA + _LINE,
    "block": '<path d="M3 0H15V12H3Z" fill="{0}" stroke="#999"/>',
}


def _symbol(shape: str, colour: str) -> str:
    """Draw a series' symbol as SVG."""
    drawing = _SHAPES[shape].format(colour)
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="18" height="12">{drawing}</svg>'


def key_markup(entries: Entries) -> str:
    """Return the markup of a plain key, for a map. `entries` has each label's shape and colour."""
    items = []
    for label, (shape, colour) in entries.items():
        item = f"{_symbol(shape, colour)} {escape(label)}"
        items.append(f'<span style="white-space:nowrap;margin-right:8px">{item}</span>')
    return " ".join(items)


def _entry_rules(entries: Entries, labels: list[str]) -> str:
    """Write the CSS that displays the entries' tick boxes, in order and each as its symbol.

    `labels` are those of all the tick boxes. The ones that are not among the entries stay unseen.
    """
    rules = []
    for place, (label, (shape, colour)) in enumerate(entries.items()):
        selector = f"label:nth-child({labels.index(label) + 1})"
        image = f'url("data:image/svg+xml,{quote(_symbol(shape, colour))}")'
        rules.append(f"{selector} {{ display: flex; order: {place}; --symbol: {image}; }}")
    return " ".join(rules)


class Legend:
    """A list of the series in view, which remembers those that the visitor has hidden.

    Parameters
    ----------
    name
        The name of the plot that it belongs to.
    changed
        Called when the visitor hides or shows a series.
    indent
        Its left margin, in pixels.
    hidden
        The labels of the series that are hidden at first.
    font_size
        The size of its text, in pixels.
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
        when_changed(self._boxes, "active", self._update_hidden)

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
        self._boxes.update(
            labels=labels,
            active=[number for number, label in enumerate(labels) if self.shows(label)],
            stylesheets=[style_sheet("legend"), _entry_rules(entries, labels)],
        )

    def _update_hidden(self) -> None:
        """Take the hidden series from the tick boxes, and report any change."""
        labels = self._boxes.labels
        unticked = {
            label for number, label in enumerate(labels) if number not in self._boxes.active
        }
        # A series that has not been listed yet has no box, and stays as it is.
        hidden = (self._hidden - set(labels)) | unticked
        if hidden != self._hidden:
            self._hidden = hidden
            self._changed()
