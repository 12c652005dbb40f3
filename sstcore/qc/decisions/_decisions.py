"""Making, changing and undoing QC decisions."""

import getpass
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sstcore.basics import Drifter, InputError, TimeLike, Window, as_time, default_decisions
from sstcore.files import PathName
from sstcore.qc.decisions import _marks as kinds
from sstcore.qc.decisions._marks import Mark, Review
from sstcore.qc.decisions._store import Entry, Transaction, transaction

# A decision before and after a change; None where it did not exist.
_Change = tuple[Mark | None, Mark | None]


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Decisions:
    """One operator's access to a file of decisions, which others may be editing too.

    Each method has written to disk when it returns. `undo` reverts only this object's changes.

    Args:
        path: The SQLite file; by default one in the user's data folder. The first change makes it.
        who: The name for the history; by default the computer's user name.
    """

    def __init__(self, path: PathName | None = None, who: str | None = None) -> None:
        self.path = default_decisions() if path is None else Path(path).expanduser().absolute()
        self.who = who or _user_name()
        self._done: list[_Change] = []
        self._undone: list[_Change] = []
        with transaction(self.path, verify=True):
            pass

    def review(self, id: str) -> Review:
        """The decisions in force on one drifter."""
        with transaction(self.path) as store:
            return Review(tuple(store.marks(id)))

    def reviews(self) -> dict[str, Review]:
        """The same for every drifter that has any."""
        marks = defaultdict(list)
        with transaction(self.path) as store:
            for mark in store.marks(None):
                marks[mark.drifter].append(mark)
        return {id: Review(tuple(found)) for id, found in marks.items()}

    def history(self, id: str | None = None) -> list[Entry]:
        """Every change, oldest first, to one drifter or to all."""
        with transaction(self.path) as store:
            return store.history(id)

    def revision(self) -> int:
        """A number that grows whenever anyone changes anything."""
        with transaction(self.path) as store:
            return store.revision()

    def mark(self, drifter: Drifter, window: Window, note: str = "") -> Mark:
        """Mark a failure window, or accept a suggested one."""
        action = "accept" if window.evidence else "mark"
        return self._decide(action, drifter, kinds.WINDOW, note=note, **vars(window))

    def reject(self, drifter: Drifter, suggestion: Window, note: str = "") -> Mark:
        """Turn a suggestion down, for good."""
        return self._decide("reject", drifter, kinds.REJECTED, note=note, **vars(suggestion))

    def set_first_good(self, drifter: Drifter, time: TimeLike, note: str = "") -> Mark:
        return self._decide("set", drifter, kinds.FIRST_GOOD, start=as_time(time), note=note)

    def set_last_good(self, drifter: Drifter, time: TimeLike, note: str = "") -> Mark:
        return self._decide("set", drifter, kinds.LAST_GOOD, start=as_time(time), note=note)

    def set_all_bad(self, drifter: Drifter, reason: str = "", note: str = "") -> Mark:
        return self._decide("set", drifter, kinds.ALL_BAD, reason=reason, note=note)

    def set_status(self, drifter: Drifter, status: str, note: str = "") -> Mark:
        """`status` is "to do", "done" or "needs a second look"."""
        return self._decide("set", drifter, kinds.STATUS, reason=status, note=note)

    def adjust(self, mark: Mark, window: Window, note: str | None = None) -> Mark:
        """Give a failure window new edges, reason or note."""
        changed = replace(
            mark, start=window.start, end=window.end, reason=window.reason or mark.reason
        )
        changed = changed if note is None else replace(changed, note=note)
        self._record("adjust", (mark, changed))
        return changed

    def delete(self, mark: Mark) -> None:
        """Withdraw one decision. The history keeps it."""
        self._record("delete", (mark, None))

    @property
    def can_undo(self) -> bool:
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def undo(self) -> Mark:
        """Revert this object's latest change, and return the decision concerned."""
        return self._reverse("undo", self._done, self._undone)

    def redo(self) -> Mark:
        return self._reverse("redo", self._undone, self._done)

    def _reverse(self, action: str, source: list[_Change], target: list[_Change]) -> Mark:
        if not source:
            raise InputError(f"There is nothing of yours to {action}.")
        before, after = source[-1]
        try:
            with transaction(self.path, write=True) as store:
                mark = self._apply(store, action, (after, before))
        except _Overtaken:
            source.pop()
            raise
        source.pop()
        target.append((after, before))
        return mark

    def _decide(self, action: str, drifter: Drifter, kind: str, **details: Any) -> Mark:
        if len(drifter.time):
            details |= {"record_start": drifter.time[0], "record_end": drifter.time[-1]}
        mark = _keyed(Mark(drifter.id, kind, record_count=len(drifter.time), **details))
        with transaction(self.path, write=True) as store:
            change = (_present(store, mark), mark)
            self._apply(store, action, change)
        self._remember(change)
        return mark

    def _record(self, action: str, change: _Change) -> None:
        with transaction(self.path, write=True) as store:
            self._apply(store, action, change)
        self._remember(change)

    def _remember(self, change: _Change) -> None:
        self._done.append(change)
        self._undone.clear()

    def _apply(self, store: Transaction, action: str, change: _Change) -> Mark:
        before, after = change
        mark = after or before
        assert mark is not None
        if (present := _present(store, mark)) != before:
            by = f" by {present.who}" if present else ""
            raise _Overtaken(
                f"That {mark.kind} on {mark.drifter} has since been changed{by} elsewhere, "
                "so it was left as it is."
            )
        if after:
            _check(after, store.marks(after.drifter))
        now = np.datetime64("now", "us")
        store.append(action, after is not None, replace(mark, who=self.who, at=now))
        return mark


class _Overtaken(InputError):
    """Someone else changed the decision first."""


def merge_marks(
    decisions: Decisions, marks: Iterable[Mark], same: Callable[[Mark, Mark], bool]
) -> int:
    """Add, all or none, the marks that are not already in force. Return how many that was."""
    # Of two that replace each other only the last counts, or each import would add both again.
    latest = {(mark.drifter, mark.key): mark for mark in map(_keyed, marks)}
    added = 0
    with transaction(decisions.path, write=True) as store:
        for mark in latest.values():
            if not any(
                each.kind == mark.kind and same(each, mark) for each in store.marks(mark.drifter)
            ):
                origin = f" (decided by {mark.who})" if mark.who else ""
                decisions._apply(store, f"import{origin}", (_present(store, mark), mark))
                added += 1
    return added


def _keyed(mark: Mark) -> Mark:
    many = mark.kind in (kinds.WINDOW, kinds.REJECTED)
    return replace(mark, key=uuid.uuid4().hex if many else mark.kind)


def _present(store: Transaction, mark: Mark) -> Mark | None:
    return next((each for each in store.marks(mark.drifter) if each.key == mark.key), None)


def _check(mark: Mark, others: list[Mark]) -> None:
    if mark.kind == kinds.STATUS and mark.reason not in kinds.STATUSES:
        raise InputError(f"A status is one of {', '.join(kinds.STATUSES)}, not {mark.reason!r}.")
    ends = {each.kind: each.start for each in (*others, mark)}
    first, last = ends.get(kinds.FIRST_GOOD), ends.get(kinds.LAST_GOOD)
    if first is not None and last is not None and first > last:
        raise InputError(
            f"On {mark.drifter}, first good would come after last good. "
            "Move one, or mark the whole record bad."
        )
