"""What the Inspect tab lends to the sidebar."""

from typing import Any

from dashboard.tabs.inspect._state import InspectState
from dashboard.widgets import select


def drawing_options(state: InspectState) -> list[Any]:
    return [
        select(state.param.band, "Band width"),
        select(state.param.level, "Level"),
        select(state.param.least_flag, "Hide estimates"),
    ]


def figure_options(state: InspectState) -> dict[str, Any]:
    """The arguments with which `save_figure` draws the present view."""
    start, end = state.view
    return {"start": start, "end": end} | state.scene_choices
