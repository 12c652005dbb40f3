"""One visitor's page."""

from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.util import edit_readonly

from dashboard._browser import Browser
from dashboard._files import Files
from dashboard._link import LINKED, read_query, write_query
from dashboard._reviewing import Reviewing
from dashboard._site import Site
from dashboard._state import State
from dashboard.views._diagnose import Diagnose
from dashboard.views._fleet import FleetTab
from dashboard.views._inspect import Inspect
from dashboard.views._learn import Learn
from dashboard.views._opening import Opening
from dashboard.views._picker import Picker
from dashboard.views._reading import Chooser, reading_section
from dashboard.views._review import ReviewTab
from dashboard.views._saving import saving_section
from dashboard.views._settings import Settings
from dashboard.views._tabs import Tabs
from dashboard.views._widgets import button, html
from sstcore import Decisions

_THEME = {
    "palette": {"primary": {"main": "#0b4f79"}},
    "typography": {"fontSize": 13, "button": {"textTransform": "none"}},
}


def make_page(site: Site) -> Any:
    query = {
        key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()
    }
    state = State(
        site.fleet, Decisions(site.decisions), grids=site.grids, **read_query(query, site.fleet)
    )
    browser = Browser(query=write_query(state), width=0, height=0, margin=0)
    state.param.watch(lambda *_: setattr(browser, "query", write_query(state)), list(LINKED))
    files = Files(state, site.options)
    opening = Opening(state, files)
    tabs = Tabs(
        state,
        {
            "inspect": lambda: Inspect(state),
            "review": lambda: ReviewTab(Reviewing(state, site), browser),
            "diagnose": lambda: Diagnose(state),
            "fleet": lambda: FleetTab(state, browser),
            "learn": lambda: Learn(state),
        },
    )
    page = pmui.Page(
        title="Drifter SST",
        sidebar=[
            Picker(state),
            opening,
            Settings(state),
            saving_section(state, files, browser),
            reading_section(state, files),
            opening.download_section(),
            browser,
        ],
        sidebar_open=state.tab != "learn",
        sidebar_width=280,
        main=[_notice(state), Chooser(files), tabs],
        header=[tabs.menu],
        theme_config=_THEME,
        theme_toggle=False,
        dark_theme=False,
        busy_indicator=None,
    )
    # Page follows a server-wide busy flag, and walks all of its models whenever any visitor acts.
    with edit_readonly(page):
        page.busy = False
    # The lesson has its own data and controls, and needs the room.
    state.param.watch(lambda event: setattr(page, "sidebar_open", event.new != "learn"), "tab")
    return page


def _notice(state: State) -> Any:
    """Floats over the page, so that a message never moves a plot under the pointer."""
    text = html(css_classes=["notice"], align="center")
    box = pn.Row(
        text,
        button("Dismiss", lambda: state.tell(""), variant="text"),
        width=620,
        styles={
            "position": "fixed", "bottom": "16px", "left": "calc(50% - 170px)", "z-index": "1300",
            "background": "#fff4e5", "border-radius": "6px", "box-shadow": "0 2px 10px #0006",
        },
    )  # fmt: skip

    def show(*_: Any) -> None:
        text.object = f'<div role="alert">{escape(state.notice)}</div>'
        box.visible = bool(state.notice)

    show()
    state.param.watch(show, "notice")
    return box
