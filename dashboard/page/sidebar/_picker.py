"""Choosing the drifter."""

from itertools import islice
from typing import Any

import panel as pn
import panel_material_ui as pmui
from param.parameterized import Event

from dashboard.page import State

# A longer menu is slow to open. Typing narrows it to the first matches in the whole fleet.
_ALL_LISTED, _MOST_LISTED = 150, 50


class Picker(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._menu = pmui.Select(
            label="Drifter", searchable=True, size="small", sizing_mode="stretch_width",
            margin=(14, 10, 4, 10), css_classes=["drifter-picker"],
        )  # fmt: skip
        self._list()
        self._menu.param.watch(self._pick, "value")
        self._menu.param.watch(self._list, "filter_str")
        state.param.watch(self._list, ["fleet", "drifter_id"])

    def _list(self, *_: Any) -> None:
        fleet, current = self._state.fleet, self._state.drifter_id
        listed = list(islice(fleet, _ALL_LISTED))
        if len(fleet) > _ALL_LISTED:
            typed = (self._menu.filter_str or "").lower()
            listed = list(islice((id for id in fleet if typed in id.lower()), _MOST_LISTED))
        self._menu.param.update(
            options=listed if current in listed else [current, *listed],
            value=current,
            label=f"Drifter ({len(fleet):,} loaded)",
        )

    def _pick(self, event: Event) -> None:
        if event.new in self._state.fleet:
            self._state.drifter_id = event.new

    def __panel__(self) -> Any:
        return self._menu
