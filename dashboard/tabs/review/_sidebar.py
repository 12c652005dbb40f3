"""Review's sidebar: the queue, this drifter's decisions and their history, or the settings."""

from collections import deque
from contextlib import suppress
from functools import partial
from html import escape
from typing import Any

import pandas as pd
import panel as pn

import sstcore
from dashboard.page import BrowserBridge, Job
from dashboard.page.sidebar import file_bytes
from dashboard.tabs.review._commands import Commands
from dashboard.tabs.review._console import Console, control
from dashboard.tabs.review._queue import FILTERS
from dashboard.tabs.review._state import ReviewState
from dashboard.widgets import (
    Controls,
    Menu,
    SortableTable,
    job_progress,
)
from sstcore import InputError, Mark
from sstcore.basics import as_time, format_time, plural
from sstcore.qc import Standing, screen_fleet
from sstcore.qc.decisions import (
    DONE,
    SECOND_LOOK,
    STATUS,
    describe_unmatched,
    history_of,
    ledger_of,
)
from sstcore.reporting import round_report

SIDEBAR_WIDTH = 368
_QUEUE = {
    "drifter": ("Drifter", ""),
    "status": ("Status", ""),
    "open": ("Open", ".0f"),
    "confidence": ("Sure %", ".0f"),
    "last": ("Last", ""),
    "new_days": ("New d", ".1f"),
}
_DECIDED = {"what": ("Decision", ""), "times": ("Times (UTC)", ""), "why": ("Why", "")}
_HISTORY = {"when": ("When (UTC)", ""), "what": ("What", "")}
_OPTIONS = "".join(f'<option value="{name}">{label}</option>' for name, label in FILTERS.items())
_ABOVE = f"""
<div class="progress" data-part="progress" style="font-size:12px;margin:4px 0"></div>
<div class="line"><select name="filter" aria-label="Show" style="flex:1">{_OPTIONS}</select>
{control("rank", "Most suspect first")}</div>"""
_BELOW = f"""
<div class="unmatched alarm" data-part="unmatched"
  style="font-size:12px;max-height:90px;overflow:auto"></div>
<div class="line" style="margin-top:4px"><span data-part="clean" style="flex:1"></span></div>
<div class="line" style="margin-top:4px">{control("report", "Save a report")}
<span class="muted" style="font-size:12px">with decisions since</span>
<input type="date" name="since" aria-label="Decisions since" style="flex:1"></div>"""
_EXPORTS = {
    "decisions.csv": "Export CSV",
    "tmpfl30.dat": "Export tmpfl30.dat",
    "history.csv": "Export history",
}
_BESIDE_DECISIONS = f"""
<div class="alarm" data-part="others" style="font-size:12px;margin-bottom:4px"></div>
<div class="buttons">{"".join(control(*each) for each in _EXPORTS.items())}</div>"""
# The header, the picker and the menu stand above it.
_FULL_HEIGHT = {"height": "calc(100vh - 158px)"}
_FILL = ":host { flex: 1 1 0 !important; min-height: 0; } :host > div { height: 100%; }"
_FILLING: dict[str, Any] = {"sizing_mode": "stretch_width", "stylesheets": [_FILL]}
_TIGHT = (
    "table th, table td { padding: 3px; white-space: nowrap; font-size: 11.5px; } "
    "td:first-child { max-width: 112px; overflow: hidden; text-overflow: ellipsis; }"
)


class ReviewSidebar(pn.viewable.Viewer):
    def __init__(
        self, work: ReviewState, commands: Commands, browser: BrowserBridge, settings: Any
    ) -> None:
        """`settings` is the rest of the sidebar, which shows only when asked for."""
        super().__init__()
        self._work, self._browser, self._settings = work, browser, settings
        self._commands = commands
        state, queue = work.state, work.queue
        self._queue = SortableTable(
            _QUEUE, "drifter", work.open, hint="reasons", steady=True,
            search_label="Filter by id, status or reason", css_classes=["queue"],
            sizing_mode="stretch_width",
            stylesheets=[_FILL, _TIGHT],
        )  # fmt: skip
        self._decided = SortableTable(
            _DECIDED, "key", commands.edit, "No decision on this drifter yet.",
            css_classes=["decided"], **_FILLING,
        )  # fmt: skip
        self._history = SortableTable(_HISTORY, "number", css_classes=["history"], **_FILLING)
        self._above, self._below, self._exports = (
            Console(self._run, self._type, frame=frame, margin=(2, 10))
            for frame in (_ABOVE, _BELOW, _BESIDE_DECISIONS)
        )
        self._menu = Menu(("Queue", "Decisions", "History", "Settings"))
        self._reporting, self._since = Job(state.page, state.tell), ""
        self._offers: deque[tuple[str, list[str]]] = deque([("0", [])], maxlen=20)
        queue.order = self._queue.keys
        self._pages = [
            pn.Column(*parts, sizing_mode="stretch_width", styles=_FULL_HEIGHT)
            for parts in (
                (
                    self._above, job_progress(queue.scan), self._queue,
                    job_progress(self._reporting), self._below,
                ),
                (self._decided, self._exports),
                (self._history,),
            )
        ]  # fmt: skip
        self._show_queue()
        self._turn()
        queue.param.watch(self._show_queue, ["rows", "ready"])
        self._queue.param.watch(self._offer_clean, "content")
        state.param.watch(lambda event: self._queue.point_at(event.new), "drifter_id")
        state.param.watch(self._show_decisions, ["named", "revision"])
        state.param.watch(lambda _: setattr(self._menu, "value", 0), "tab")
        work.param.watch(self._show_decisions, ["examined", "form"])
        self._menu.param.watch(self._turn, "value")

    def _turn(self, *_: Any) -> None:
        for number, page in enumerate(self._pages):
            page.visible = number == self._menu.value
        if self._work.state.tab == "review":
            self._settings.visible = self._menu.value == len(self._pages)
        self._show_decisions()

    def _type(self, name: str, value: str) -> None:
        if name == "since":
            self._since = value
        elif value in FILTERS:
            self._work.queue.filter = value

    def _run(self, command: str, seen: str) -> None:
        try:
            if command == "clean":
                self._commands.finish_clean(dict(self._offers).get(seen))
            elif command == "rank":
                self._queue.unsort()
                self._work.queue.start_round()
                self._show_queue()
            elif command == "report":
                self._report()
            elif command in _EXPORTS:
                self._export(command)
        except InputError as error:
            self._work.state.tell(str(error))

    def _show_queue(self, *_: Any) -> None:
        queue = self._work.queue
        rows = [
            row._replace(status="2nd look") if row.status == SECOND_LOOK else row
            for row in queue.rows
        ]
        self._queue.selected = self._work.state.drifter_id
        self._queue.show(pd.DataFrame(rows, columns=Standing._fields))
        statuses = [row.status for row in queue.standings.values()]
        done, again = statuses.count(DONE), statuses.count(SECOND_LOOK)
        self._above.parts = {
            "progress": f'<progress value="{done}" max="{len(statuses)}" '
            'aria-label="Drifters done" style="accent-color:#0b4f79;width:90px"></progress> '
            f"{done:,} of {len(statuses):,} done"
            + (f", {again:,} for a second look" if again else "")
        }
        self._offer_clean()

    def _offer_clean(self, *_: Any) -> None:
        queue = self._work.queue
        clean = queue.clean()
        if clean != self._offers[-1][1]:
            self._offers.append((str(int(self._offers[-1][0]) + 1), clean))
        unmatched = queue.unmatched() if queue.ready else []
        self._below.param.update(
            subject=self._offers[-1][0],
            parts={
                "clean": control(
                    "clean", f"Mark the {len(clean):,} clean ones done", enabled=bool(clean)
                ),
                "unmatched": f"<details><summary>{plural(len(unmatched), 'decision')} matched "
                f"nothing</summary>{escape(describe_unmatched(unmatched))}</details>"
                if unmatched
                else "",
            },
        )

    def _show_decisions(self, *_: Any) -> None:
        work, state, page = self._work, self._work.state, self._menu.value
        if page == 1:
            own = state.review.marks
            rows = [
                (mark.key, mark.kind, mark.times, _why(mark)) for mark in own if mark.kind != STATUS
            ]
            self._decided.show(pd.DataFrame(rows, columns=["key", *_DECIDED]).sort_values("times"))
            self._decided.selected = work.form.mark.key if work.form and work.form.mark else ""
            others = [mark for mark in state.named.exclusions if mark not in own]
            told = f"Under this name, {plural(len(others), 'decision')} on another record."
            self._exports.parts = {"others": told if others else ""}
        elif page == 2:
            with suppress(InputError):
                entries = history_of(state.decisions, state.fitted.outline) if state.fitted else []
                lines = [
                    (
                        each.number,
                        format_time(mark.at),
                        f"{each.action} {mark.kind} {mark.times} · {_why(mark)}",
                    )
                    for each in reversed(entries)
                    if (mark := each.mark).at is not None
                ]
                self._history.show(pd.DataFrame(lines, columns=["number", *_HISTORY]))

    def _report(self) -> None:
        fleet, since = self._work.state.fleet, as_time(self._since) if self._since else None
        ledger = ledger_of(self._work.state.decisions)
        whole, screening_of = self._work.queue.whole, partial(self._work.screenings.of, fleet)
        self._reporting.start(
            "Writing the report",
            lambda tell: round_report(
                fleet, ledger, whole or screen_fleet(fleet, screening_of, tell), since, tell
            ),
            lambda page: self._browser.save("review.html", page.encode()),
        )

    def _export(self, name: str) -> None:
        state, left_out = self._work.state, list[str]()

        def write(path: Any) -> None:
            left_out.extend(sstcore.export_decisions(state.decisions, path, name == "history.csv"))

        self._browser.save(*file_bytes(name, write))
        more = f" {len(left_out) - 3} more were too; the CSV holds them all."
        state.tell(" ".join(left_out[:3]) + (more if len(left_out) > 3 else ""))

    def __panel__(self) -> Any:
        return pn.Column(
            Controls(self._menu, margin=(0, 10)), *self._pages, sizing_mode="stretch_width"
        )


def _why(mark: Mark) -> str:
    return " · ".join(filter(None, (mark.reason, mark.note, mark.who)))
