"""Review's sidebar: the queue, this drifter's decisions and their history, or the settings."""

from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd
import panel as pn
import param

import sstcore
from dashboard.page import BrowserBridge, Job
from dashboard.page.sidebar import file_bytes
from dashboard.tabs.review._commands import Commands
from dashboard.tabs.review._keys import PaintedCommands
from dashboard.tabs.review._loose_ends import LooseEnds
from dashboard.tabs.review._queue import REFUSED
from dashboard.tabs.review._state import ReviewState
from dashboard.widgets import (
    ACCENT,
    Heading,
    RecordTable,
    button,
    column,
    html,
    isolated,
    job_progress,
    menu,
    note,
    row,
    select,
    text_field,
)
from sstcore import FileReport, InputError, Mark
from sstcore.basics import as_time, format_time, plural
from sstcore.qc import Standing
from sstcore.qc.decisions import (
    DONE,
    SECOND_LOOK,
    STATUS,
    Entry,
    history_of,
    ledger_of,
)
from sstcore.reporting import round_report

SIDEBAR_WIDTH = 490
_QUEUE = {
    "drifter": Heading("Drifter", width=110),
    "status": Heading("Status", width=60),
    "why": Heading("What is open"),
    "confidence": Heading("Confi­dence", (0, 0), 46, "%"),
    "new_days": Heading("Days of new data", (1, 1), 58),
    "last": Heading("Last report", width=68),
}
_DECIDED = {
    "what": Heading("Decision", width=70),
    "times": Heading("Times (UTC)", width=120),
    "why": Heading("Why"),
}
_HISTORY = {"when": Heading("When (UTC)", width=86), "what": Heading("What")}
_EXPORTS = {
    "decisions.csv": "Export CSV",
    "tmpfl30.dat": "Export tmpfl30.dat",
    "history.csv": "Export history",
}
_COMPACT = {"--height": "26px", "--padding": "7px", "--text-size": "12px", "--cell-padding": "3px"}
_ALARM = {"color": "#a33b00"}


class ReviewSidebar(pn.viewable.Viewer):
    """The sidebar's four pages.

    On the page "Settings" it shows only its menu, above the sidebar of the other tabs.
    """

    page = param.Selector(objects=["Queue", "Decisions", "History", "Settings"])

    def __init__(
        self,
        work: ReviewState,
        commands: Commands,
        browser: BrowserBridge,
        choose_columns: Callable[[FileReport], None],
    ) -> None:
        super().__init__()
        self._work = work
        self._browser = browser
        self._commands = commands
        state = work.state
        queue = work.queue
        self._reporting = Job(state.page, state.tell)
        # The lists of clean drifters that the button has stood for, each under a serial number.
        self._offers: deque[tuple[str, list[str]]] = deque([("0", [])], maxlen=20)
        self._loose_ends = LooseEnds(work, commands, choose_columns)
        self._pages = {
            "Queue": self._queue_page(),
            "Decisions": self._decisions_page(),
            "History": self._history_page(),
        }
        self._layout = pn.Column(
            menu(self.param.page, margin=(0, 10), styles={"--padding": "10px"}),
            *self._pages.values(),
            self._loose_ends.dialogs,
            sizing_mode="stretch_both",
            styles=_COMPACT,
        )
        queue.order = lambda: self._queue.listed
        self._queue.mark(state.drifter_id)
        self._show_queue()
        self._show_page()
        queue.param.watch(self._show_queue, ["rows", "ready"])
        self._queue.param.watch(self._offer_clean, "listed")
        state.param.watch(lambda event: self._queue.mark(event.new), "drifter_id")
        state.param.watch(self._show_decisions, ["named", "revision"])
        state.param.watch(lambda _: setattr(self, "page", "Queue"), "tab")
        work.param.watch(self._show_decisions, ["examined", "form"])
        self.param.watch(self._show_page, "page")

    def _queue_page(self) -> pn.Column:
        queue = self._work.queue
        place = self._work.place
        self._queue = RecordTable(
            self._work.state.page,
            _QUEUE,
            "key",
            self._open,
            hint="why",
            filter=place.queue_search,
            steady=True,
            search="Filter by id, status or reason",
            css_classes=["queue"],
        )
        self._progress = html(size=12, margin=0, css_classes=["progress"])
        self._queue.param.watch(lambda event: setattr(place, "queue_search", event.new), "filter")
        self._painted = PaintedCommands(self._finish_clean, once=["clean"])
        self._clean = self._painted.button("clean", "")
        self._since = text_field(
            "Decisions since",
            placeholder="2021-03-01",
            sizing_mode="stretch_width",
            min_width=70,
            css_classes=["label-unseen"],
        )
        shown = select(
            "Show",
            place.param.queue_filter,
            sizing_mode="stretch_width",
            css_classes=["label-unseen"],
        )
        above = column(
            isolated(self._progress),
            row(shown, button("Most suspect first", self._rank), margin=0, wrap=False),
            job_progress(queue.scan, margin=0),
            gap=3,
            margin=(4, 10, 0, 10),
        )
        report = button("Save a report", partial(self._attempt, self._report))
        below = column(
            job_progress(self._reporting, margin=0),
            self._loose_ends.buttons,
            isolated(self._clean),
            row(
                report,
                note("with decisions since", sizing_mode=None),
                self._since,
                margin=0,
                wrap=False,
            ),
            gap=3,
            margin=(0, 10, 6, 10),
        )
        return pn.Column(above, self._queue, below, self._painted, sizing_mode="stretch_both")

    def _decisions_page(self) -> pn.Column:
        self._decided = RecordTable(
            self._work.state.page,
            _DECIDED,
            "key",
            self._commands.edit,
            empty="No decision on this drifter yet.",
            row_buttons=True,
            css_classes=["decided", "wrapping"],
        )
        self._others = note(styles=_ALARM)
        exports = [
            button(label, partial(self._attempt, partial(self._export, name)))
            for name, label in _EXPORTS.items()
        ]
        below = column(self._others, row(*exports, gap=4, margin=0))
        return pn.Column(self._decided, below, sizing_mode="stretch_both")

    def _history_page(self) -> pn.Column:
        self._history = RecordTable(
            self._work.state.page, _HISTORY, "number", css_classes=["history", "wrapping"]
        )
        return pn.Column(self._history, sizing_mode="stretch_both")

    def _show_page(self, *_: object) -> None:
        for name, page in self._pages.items():
            page.visible = name == self.page
        self._layout.sizing_mode = "stretch_width" if self.page == "Settings" else "stretch_both"
        self._show_decisions()

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except InputError as error:
            self._work.state.tell(str(error))

    def _open(self, key: str) -> None:
        if refusal := self._work.queue.refused.get(key):
            self._loose_ends.show_refusals(refusal)
        else:
            self._work.open(key)

    def _finish_clean(self, _: str, seen: str) -> None:
        self._commands.finish_clean(dict(self._offers).get(seen))

    def _rank(self) -> None:
        self._queue.unsort()
        self._work.queue.start_round()
        self._show_queue()

    def _show_queue(self, *_: object) -> None:
        queue = self._work.queue
        refused = queue.refused_rows()
        rows = refused | {standing.drifter: standing for standing in queue.rows}
        table = pd.DataFrame(list(rows.values()), columns=Standing._fields)
        table["key"] = list(rows)
        table["why"] = [_what_is_open(standing) for standing in rows.values()]
        table["status"] = table.status.replace(SECOND_LOOK, "2nd look")
        self._queue.show(table)
        statuses = Counter(standing.status for standing in queue.standings.values())
        unread = sum(standing.status == REFUSED for standing in refused.values())
        total = len(queue.standings) + len(queue.refused)
        done = statuses[DONE] + len(queue.refused) - unread
        counts = {"for a second look": statuses[SECOND_LOOK], "not read": unread}
        self._progress.text = (
            f'<progress value="{done}" max="{total}" aria-label="Drifters done" '
            f'style="accent-color:{ACCENT};width:90px"></progress> {done:,} of {total:,} done'
            + "".join(f", {count:,} {what}" for what, count in counts.items() if count)
        )
        self._offer_clean()

    def _offer_clean(self, *_: object) -> None:
        queue = self._work.queue
        clean = queue.clean()
        if clean != self._offers[-1][1]:
            self._offers.append((str(int(self._offers[-1][0]) + 1), clean))
        self._clean.update(label=f"Mark the {len(clean):,} clean ones done", disabled=not clean)
        self._painted.subject = self._offers[-1][0]

    def _show_decisions(self, *_: object) -> None:
        work = self._work
        state = work.state
        if self.page == "Decisions":
            own = state.review.marks
            rows = [
                (mark.key, mark.kind, mark.times, _why(mark)) for mark in own if mark.kind != STATUS
            ]
            self._decided.show(pd.DataFrame(rows, columns=["key", *_DECIDED]).sort_values("times"))
            self._decided.mark(work.form.mark.key if work.form and work.form.mark else "")
            others = [mark for mark in state.named.exclusions if mark not in own]
            told = f"Under this name, {plural(len(others), 'decision')} on another record."
            self._others.text = told if others else ""
        elif self.page == "History":
            with suppress(InputError):
                entries = history_of(state.decisions, state.fitted.outline) if state.fitted else []
                lines = [
                    (entry.number, format_time(entry.logged), _describe_entry(entry))
                    for entry in reversed(entries)
                    if entry.logged is not None
                ]
                self._history.show(pd.DataFrame(lines, columns=["number", *_HISTORY]))

    def _report(self) -> None:
        fleet = self._work.state.fleet
        typed = self._since.value_input.strip()
        since = as_time(typed) if typed else None
        ledger = ledger_of(self._work.state.decisions)
        whole = self._work.queue.whole
        screenings = self._work.screenings
        self._reporting.start(
            "Writing the report",
            lambda tell: round_report(
                fleet, ledger, whole or screenings.of_fleet(fleet, tell), since, tell
            ),
            lambda page: self._browser.save("review.html", page.encode()),
        )

    def _export(self, name: str) -> None:
        state = self._work.state
        left_out = list[str]()

        def write(path: Path) -> None:
            left_out.extend(sstcore.export_decisions(state.decisions, path, name == "history.csv"))

        self._browser.save(*file_bytes(name, write))
        more = f" {len(left_out) - 3} more were too; the CSV holds them all."
        state.tell(" ".join(left_out[:3]) + (more if len(left_out) > 3 else ""))

    def __panel__(self) -> pn.Column:
        return self._layout


def _what_is_open(standing: Standing) -> str:
    count = f"{standing.open:.0f}: " if standing.open > 1 else ""
    note = f"“{standing.note}”" if standing.note and standing.status == SECOND_LOOK else ""
    return " ".join(filter(None, (count + standing.reasons, note)))


def _describe_entry(entry: Entry) -> str:
    mark = entry.mark
    action = entry.action if entry.by == mark.who else f"{entry.action} by {entry.by}:"
    return f"{action} {mark.kind} {mark.times} · {_why(mark)}"


def _why(mark: Mark) -> str:
    return " · ".join(filter(None, (mark.reason, mark.note, mark.who)))
