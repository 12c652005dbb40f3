"""Buttons for settings that work, shown when the present ones do not suit the record."""

from functools import partial

from bokeh.models import Row

from dashboard.page import State
from dashboard.widgets import button, row
from sstcore import Parameters


def alternative_buttons(state: State) -> Row:
    """Make a row with a button for each of the fit's alternatives. It hides if there are none."""
    buttons = row(visible=False, css_classes=["alternatives"])
    offered: tuple[Parameters, ...] = ()

    def update_buttons(*_: object) -> None:
        nonlocal offered
        alternatives = state.result.alternatives if state.result else ()
        if alternatives != offered:
            offered = alternatives
            buttons.children = [
                button(_label(settings), partial(state.use_settings, settings), primary=True)
                for settings in alternatives
            ]
            buttons.visible = bool(alternatives)

    update_buttons()
    state.param.watch(update_buttons, "fitted")
    return buttons


def _label(settings: Parameters) -> str:
    if settings.method == "adaptive":
        return "Use the adaptive method"
    return f"Use P = {settings.order}, N = {settings.harmonics}"
