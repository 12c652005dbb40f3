"""Choosing the drifter."""

from typing import Any

from dashboard.page import State
from dashboard.widgets import Controls, Search


def picker(state: State) -> Any:
    search = Search("", lambda: state.fleet).linked(state.param.drifter_id)

    def count(*_: Any) -> None:
        search.label = f"Drifter ({len(state.fleet):,} loaded)"

    count()
    state.param.watch(count, "fleet")
    return Controls(search, css_classes=["drifter-picker"])
