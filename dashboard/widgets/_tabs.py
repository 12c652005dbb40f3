"""The tabs. Each is made when it is first shown."""

from collections.abc import Callable
from typing import Any

import panel as pn

from dashboard.page import BrowserBridge, State
from dashboard.widgets._controls import menu
from dashboard.widgets._layouts import ONLY_SHOWN_PARTS_NEED_ROOM


class Tabs(pn.viewable.Viewer):
    """Shows the tab that the state names. `makers` has a function that makes each."""

    def __init__(
        self, state: State, browser: BrowserBridge, makers: dict[str, Callable[[], Any]]
    ) -> None:
        super().__init__()
        self._state = state
        self._browser = browser
        self._makers = makers
        self._made: dict[str, Any] = {}
        # One holder each, so that adding a tab does not draw the others again.
        self._holders = {
            name: pn.Column(
                sizing_mode="stretch_both", visible=False, styles=ONLY_SHOWN_PARTS_NEED_ROOM
            )
            for name in makers
        }
        self.menu = menu(state.param.tab, {name.title(): name for name in makers})
        self._show()
        state.param.watch(self._show, "tab")

    def _show(self, *_: object) -> None:
        shown = self._state.tab
        for name, holder in self._holders.items():
            holder.visible = name == shown
        if shown not in self._made:
            self._made[shown] = self._makers[shown]()
            self._holders[shown].objects = [self._made[shown]]
            # A table that the browser is still building takes no notice of new rows.
            self._state.page.pause_until(self._browser.when_caught_up)

    def __panel__(self) -> pn.Column:
        return pn.Column(
            *self._holders.values(), sizing_mode="stretch_both", styles=ONLY_SHOWN_PARTS_NEED_ROOM
        )
