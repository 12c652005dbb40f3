"""What the Inspect tab lends to the sidebar."""

from typing import Any

from dashboard.tabs.inspect._state import InspectState
from dashboard.widgets import (
    Control,
    Note,
    Select,
)
from sstcore.diagnostics import CAUTIONS


def drawing_options(state: InspectState) -> list[Control]:
    return [
        Select.of(state.param.band, "Band width"),
        Select.of(state.param.level, "Level"),
        Select.of(state.param.least_flag, "Hide estimates"),
        Note(CAUTIONS["diurnal flags"]),
    ]


def figure_options(state: InspectState) -> dict[str, Any]:
    """The arguments with which `save_figure` draws the present view."""
    start, end = state.view
    return {"start": start, "end": end} | state.scene_choices
