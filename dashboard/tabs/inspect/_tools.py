"""The row of tools above the plots."""

from functools import partial

from bokeh.models import LayoutDOM, Row

from dashboard.tabs.inspect._state import InspectState
from dashboard.widgets import Picker, button, checkbox, drop_down, note, row, text_field

_ONLY_WITH_ROOM = "@media (max-width: 1260px) { :host { display: none !important; } }"


def tools(state: InspectState) -> Row:
    """Make the buttons that move the view, and the menu of comparisons."""
    steps = []
    for kind, step in (("outlier", state.step_to_outlier), ("doubtful", state.step_to_doubt)):
        steps += [
            button(f"Previous {kind}", partial(step, -1), symbol="‹", margin=(0, -4, 0, 0)),
            button(f"Next {kind}", partial(step, 1), symbol=f"{kind.capitalize()} ›"),
        ]
    date = text_field(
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
        *steps,
        button("Whole record", state.show_whole_record),
        date,
        drop_down("Compare", partial(_comparisons, state), width=270),
        checkbox("Hide doubtful", state.param.hide_doubtful),
        hint,
        margin=0,
        styles={"--height": "26px"},
    )


def _comparisons(state: InspectState) -> list[LayoutDOM]:
    shared = state.shared

    def others() -> list[str]:
        return [id for id in shared.fleet if id != shared.drifter_id]

    second = Picker(
        "Second drifter",
        state.param.compared_id,
        others,
        blank="none",
        margin=0,
        css_classes=["second-picker"],
    )
    shared.param.watch(second.refresh, ["fleet", "drifter_id"])
    published = checkbox("Show published estimates", state.param.published)

    def offer_published(*_: object) -> None:
        published.visible = bool(state.drifter and state.drifter.published)

    offer_published()
    state.param.watch(offer_published, "fitted")
    return [
        checkbox("Pin this fit, as dashes", state.param.pinning),
        checkbox("Second opinion, by the other method", shared.param.second_opinion),
        published,
        second.layout,
    ]
