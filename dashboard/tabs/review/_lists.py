"""The Review tab's tables: the queue, this drifter's decisions, and their history."""

from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
from param.parameterized import Event

import sstcore
from dashboard.page import BrowserBridge, State
from dashboard.page.sidebar import file_bytes
from dashboard.tabs.review._state import ReviewState
from dashboard.widgets import SortableTable, button, html, job_progress, section_menu
from sstcore import InputError
from sstcore.basics import format_time
from sstcore.qc.decisions import DONE, SECOND_LOOK, STATUS

_QUEUE = {
    "drifter": ("Drifter", ""),
    "status": ("Status", ""),
    "open": ("Open", ".0f"),
    "suspect": ("% suspect", ".1f"),
    "reasons": ("Suggested", ""),
}
_DECIDED = {"kind": "Decision", "times": "Times (UTC)", "reason": "Reason", "note": "Note"}
_HISTORY = {"when": "When (UTC)", "who": "Who", "what": "What"} | {
    name: _DECIDED[name] for name in ("times", "reason", "note")
}


def _words(headings: dict[str, str]) -> dict[str, tuple[str, str]]:
    return {name: (heading, "") for name, heading in headings.items()}


class ReviewLists(pn.viewable.Viewer):
    def __init__(self, work: ReviewState, browser: BrowserBridge) -> None:
        super().__init__()
        self._work, self._browser = work, browser
        state = work.state
        self._queue = SortableTable(
            _QUEUE, "drifter", partial(setattr, state, "drifter_id"),
            search_label="Filter by id, status or reason", css_classes=["queue"],
        )  # fmt: skip
        self._decided = SortableTable(
            _words(_DECIDED),
            "key",
            work.edit,
            "No decision on this drifter yet.",
            css_classes=["decided"],
        )
        self._history = SortableTable(_words(_HISTORY), "number", css_classes=["history"])
        self._progress = html(size=12, css_classes=["progress"])
        work.queue.order = self._queue.keys
        self._show_queue()
        self._show_decisions()
        work.queue.param.watch(self._show_queue, "table")
        state.param.watch(self._show_decisions, ["review", "revision", "drifter_id"])
        work.param.watch(self._show_decisions, "editing")

    def _show_queue(self, *_: Any) -> None:
        queue = self._work.queue.table
        self._queue.show(queue)
        done, again = ((queue.status == status).sum() for status in (DONE, SECOND_LOOK))
        self._progress.object = (
            f'<progress value="{done}" max="{len(queue)}" aria-label="Drifters done" '
            'style="accent-color:#0b4f79"></progress> '
            f"{done:,} of {len(queue):,} done" + (f", {again:,} for a second look" if again else "")
        )

    def _show_decisions(self, *_: Any) -> None:
        work = self._work
        marks = [mark for mark in work.state.review.marks if mark.kind != STATUS]
        names = ["key", *_DECIDED]
        table = pd.DataFrame(
            [[getattr(mark, name) for name in names] for mark in marks], columns=names
        )
        self._decided.show(table.sort_values("times"))
        self._decided.selected = work.editing.key if work.editing else ""
        self._queue.selected = work.state.drifter_id
        with suppress(InputError):
            self._history.show(_history(work.state))

    def _export(self, name: str, history: bool = False) -> None:
        state, left_out = self._work.state, list[str]()
        try:
            made = file_bytes(
                name,
                lambda path: left_out.extend(
                    sstcore.export_decisions(state.decisions, path, history)
                ),
            )
        except InputError as error:
            state.tell(str(error))
            return
        self._browser.save(*made)
        more = (
            f" {len(left_out) - 3} more were too; the CSV holds them all."
            if len(left_out) > 3
            else ""
        )
        state.tell(" ".join(left_out[:3]) + more)

    def __panel__(self) -> Any:
        exports = pn.Row(
            button("Export CSV", partial(self._export, "decisions.csv")),
            button("Export tmpfl30.dat", partial(self._export, "tmpfl30.dat")),
            button("Export history", partial(self._export, "history.csv", True)),
            margin=(0, 6),
        )
        pages = [
            pn.Column(
                self._progress,
                job_progress(self._work.queue.scan),
                self._queue,
                sizing_mode="stretch_both",
            ),
            pn.Column(self._decided, exports, sizing_mode="stretch_both", visible=False),
            pn.Column(self._history, sizing_mode="stretch_both", visible=False),
        ]
        menu = section_menu(("Queue", "Decisions", "History"))

        def turn(event: Event) -> None:
            for number, page in enumerate(pages):
                page.visible = number == event.new

        menu.param.watch(turn, "active")
        return pn.Column(menu, *pages, sizing_mode="stretch_both")


def _history(state: State) -> pd.DataFrame:
    entries = state.decisions.history(state.drifter_id)
    rows = [
        (
            each.number,
            format_time(mark.at, "s"),
            mark.who,
            f"{each.action} {mark.kind}",
            mark.times,
            mark.reason,
            mark.note,
        )
        for each in reversed(entries)
        if (mark := each.mark).at is not None
    ]
    return pd.DataFrame(rows, columns=["number", "when", "who", "what", "times", "reason", "note"])
