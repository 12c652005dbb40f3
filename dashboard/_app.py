"""One visitor's page."""

import tempfile
from html import escape
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.models import CustomJS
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
from dashboard.views._notice import LOST_CONNECTION, notice
from dashboard.views._opening import Opening
from dashboard.views._picker import Picker
from dashboard.views._reading import Chooser, reading_section
from dashboard.views._review import ReviewTab
from dashboard.views._saving import saving_section
from dashboard.views._settings import Settings
from dashboard.views._tabs import Tabs
from dashboard.views._widgets import html
from sstcore import Decisions
from sstcore.qc._decisions import merge_marks

_THEME = {
    "palette": {"primary": {"main": "#0b4f79"}},
    # Every frame of a sliding sidebar would lay all the plots out again.
    "transitions": {"duration": {"enteringScreen": 0, "leavingScreen": 0}},
    "typography": {"fontSize": 13, "button": {"textTransform": "none"}},
}


def _visitors_state(site: Site) -> State:
    arguments = pn.state.session_args.items()
    query = {key: values[-1].decode(errors="replace") for key, values in arguments}
    choices = read_query(query, site.fleet) | {
        "grids": site.grids,
        "temporary": site.access.classroom,
    }
    who = pn.state.user if site.access.users else None
    if not site.access.classroom:
        return State(site.fleet, Decisions(site.decisions, who), **choices)
    folder = tempfile.TemporaryDirectory(prefix="sst-classroom-")
    private = Decisions(Path(folder.name) / "decisions.sqlite", who or "you")
    if site.decisions:
        reviews = Decisions(site.decisions).reviews().values()
        merge_marks(private, (mark for each in reviews for mark in each.marks), lambda *_: False)
    state = State(site.fleet, private, **choices)
    state.page.on_close(folder.cleanup)
    return state


def _visitor_label(site: Site, state: State) -> list[Any]:
    parts = ["Classroom: your marks and uploads go when you leave."] * site.access.classroom
    if site.access.users:
        parts.append(
            f'{escape(state.decisions.who)} · <a href="/logout" style="color:inherit">Sign out</a>'
        )
    styles = {"color": "white", "text-align": "right"}
    return [html(" ".join(parts), styles=styles, align="center")] if parts else []


def make_page(site: Site) -> Any:
    state = _visitors_state(site)
    browser = Browser(query=write_query(state), width=0, height=0, margin=0)
    state.param.watch(lambda *_: setattr(browser, "query", write_query(state)), list(LINKED))
    pn.state.curdoc.js_on_event("connection_lost", CustomJS(code=LOST_CONNECTION))
    files = Files(state, site.options, hide_paths=site.access.shared)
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
        header=[tabs.menu, *_visitor_label(site, state), browser],
        sidebar=[
            Picker(state),
            opening,
            Settings(state),
            saving_section(state, files, browser),
            reading_section(state, files),
            opening.download_section(),
        ],
        sidebar_open=state.tab != "learn",
        sidebar_width=280,
        main=[notice(state), Chooser(files), tabs],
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
