"""One operator's work on the Review tab: suggestions and the window being edited."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param

from dashboard.page import LatestOnly, State
from dashboard.tabs.review._queue import Queue
from dashboard.tabs.review._screener import Screener
from sstcore import Drifter, InputError, Mark, Window, suggest
from sstcore.basics import DAY, Floats, as_time, format_time
from sstcore.figures import whole_view
from sstcore.qc.decisions import DONE, WINDOW
from sstcore.qc.references import default_climatology


@dataclass(frozen=True, eq=False)
class Examined:
    drifter: Drifter
    usual: Floats
    suggestions: list[Window]


class ReviewState(param.Parameterized):
    examined = param.ClassSelector(class_=Examined, doc="The drifter on show")
    pending = param.List(doc="Its suggestions that still need a decision")
    current = param.ClassSelector(class_=Window, doc="The suggestion that the keys act on")
    view = param.Tuple(None, length=2)

    start = param.String()
    end = param.String()
    reason = param.String()
    note = param.String()
    editing = param.ClassSelector(class_=Mark, doc="The saved decision that the fields show")
    saved = param.String(doc="What was last written to disk")

    def __init__(self, state: State, screener: Screener, temporary: bool) -> None:
        """`temporary` says that decisions last only as long as this visit."""
        super().__init__()
        self.state, self._temporary = state, temporary
        self.climatology = screener.climatology or default_climatology()
        self.queue = Queue(state, screener)
        self._examinations = LatestOnly(state.page, state.tell)
        self._asked: Drifter | None = None
        self._examine()
        state.param.watch(self._examine, ["fitted", "tab"])
        state.param.watch(self._follow_decisions, ["review", "revision"])

    @property
    def draft(self) -> Window | None:
        """The window in the fields, if they hold one."""
        with suppress(InputError):
            return Window(as_time(self.start), as_time(self.end))
        return None

    def select(self, start: np.datetime64, end: np.datetime64) -> None:
        """Fill the fields from the plot. A selection elsewhere starts a new window."""
        if self.editing and not (
            self.editing.kind == WINDOW and start <= self.editing.end and end >= self.editing.start
        ):
            self.clear()
        self.param.update(start=format_time(start, "s"), end=format_time(end, "s"))

    def edit(self, key: str) -> None:
        mark = next((mark for mark in self.state.review.marks if mark.key == key), None)
        if mark:
            # An end between seconds is shown rounded up, so that saving again loses no observation.
            last = None if mark.end is None else mark.end + np.timedelta64(999_999, "us")
            start, end = (
                "" if edge is None else format_time(edge, "s") for edge in (mark.start, last)
            )
            self.param.update(
                editing=mark, start=start, end=end, reason=mark.reason, note=mark.note
            )

    def clear(self) -> None:
        self.param.update(editing=None, start="", end="", reason="", note="")

    def next_suggestion(self) -> None:
        if not self.pending:
            self.state.tell("This drifter has no open suggestion. Press D when it is done.")
            return
        at = self.pending.index(self.current) if self.current in self.pending else -1
        self.current = self.pending[(at + 1) % len(self.pending)]
        self.zoom_to_suggestion()

    def zoom_to_suggestion(self) -> None:
        if window := self.current:
            margin = max(window.end - window.start, 3 * DAY)
            first, last = whole_view(self.examined.drifter.time)
            self.view = (max(window.start - margin, first), min(window.end + margin, last))

    def show_whole_record(self) -> None:
        if self.examined:
            self.view = whole_view(self.examined.drifter.time)

    def accept(self) -> None:
        self._settle("Accepted", self.state.decisions.mark)

    def reject(self) -> None:
        self._settle("Rejected", self.state.decisions.reject)

    def _settle(self, verb: str, decide: Callable[..., Mark]) -> None:
        if not (suggestion := self.current):
            return
        note = "" if self.editing else self.note
        if mark := self._save(verb, lambda drifter: decide(drifter, suggestion, note)):
            self.clear()
            self.zoom_to_suggestion()
            if mark.kind == WINDOW and not self.current:
                self.edit(mark.key)

    def save_window(self) -> None:
        def write(drifter: Drifter) -> Mark:
            if not (self.start.strip() and self.end.strip()):
                raise InputError("Drag across the plot, or type both times, first.")
            window = Window(as_time(self.start), as_time(self.end), self.reason.strip())
            if not window.covers(drifter.time).any():
                raise InputError(
                    "That window holds no observation of this drifter. Check its times."
                )
            if self.editing and self.editing.kind == WINDOW:
                return self.state.decisions.adjust(self.editing, window, self.note)
            return self.state.decisions.mark(drifter, window, self.note)

        if self._save("Saved", write):
            self.clear()

    def delete(self) -> None:
        def withdraw(_: Drifter) -> Mark:
            self.state.decisions.delete(mark)
            return mark

        if (mark := self.editing) and self._save("Deleted", withdraw):
            self.clear()

    def set_first_good(self) -> None:
        self._set_end(self.state.decisions.set_first_good, self.start, "Start")

    def set_last_good(self) -> None:
        self._set_end(self.state.decisions.set_last_good, self.end, "End")

    def _set_end(self, decide: Callable[..., Mark], text: str, field: str) -> None:
        if not text.strip():
            self.state.tell(f"Put the time in {field} first, or drag across the good part.")
        else:
            self._save("Saved", lambda drifter: decide(drifter, text, self.note))

    def set_all_bad(self) -> None:
        decide = partial(self.state.decisions.set_all_bad, reason=self.reason, note=self.note)
        if self._save("Saved", decide):
            self.clear()

    def set_status(self, status: str) -> bool:
        return bool(self._save("Saved", partial(self.state.decisions.set_status, status=status)))

    def finish(self, status: str = DONE) -> None:
        if self.set_status(status):
            self.queue.open_next()

    def undo(self) -> None:
        self._save("Undid", lambda _: self.state.decisions.undo())

    def redo(self) -> None:
        self._save("Redid", lambda _: self.state.decisions.redo())

    def _save(self, verb: str, write: Callable[[Drifter], Mark]) -> Mark | None:
        # A key pressed while the next drifter loads must not land on the one before.
        if not self.examined or self.examined.drifter.id != self.state.drifter_id:
            return None
        try:
            mark = write(self.examined.drifter)
        except InputError as error:
            self.saved = "Not saved."
            self.state.tell(str(error))
            return None
        finally:
            self.state.read_decisions()
        what = "suggestion" if verb in ("Accepted", "Rejected") else mark.kind
        self.state.notice = ""
        kept = "It lasts for this visit." if self._temporary else "It is on disk."
        self.saved = f"{verb} {what} on {mark.drifter}. {kept}"
        return mark

    def _examine(self, *_: Any) -> None:
        drifter = self.state.drifter
        if self.state.tab != "review" or drifter is self._asked:
            return
        self._asked = drifter

        def work() -> Examined | None:
            if drifter is None:
                return None
            return Examined(
                drifter,
                self.climatology.along(drifter),
                suggest(drifter, self.climatology),
            )

        self._examinations.submit(work, self._show)

    def _show(self, examined: Examined | None) -> None:
        self.clear()
        view = whole_view(examined.drifter.time) if examined else None
        self.param.update(examined=examined, view=view, current=None)
        self._follow_decisions()

    def _follow_decisions(self, *_: Any) -> None:
        if self.examined and self.examined.drifter.id != self.state.drifter_id:
            return
        pending = self.state.review.pending(self.examined.suggestions if self.examined else [])
        later = [each for each in pending if not self.current or each.start >= self.current.start]
        self.param.update(pending=pending, current=next(iter(later or pending), None))
        if self.editing and self.editing not in self.state.review.marks:
            key = self.editing.key
            self.clear()
            self.edit(key)
