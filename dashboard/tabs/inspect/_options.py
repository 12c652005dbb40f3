"""The Inspect tab's part in the sidebar: its drawing options."""

from bokeh.models import LayoutDOM

from dashboard.tabs.inspect._state import InspectState
from dashboard.widgets import note, select
from sstcore.diagnostics import CAUTIONS


def drawing_options(state: InspectState) -> list[LayoutDOM]:
    """Make the controls for what the plots show of the fit."""
    return [
        select("Band width", state.param.band, sizing_mode="stretch_width"),
        select("Level", state.param.level, sizing_mode="stretch_width"),
        select("Hide estimates", state.param.least_flag, sizing_mode="stretch_width"),
        note(CAUTIONS["diurnal flags"]),
    ]
