"""The tabs. Each is made when it is first shown."""

from collections.abc import Callable
from typing import Any

import panel as pn

from dashboard.page import State
from dashboard.widgets._controls import Menu


class Tabs(pn.viewable.Viewer):
    def __init__(self, state: State, makers: dict[str, Callable[[], Any]]) -> None:
        super().__init__()
        self._state, self._makers = state, makers
        self._made: dict[str, Any] = {}
        # One holder each, so that adding a tab does not draw the others again.
        self._holders = {
            name: pn.Column(sizing_mode="stretch_both", visible=False) for name in makers
        }
        self.menu = Menu({name.title(): name for name in makers}, look="banner")
        self.menu.linked(state.param.tab)
        self._show()
        state.param.watch(self._show, "tab")

    def _show(self, *_: Any) -> None:
        shown = self._state.tab
        for name, holder in self._holders.items():
            holder.visible = name == shown
        if shown not in self._made:
            self._made[shown] = self._makers[shown]()
            self._holders[shown].objects = [self._made[shown]]

    def __panel__(self) -> Any:
        return pn.Column(*self._holders.values(), sizing_mode="stretch_both")
