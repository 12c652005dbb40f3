"""The row of tools above the plots."""

from collections.abc import Callable
from functools import partial

from bokeh.models import Button, LayoutDOM, Row

from dashboard.tabs.inspect._state import InspectState
from dashboard.widgets import Picker, button, checkbox, drop_down, note, row, text_field

_ONLY_WITH_ROOM = "@media (max-width: 1260px) { :host { display: none !important; } }"


def tools(state: InspectState) -> Row:
    """Make the buttons that move the view, and the menu of comparisons."""
    step_buttons = [
        *_step_buttons("outlier", state.step_to_outlier),
        *_step_buttons("doubtful", state.step_to_doubt),
    ]
    date_field = text_field(
        "Go to date",
        entered=state.go_to,
        placeholder="Go to date",
        width=92,
        css_classes=["label-unseen"],
    )
    hint = note(
        "Scroll to zoom, drag to pan, click to ask why.",
        styles={"text-align": "right"},
        stylesheets=[_ONLY_WITH_ROOM],
    )
    return row(
        *step_buttons,
        button("Whole record", state.show_whole_record),
        date_field,
        drop_down("Compare", partial(_comparisons, state), width=270),
        checkbox("Hide doubtful", state.param.hide_doubtful),
        hint,
        margin=0,
        styles={"--height": "26px"},
    )


def _step_buttons(kind: str, step: Callable[[int], None]) -> list[Button]:
    """Make a pair of buttons that call `step` with -1 for the previous, and 1 for the next."""
    return [
        button(f"Previous {kind}", partial(step, -1), symbol="‹", margin=(0, -4, 0, 0)),
        button(f"Next {kind}", partial(step, 1), symbol=f"{kind.capitalize()} ›"),
    ]


def _comparisons(state: InspectState) -> list[LayoutDOM]:
    """Make the controls of the Compare menu."""
    shared = state.shared

    def other_ids() -> list[str]:
        return [id for id in shared.fleet if id != shared.drifter_id]

    picker = Picker(
        "Second drifter",
        state.param.compared_id,
        other_ids,
        blank="none",
        margin=0,
        css_classes=["second-picker"],
    )
    shared.param.watch(picker.refresh, ["fleet", "drifter_id"])
    published = checkbox("Show published estimates", state.param.published)

    def offer_published(*_: object) -> None:
        published.visible = bool(state.drifter and state.drifter.published)

    offer_published()
    state.param.watch(offer_published, "fitted")
    return [
        checkbox("Pin this fit, as dashes", state.param.pinning),
        checkbox("Second opinion, by the other method", shared.param.second_opinion),
        published,
        picker.layout,
    ]
