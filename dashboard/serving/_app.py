"""One visitor's page."""

import tempfile
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.models import CustomJS

from dashboard.live_plots import preload_holoviews
from dashboard.page import BrowserBridge, State, linked_names, read_query, write_query
from dashboard.page.sidebar import (
    Chooser,
    FileOpener,
    VisitorFiles,
    model_settings,
    picker,
    reading_section,
    saving_section,
)
from dashboard.serving._arrivals import Steps
from dashboard.serving._preparation import waiting_page
from dashboard.serving._settings import ServerSettings
from dashboard.serving._sign_in import TICKET_COOKIE
from dashboard.tabs.diagnose import Diagnose
from dashboard.tabs.fleet import FleetTab
from dashboard.tabs.inspect import Inspect, InspectState, drawing_options, figure_options
from dashboard.tabs.learn import Learn, LessonState
from dashboard.tabs.review import (
    SIDEBAR_WIDTH as REVIEW_SIDEBAR_WIDTH,
    Commands,
    ReviewPlace,
    ReviewSidebar,
    ReviewState,
    ReviewTab,
)
from dashboard.widgets import (
    LOST_CONNECTION,
    SIDEBAR_WIDTH,
    Shell,
    Tabs,
    notice,
)
from sstcore import Decisions
from sstcore.qc.decisions import for_operator, ledger_of, merge_marks

# After the page has loaded, so that its first paint does not wait for HoloViews.
_SETTLING_MILLISECONDS = 500


def _shared_state(server: ServerSettings, choices: dict[str, Any]) -> State:
    who = pn.state.user if server.access.users else None
    if not server.access.classroom:
        return State(server.fleet, for_operator(server.store, who), server.grids, **choices)
    folder = tempfile.TemporaryDirectory(prefix="sst-classroom-")
    private = Decisions(Path(folder.name) / "decisions.sqlite", who or "you")
    if server.decisions:
        merge_marks(private, ledger_of(server.store).marks, lambda *_: False)
    state = State(server.fleet, private, server.grids, **choices)
    state.page.on_close(folder.cleanup)
    return state


def _visitor_label(server: ServerSettings, state: State) -> str:
    parts = []
    if server.access.classroom:
        parts.append("Classroom: your marks and uploads go when you leave.")
    if server.access.users:
        parts.append(
            f'{escape(state.decisions.who)} · <a href="logout" style="color:inherit">Sign out</a>'
        )
    return " ".join(parts)


def _end_on_signing_out(server: ServerSettings, state: State, browser: BrowserBridge) -> None:
    def end() -> None:
        state.signed_out = True
        state.page.call(browser.leave)

    ticket = pn.state.cookies.get(TICKET_COOKIE, "")
    state.page.on_close(server.pages.add(state.decisions.who, ticket, end))


def _keep_link(states: tuple[Any, ...], browser: BrowserBridge) -> None:
    """After a pause: the plots come first, and browsers limit how often the address may change."""
    due = False

    def write() -> None:
        nonlocal due
        due, browser.query = False, write_query(states)

    def changed(*_: Any) -> None:
        nonlocal due
        if not due:
            due = True
            states[0].page.call(write, delay=400)

    for each in states:
        each.param.watch(changed, linked_names(each))


def make_page(server: ServerSettings) -> Steps:
    pn.state.curdoc.js_on_event("connection_lost", CustomJS(code=LOST_CONNECTION))
    if not server.preparation.ready.is_set():
        return waiting_page(server.preparation)
    arguments = pn.state.session_args.items()
    query = {key: values[-1].decode(errors="replace") for key, values in arguments}
    choices = read_query(query, server.fleet, (State, InspectState, LessonState, ReviewPlace))
    state = _shared_state(server, choices[0])
    inspecting, lesson = InspectState(state, **choices[1]), LessonState(**choices[2])
    place = ReviewPlace(**choices[3])
    states = (state, inspecting, lesson, place)
    browser = BrowserBridge(write_query(states))
    _keep_link(states, browser)
    files = VisitorFiles(state, hide_paths=server.access.shared)
    state.page.repeat(lambda: files.follow(server.fleet), 1000)
    if server.access.users:
        _end_on_signing_out(server, state, browser)
    opening = FileOpener(state, files)
    settings = pn.Column(
        opening,
        *model_settings(state, partial(drawing_options, inspecting)),
        saving_section(state, files, browser, partial(figure_options, inspecting)),
        reading_section(state, files, browser),
        opening.download_section(),
        sizing_mode="stretch_width",
        # Bokeh would cut it to the window's height, and the map would lie over the rest.
        styles={"flex": "none", "max-height": "none"},
    )
    beside_inspect = pn.Column(sizing_mode="stretch_both")
    beside_review = pn.Column(sizing_mode="stretch_both", visible=False)

    def inspect() -> Inspect:
        tab = Inspect(inspecting)
        beside_inspect.objects = [tab.map]
        return tab

    def show_settings(shown: bool) -> None:
        settings.visible = shown or state.tab != "review"
        beside_review.sizing_mode = "stretch_width" if shown else "stretch_both"

    def review() -> Any:
        work = ReviewState(state, place, server.screener, server.access.classroom)
        commands = Commands(work)
        sidebar = ReviewSidebar(work, commands, browser, partial(setattr, files, "choosing"))
        sidebar.param.watch(lambda event: show_settings(event.new == "Settings"), "page")
        beside_review.objects = [sidebar]
        return ReviewTab(work, commands)

    yield
    tabs = Tabs(
        state,
        browser,
        {
            "inspect": inspect,
            "review": review,
            "diagnose": lambda: Diagnose(state, browser),
            "fleet": lambda: FleetTab(state, browser),
            "learn": lambda: Learn(state, lesson),
        },
    )
    yield
    page = Shell(
        tabs.menu,
        _visitor_label(server, state),
        sidebar=[picker(state), beside_review, settings, beside_inspect],
        main=[browser, notice(state), Chooser(files), tabs],
    )

    def arrange_sidebar(*_: Any) -> None:
        beside_review.visible = reviewing = state.tab == "review"
        beside_inspect.visible = state.tab == "inspect"
        show_settings(False)
        # The lesson has its own data and controls, and needs the room.
        page.sidebar.param.update(
            visible=state.tab != "learn", width=REVIEW_SIDEBAR_WIDTH if reviewing else SIDEBAR_WIDTH
        )

    arrange_sidebar()
    state.param.watch(arrange_sidebar, "tab")
    state.page.call(preload_holoviews, delay=_SETTLING_MILLISECONDS)
    return page
