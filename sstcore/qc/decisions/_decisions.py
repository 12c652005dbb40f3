"""Making, changing and undoing QC decisions."""

from __future__ import annotations

import getpass
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from sstcore.basics import Drifter, InputError, TimeLike, Window, as_time, default_decisions
from sstcore.files import PathName
from sstcore.qc.decisions import _marks as kinds
from sstcore.qc.decisions._dismissals import Refusal
from sstcore.qc.decisions._marks import Mark, belongs, is_of_era, seen_by
from sstcore.qc.decisions._matching import Ledger
from sstcore.qc.decisions._outline import Outline, family_of, read_landmarks
from sstcore.qc.decisions._review import Review, review_of
from sstcore.qc.decisions._seen import Seen
from sstcore.qc.decisions._spans import common_part
from sstcore.qc.decisions._store import Entry, Store, Transaction

# A decision before and after a change; None where it did not exist.
_Change = tuple[Mark | None, Mark | None]
_NOTHING_SEEN = Seen(Window(np.datetime64(0, "us"), np.datetime64(0, "us")))


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Decisions:
    """One operator's access to a file of decisions, which others may be editing too.

    Each method has written to disk when it returns. `undo` reverts only this object's changes.

    Parameters
    ----------
    path
        The SQLite file; by default one in the user's data folder. The first change makes it.
    who
        The name for the history; by default the computer's user name.

    Raises
    ------
    InputError
        If the file cannot be used as a store of decisions. Any method may raise this too.
    """

    def __init__(self, path: PathName | None = None, who: str | None = None) -> None:
        self.path = default_decisions() if path is None else Path(path).expanduser().absolute()
        self.who = who or _user_name()
        self._store = Store(self.path)
        # Each step is the changes that one undo reverts.
        self._done: list[list[_Change]] = []
        self._undone: list[list[_Change]] = []
        with self._store.transaction(verify=True):
            pass

    def review(self, id: str | Drifter) -> Review:
        """Get the decisions in force on one drifter.

        Parameters
        ----------
        id
            A drifter, for the decisions that were made on its record, under whichever name it had.
            Or an id, for all that were made under that id, on whichever record.

        Returns
        -------
        Review
            The decisions, and what follows from them.
        """
        with self._store.transaction() as store:
            if isinstance(id, Drifter):
                return review_of(store.marks(id.id, namesakes=True), Outline.of(id))
            return Review(tuple(store.marks(id)))

    def reviews(self) -> dict[str, Review]:
        """Get the decisions in force on every drifter that has any.

        Returns
        -------
        dict of str to Review
            The decisions, by the id under which they were made.
        """
        marks = defaultdict(list)
        with self._store.transaction() as store:
            for mark in store.marks(None):
                marks[mark.drifter].append(mark)
        return {id: Review(tuple(own)) for id, own in marks.items()}

    def history(self, id: str | None = None) -> list[Entry]:
        """List every change that has been made.

        Parameters
        ----------
        id
            The drifter whose changes to list; by default all.

        Returns
        -------
        list of Entry
            The changes, oldest first.
        """
        with self._store.transaction() as store:
            return store.history(id)

    def revision(self) -> int:
        """Get the store's revision, to tell whether it has changed.

        Returns
        -------
        int
            A number that grows whenever anyone changes anything.
        """
        with self._store.transaction() as store:
            return store.revision()

    def unsure(self, fleet: Mapping[str, Drifter]) -> dict[Mark, tuple[str, ...]]:
        """Find the decisions that are not applied, because their record is in doubt.

        Parameters
        ----------
        fleet
            The records, by id.

        Returns
        -------
        dict
            For each decision that would leave data out, the ids of the records that it may be
            about. Settle it with `attach` or `delete`.
        """
        strays = ledger_of(self).strays_in(fleet)
        return {stray.mark: stray.candidates for stray in strays if stray.candidates}

    def mark(
        self, drifter: Drifter, window: Window, note: str = "", *, shown: Window | None = None
    ) -> Mark:
        """Mark a failure window, or accept a suggested one.

        Parameters
        ----------
        drifter
            The record that the decision is about.
        window
            The times to leave out, and the reason.
        note
            The operator's own words.
        shown
            The span that was on screen; by default the whole record. No reading outside it is
            settled.

        Returns
        -------
        Mark
            The decision.
        """
        action = "accept" if window.evidence else "mark"
        return self._decide(
            action, drifter, kinds.WINDOW, shown, note=note, **_window_fields(window)
        )

    def reject(
        self, drifter: Drifter, suggestion: Window, note: str = "", *, shown: Window | None = None
    ) -> Mark:
        """Turn a suggestion down.

        Parameters
        ----------
        drifter
            The record that the decision is about.
        suggestion
            A window from `suggest`.
        note
            The operator's own words.
        shown
            The span that was on screen; by default the whole record. No reading outside it is
            settled.

        Returns
        -------
        Mark
            The decision.
        """
        return self._decide(
            "reject", drifter, kinds.REJECTED, shown, note=note, **_window_fields(suggestion)
        )

    def set_first_good(self, drifter: Drifter, time: TimeLike, note: str = "") -> Mark:
        """Leave out every reading before a time. This replaces any such decision.

        Parameters
        ----------
        drifter
            The record that the decision is about.
        time
            The first good time, UTC.
        note
            The operator's own words.

        Returns
        -------
        Mark
            The decision.

        Raises
        ------
        InputError
            If `time` is not a time, or first good would come after last good.
        """
        return self._decide("set", drifter, kinds.FIRST_GOOD, start=as_time(time), note=note)

    def set_last_good(self, drifter: Drifter, time: TimeLike, note: str = "") -> Mark:
        """Leave out every reading after a time. This replaces any such decision.

        Parameters
        ----------
        drifter
            The record that the decision is about.
        time
            The last good time, UTC.
        note
            The operator's own words.

        Returns
        -------
        Mark
            The decision.

        Raises
        ------
        InputError
            If `time` is not a time, or first good would come after last good.
        """
        return self._decide("set", drifter, kinds.LAST_GOOD, start=as_time(time), note=note)

    def set_all_bad(self, drifter: Drifter, reason: str = "", note: str = "") -> Mark:
        """Leave out a whole record.

        Parameters
        ----------
        drifter
            The record that the decision is about.
        reason
            What is wrong with it.
        note
            The operator's own words.

        Returns
        -------
        Mark
            The decision.
        """
        return self._decide("set", drifter, kinds.ALL_BAD, reason=reason, note=note)

    def set_status(self, drifter: Drifter, status: str, note: str = "") -> Mark:
        """Say how far a drifter's review has come.

        Parameters
        ----------
        drifter
            The record that the decision is about.
        status
            One of "to do", "done" and "needs a second look".
        note
            The operator's own words.

        Returns
        -------
        Mark
            The decision.

        Raises
        ------
        InputError
            If the status is none of those.
        """
        return self._decide("set", drifter, kinds.STATUS, reason=status, note=note)

    def adjust(self, mark: Mark, window: Window, note: str | None = None) -> Mark:
        """Give a failure window new edges, reason or note.

        Parameters
        ----------
        mark
            The decision in force.
        window
            The new edges, and the new reason if it has one.
        note
            The new note; by default the old one is kept.

        Returns
        -------
        Mark
            The changed decision.

        Raises
        ------
        InputError
            If the decision has since been changed elsewhere.
        """
        changed = replace(
            mark, start=window.start, end=window.end, reason=window.reason or mark.reason
        )
        changed = replace(changed, who="", at=None, note=changed.note if note is None else note)
        self._record("adjust", (mark, changed))
        return changed

    def attach(self, mark: Mark, *drifters: Drifter) -> list[Mark]:
        """Move a decision to the record or records that it is about.

        It keeps its author, and still settles only the readings that it saw.

        Parameters
        ----------
        mark
            A decision in force, such as one from `unsure`.
        *drifters
            The records that it is to apply to from now on.

        Returns
        -------
        list of Mark
            The decision on each of them.

        Raises
        ------
        InputError
            If no drifter is given, one has no readings, or the decision has since been changed.
        """
        if not drifters or not all(len(drifter.time) for drifter in drifters):
            raise InputError("A decision can be attached only to a drifter that has readings.")
        seen = seen_by(mark)
        step: list[_Change] = [(mark, None)]
        attached = []
        with self._store.transaction(write=True) as store:
            self._apply(store, "attach elsewhere", step[0])
            for outline in map(Outline.of, drifters):
                moved = replace(_on_record(mark, outline), seen=(seen or _NOTHING_SEEN).as_text())
                step += self._put(store, "attach", moved, outline)
                attached.append(step[-1][1] or moved)
        self._remember(step)
        return attached

    def delete(self, mark: Mark) -> None:
        """Withdraw one decision. The history keeps it.

        Parameters
        ----------
        mark
            The decision in force.

        Raises
        ------
        InputError
            If the decision has since been changed elsewhere.
        """
        self._record("delete", (mark, None))

    @property
    def can_undo(self) -> bool:
        """Whether this object has made a change that `undo` can revert."""
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        """Whether `undo` has reverted a change that `redo` can make again."""
        return bool(self._undone)

    def undo(self) -> Mark:
        """Revert this object's latest change.

        Returns
        -------
        Mark
            The decision concerned.

        Raises
        ------
        InputError
            If there is nothing to undo, or the decision has since been changed elsewhere.
        """
        return self._reverse("undo", self._done, self._undone)

    def redo(self) -> Mark:
        """Make again the change that was last undone.

        Returns
        -------
        Mark
            The decision concerned.

        Raises
        ------
        InputError
            If there is nothing to redo, or the decision has since been changed elsewhere.
        """
        return self._reverse("redo", self._undone, self._done)

    def _reverse(
        self, action: str, source: list[list[_Change]], target: list[list[_Change]]
    ) -> Mark:
        """Revert the last step of `source`, and add the reversal to `target`."""
        if not source:
            raise InputError(f"There is nothing of yours to {action}.")
        step = [(after, before) for before, after in reversed(source[-1])]
        try:
            with self._store.transaction(write=True) as store:
                marks = [self._apply(store, action, change) for change in step]
        except _ChangedElsewhereError:
            source.pop()
            raise
        source.pop()
        target.append(step)
        return marks[0]

    def _decide(
        self, action: str, drifter: Drifter, kind: str, shown: Window | None = None, **details: Any
    ) -> Mark:
        return self._decide_each(action, [Outline.of(drifter)], kind, shown, **details)[0]

    def _decide_each(
        self, action: str, outlines: list[Outline], kind: str, shown: Window | None, **details: Any
    ) -> list[Mark]:
        """Make the same decision on several records, as one step for `undo`."""
        step: list[_Change] = []
        marks = []
        with self._store.transaction(write=True) as store:
            for outline in outlines:
                mark = Mark(outline.id, kind, record_count=outline.count, **details)
                if outline.count:
                    mark = replace(_on_record(mark, outline), seen=_seen(outline, kind, shown))
                step += self._put(store, action, mark, outline)
                marks.append(step[-1][1] or mark)
        self._remember(step)
        return marks

    def _put(self, store: Transaction, action: str, mark: Mark, outline: Outline) -> list[_Change]:
        """Add a decision to a record, in place of any of its kind that a record has only once."""
        named = store.marks(outline.id, namesakes=True)
        changes = _replacing(mark, [other for other in named if belongs(other, outline)])
        for change in changes:
            self._apply(store, action, change)
        return changes

    def _record(self, action: str, change: _Change) -> None:
        """Write one change, as one step for `undo`."""
        with self._store.transaction(write=True) as store:
            self._apply(store, action, change)
        self._remember([change])

    def _remember(self, step: list[_Change]) -> None:
        self._done.append(step)
        self._undone.clear()

    def _apply(self, store: Transaction, action: str, change: _Change) -> Mark:
        """Check a change against what is in force, and append it to the store."""
        before, after = change
        mark = after or before
        assert mark is not None
        named = store.marks(mark.drifter, namesakes=True)
        same = (other for other in named if (other.drifter, other.key) == (mark.drifter, mark.key))
        present = next(same, None)
        if present != before:
            by = f" by {present.who}" if present else ""
            raise _ChangedElsewhereError(
                f"That {mark.kind} on {mark.drifter} has since been changed{by} elsewhere, "
                "so it was left as it is."
            )
        if after:
            ends = Review(tuple(named)).of_kind(kinds.FIRST_GOOD, kinds.LAST_GOOD)
            _check(after, [other for other in ends if _share_record(other, after)])
        # A decision that is imported, attached or put back remains its author's.
        authored = after is not None and after.who
        who = mark.who if authored else self.who
        at = mark.at if authored and mark.at is not None else np.datetime64("now", "us")
        store.append(action, after is not None, replace(mark, who=who, at=at), self.who)
        return mark


def _on_record(mark: Mark, outline: Outline) -> Mark:
    """Give a decision the name, extent and landmarks of a record."""
    return replace(
        mark,
        drifter=outline.id,
        record_start=outline.first,
        record_end=outline.last,
        record_count=outline.count,
        record=outline.landmarks,
    )


def _seen(outline: Outline, kind: str, shown: Window | None) -> str:
    """Describe the readings on screen, as finely as a decision of this kind needs."""
    whole = Window(outline.first, outline.last)
    if kind not in (kinds.WINDOW, kinds.REJECTED):
        return Seen(whole, outline.days).as_text()
    span = common_part(whole, shown or whole)
    return (Seen.of(outline.readings, span) if span else _NOTHING_SEEN).as_text()


def _window_fields(window: Window) -> dict[str, Any]:
    return {name: getattr(window, name) for name in ("start", "end", "reason", "evidence")}


class _ChangedElsewhereError(InputError):
    """Someone else changed the decision first."""


def for_operator(decisions: Decisions, who: str | None) -> Decisions:
    """Give another operator access to the same store, with an undo history of their own."""
    other = copy(decisions)
    other.who = who or decisions.who
    other._done = []
    other._undone = []
    return other


def ledger_of(decisions: Decisions | None) -> Ledger:
    """Read every decision in force. With no store, there are none."""
    if decisions is None:
        return Ledger()
    with decisions._store.transaction() as store:
        return Ledger(store.marks(None))


def marks_named(decisions: Decisions, id: str) -> tuple[Mark, ...]:
    """Get the decisions that may be about a drifter, going by its name."""
    with decisions._store.transaction() as store:
        return tuple(store.marks(id, namesakes=True))


def changes_since(decisions: Decisions, revision: int) -> tuple[int, dict[str, list[Mark]]]:
    """Give the present revision, and what is in force on each family of ids that has changed."""
    with decisions._store.transaction() as store:
        families = {family_of(name) for name in store.named_since(revision)}
        return store.revision(), {name: store.marks(name, namesakes=True) for name in families}


def history_of(decisions: Decisions, outline: Outline) -> list[Entry]:
    """List the changes to one record's decisions, under whichever name it had."""
    with decisions._store.transaction() as store:
        entries = store.history(outline.id, namesakes=True)
    return [entry for entry in entries if belongs(entry.mark, outline)]


def set_all_done(decisions: Decisions, outlines: list[Outline], note: str) -> list[Mark]:
    """Mark several drifters as done, in one step for `undo`."""
    return decisions._decide_each("set", outlines, kinds.STATUS, None, reason=kinds.DONE, note=note)


def dismiss(decisions: Decisions, refusal: Refusal, note: str = "") -> Mark:
    """Set aside a file that did not open, for as long as it stays as it is."""
    mark = replace(refusal.dismissal(note), key=uuid.uuid4().hex)
    decisions._record("dismiss", (None, mark))
    return mark


def merge_marks(
    decisions: Decisions, marks: Iterable[Mark], same: Callable[[Mark, Mark], bool]
) -> int:
    """Add, all or none, the marks that are not already in force. Return how many that was."""
    # Of two that replace each other only the last counts, or each import would add both again.
    latest: dict[str, list[Mark]] = defaultdict(list)
    for mark in marks:
        others = latest[mark.drifter]
        others[:] = [other for other in others if not _replaces(mark, other)] + [mark]
    added = 0
    with decisions._store.transaction(write=True) as store:
        for mark in chain.from_iterable(latest.values()):
            own = [other for other in store.marks(mark.drifter) if _share_record(other, mark)]
            if not any(other.kind == mark.kind and same(other, mark) for other in own):
                for change in _replacing(mark, own):
                    decisions._apply(store, "import", change)
                added += 1
    return added


def _is_single(mark: Mark) -> bool:
    """Say whether a record can have only one decision of this kind."""
    return mark.kind in kinds.SINGLE_KINDS


def _replaces(mark: Mark, other: Mark) -> bool:
    return _is_single(mark) and mark.kind == other.kind and _share_record(mark, other)


def _replacing(mark: Mark, own: list[Mark]) -> list[_Change]:
    """List the changes that add a decision, in place of any that a record has only one of."""
    superseded = [other for other in own if _is_single(mark) and other.kind == mark.kind]
    # One made under the same name is changed in place, and so keeps its key.
    previous = next((other for other in superseded if other.drifter == mark.drifter), None)
    key = previous.key if previous else uuid.uuid4().hex
    withdrawn: list[_Change] = [(other, None) for other in superseded if other is not previous]
    return [*withdrawn, (previous, replace(mark, key=key))]


def _share_record(one: Mark, other: Mark) -> bool:
    """Say whether two decisions are about one record, as far as they alone can tell."""
    known, unknown = sorted((one, other), key=lambda mark: not mark.record)
    if not known.record:
        times = [time for time in (known.record_start, known.record_end) if time is not None]
        if not times and known.start is not None:
            times = [known.start]
        return one.drifter == other.drifter and (
            not times or is_of_era(unknown, min(times), max(times))
        )
    return belongs(unknown, read_landmarks(known.drifter, known.record))


def _check(mark: Mark, others: list[Mark]) -> None:
    """Refuse an unknown status, or a first good time that comes after the last good one."""
    if mark.kind == kinds.STATUS and mark.reason not in kinds.STATUSES:
        raise InputError(f"A status is one of {', '.join(kinds.STATUSES)}, not {mark.reason!r}.")
    ends = {other.kind: other.start for other in (*others, mark)}
    first, last = ends.get(kinds.FIRST_GOOD), ends.get(kinds.LAST_GOOD)
    if first is not None and last is not None and first > last:
        raise InputError(
            f"On {mark.drifter}, first good would come after last good. "
            "Move one, or mark the whole record bad."
        )
