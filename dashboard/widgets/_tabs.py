"""The tabs. Each is made when it is first shown."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.page import State

_ON_DARK = {
    "& .MuiTab-root": {"color": "#d3e3ee", "fontSize": 15},
    "& .MuiTab-root.Mui-selected": {"color": "white"},
    "& .MuiTabs-indicator": {"backgroundColor": "white"},
}


class Tabs(pn.viewable.Viewer):
    def __init__(self, state: State, makers: dict[str, Callable[[], Any]]) -> None:
        super().__init__()
        self._state, self._makers = state, makers
        self._made: dict[str, Any] = {}
        # One holder each, so that adding a tab does not draw the others again.
        self._holders = {
            name: pn.Column(sizing_mode="stretch_both", visible=False) for name in makers
        }
        names = list(makers)
        self.menu = pmui.TabMenu(
            items=[{"label": name.title()} for name in names], sx=_ON_DARK, margin=(0, 0, 0, 110)
        )
        self._show()
        self.menu.param.watch(lambda event: setattr(state, "tab", names[event.new]), "active")
        state.param.watch(self._show, "tab")

    def _show(self, *_: Any) -> None:
        shown = self._state.tab
        self.menu.active = list(self._makers).index(shown)
        for name, holder in self._holders.items():
            holder.visible = name == shown
        if shown not in self._made:
            self._made[shown] = self._makers[shown]()
            self._holders[shown].objects = [self._made[shown]]

    def __panel__(self) -> Any:
        return pn.Column(*self._holders.values(), sizing_mode="stretch_both")
