"""Making, changing and undoing QC decisions."""

from __future__ import annotations

import getpass
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from sstcore.basics import Drifter, InputError, TimeLike, Window, as_time, default_decisions
from sstcore.files import PathName
from sstcore.qc.decisions import _marks as kinds
from sstcore.qc.decisions._changes import (
    Change,
    changes_to_add,
    check_allowed,
    new_key,
    replaces,
    share_record,
)
from sstcore.qc.decisions._dismissals import Refusal
from sstcore.qc.decisions._marks import Mark, belongs, seen_by
from sstcore.qc.decisions._matching import Ledger
from sstcore.qc.decisions._outline import Outline, family_of
from sstcore.qc.decisions._review import Review, review_of
from sstcore.qc.decisions._seen import Seen
from sstcore.qc.decisions._spans import common_part
from sstcore.qc.decisions._store import Entry, Store, Transaction

# The changes that one `undo` reverts together.
_Step = list[Change]
# For a decision that settles no reading: a span of one instant, in 1970.
_NOTHING_SEEN = Seen(Window(np.datetime64(0, "us"), np.datetime64(0, "us")))


class _ChangedElsewhereError(InputError):
    """Someone else changed the decision first."""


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

    Examples
    --------
    Mark six hours as bad, leave them out of the record, and then take that back:

    >>> import tempfile
    >>> import sstcore
    >>> folder = tempfile.TemporaryDirectory()
    >>> decisions = sstcore.Decisions(f"{folder.name}/team.sqlite", who="Ada")
    >>> drifter = sstcore.simulate(days=3, sampling="iridium").drifter
    >>> window = sstcore.Window("2021-06-02 00:00", "2021-06-02 05:00", "stuck")
    >>> mark = decisions.mark(drifter, window)
    >>> good = decisions.review(drifter).apply(drifter)
    >>> len(drifter.time) - len(good.time)
    6
    >>> decisions.undo().reason
    'stuck'
    >>> [entry.action for entry in decisions.history()]
    ['mark', 'undo']
    >>> folder.cleanup()
    """

    def __init__(self, path: PathName | None = None, who: str | None = None) -> None:
        self.path = default_decisions() if path is None else Path(path).expanduser().absolute()
        self.who = who or _user_name()
        self._store = Store(self.path)
        self._done: list[_Step] = []
        self._undone: list[_Step] = []
        # A file that cannot be used is refused now, and not at the first decision.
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
        marks_by_id = defaultdict(list)
        with self._store.transaction() as store:
            for mark in store.marks(None):
                marks_by_id[mark.drifter].append(mark)
        return {id: Review(tuple(marks)) for id, marks in marks_by_id.items()}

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
        draft = _window_mark(drifter.id, kinds.WINDOW, window, note)
        return self._decide(action, draft, drifter, shown)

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
        draft = _window_mark(drifter.id, kinds.REJECTED, suggestion, note)
        return self._decide("reject", draft, drifter, shown)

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
        draft = Mark(drifter.id, kinds.FIRST_GOOD, start=as_time(time), note=note)
        return self._decide("set", draft, drifter)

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
        draft = Mark(drifter.id, kinds.LAST_GOOD, start=as_time(time), note=note)
        return self._decide("set", draft, drifter)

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
        draft = Mark(drifter.id, kinds.ALL_BAD, reason=reason, note=note)
        return self._decide("set", draft, drifter)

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
        draft = Mark(drifter.id, kinds.STATUS, reason=status, note=note)
        return self._decide("set", draft, drifter)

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
            mark,
            start=window.start,
            end=window.end,
            reason=window.reason or mark.reason,
            note=mark.note if note is None else note,
            # Left empty, these become this operator and the present time.
            who="",
            at=None,
        )
        self._commit("adjust", Change(before=mark, after=changed))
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
        seen = seen_by(mark) or _NOTHING_SEEN
        withdrawal = Change(before=mark, after=None)
        step = [withdrawal]
        attached = []
        with self._store.transaction(write=True) as store:
            self._apply(store, "attach elsewhere", withdrawal)
            for outline in map(Outline.of, drifters):
                moved = replace(_on_record(mark, outline), seen=seen.as_text())
                changes = self._add(store, "attach", moved, outline)
                step += changes
                attached.append(changes[-1].mark)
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
        self._commit("delete", Change(before=mark, after=None))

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

    def _reverse(self, action: str, source: list[_Step], target: list[_Step]) -> Mark:
        """Revert the last step of `source`, and add the reversal to `target`."""
        if not source:
            raise InputError(f"There is nothing of yours to {action}.")
        reversal = [change.inverse() for change in reversed(source[-1])]
        try:
            with self._store.transaction(write=True) as store:
                for change in reversal:
                    self._apply(store, action, change)
        except _ChangedElsewhereError:
            # Drop the step, or it would block the earlier ones.
            source.pop()
            raise
        source.pop()
        target.append(reversal)
        return reversal[0].mark

    def _decide(
        self, action: str, draft: Mark, drifter: Drifter, shown: Window | None = None
    ) -> Mark:
        """Make a decision on one record, as one step for `undo`."""
        return self._decide_each(action, draft, [Outline.of(drifter)], shown)[0]

    def _decide_each(
        self, action: str, draft: Mark, outlines: list[Outline], shown: Window | None = None
    ) -> list[Mark]:
        """Make the same decision on several records, as one step for `undo`.

        `draft` says what is decided. Each record adds its id, its extent and what was seen of it.
        """
        step: _Step = []
        marks = []
        with self._store.transaction(write=True) as store:
            for outline in outlines:
                if outline.count:
                    seen = _what_was_seen(outline, draft.kind, shown)
                    mark = replace(_on_record(draft, outline), seen=seen.as_text())
                else:
                    mark = replace(draft, drifter=outline.id, record_count=0)
                changes = self._add(store, action, mark, outline)
                step += changes
                marks.append(changes[-1].mark)
        self._remember(step)
        return marks

    def _add(self, store: Transaction, action: str, mark: Mark, outline: Outline) -> list[Change]:
        """Add a decision to a record, in place of any that it replaces, and list the changes."""
        namesakes = store.marks(outline.id, namesakes=True)
        in_force = [other for other in namesakes if belongs(other, outline)]
        changes = changes_to_add(mark, in_force)
        for change in changes:
            self._apply(store, action, change)
        return changes

    def _commit(self, action: str, change: Change) -> None:
        """Write one change, as one step for `undo`."""
        with self._store.transaction(write=True) as store:
            self._apply(store, action, change)
        self._remember([change])

    def _remember(self, step: _Step) -> None:
        """Keep a new step for `undo`, after which there is nothing to redo."""
        self._done.append(step)
        self._undone.clear()

    def _apply(self, store: Transaction, action: str, change: Change) -> None:
        """Check a change against what is in force, and append it to the store."""
        mark = change.mark
        namesakes = store.marks(mark.drifter, namesakes=True)
        stored = _stored_version(mark, namesakes)
        if stored != change.before:
            by = f" by {stored.who}" if stored else ""
            raise _ChangedElsewhereError(
                f"That {mark.kind} on {mark.drifter} has since been changed{by} elsewhere, "
                "so it was left as it is."
            )
        in_force = change.after is not None
        if in_force:
            check_allowed(mark, namesakes)
        # A decision that is imported, attached or put back remains its author's.
        keeps_author = in_force and bool(mark.who)
        who = mark.who if keeps_author else self.who
        at = mark.at if keeps_author and mark.at is not None else np.datetime64("now", "us")
        store.append(action, in_force, replace(mark, who=who, at=at), by=self.who)


def _stored_version(mark: Mark, in_force: list[Mark]) -> Mark | None:
    """Find a decision, as it now stands, among those in force."""
    for other in in_force:
        if other.drifter == mark.drifter and other.key == mark.key:
            return other
    return None


def _window_mark(id: str, kind: str, window: Window, note: str) -> Mark:
    """Draft a decision that has a window's times, reason and evidence."""
    return Mark(
        id,
        kind,
        start=window.start,
        end=window.end,
        reason=window.reason,
        note=note,
        evidence=window.evidence,
    )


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


def _what_was_seen(outline: Outline, kind: str, shown: Window | None) -> Seen:
    """Describe the readings on screen, as finely as a decision of this kind needs."""
    whole_record = Window(outline.first, outline.last)
    if kind not in kinds.WINDOW_KINDS:
        return Seen(whole_record, outline.days)
    span = common_part(whole_record, shown or whole_record)
    return Seen.of(outline.readings, span) if span else _NOTHING_SEEN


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
        families = {family_of(id) for id in store.drifters_changed_since(revision)}
        present_revision = store.revision()
        marks = {family: store.marks(family, namesakes=True) for family in families}
    return present_revision, marks


def history_of(decisions: Decisions, outline: Outline) -> list[Entry]:
    """List the changes to one record's decisions, under whichever name it had."""
    with decisions._store.transaction() as store:
        entries = store.history(outline.id, namesakes=True)
    return [entry for entry in entries if belongs(entry.mark, outline)]


def set_all_done(decisions: Decisions, outlines: list[Outline], note: str) -> list[Mark]:
    """Mark several drifters as done, in one step for `undo`."""
    draft = Mark(drifter="", kind=kinds.STATUS, reason=kinds.DONE, note=note)
    return decisions._decide_each("set", draft, outlines)


def dismiss(decisions: Decisions, refusal: Refusal, note: str = "") -> Mark:
    """Set aside a file that did not open, for as long as it stays as it is."""
    mark = replace(refusal.dismissal(note), key=new_key())
    decisions._commit("dismiss", Change(before=None, after=mark))
    return mark


def merge_marks(
    decisions: Decisions, marks: Iterable[Mark], same: Callable[[Mark, Mark], bool]
) -> int:
    """Add, all or none, the marks that are not already in force. Return how many that was.

    `same` says whether a decision in force makes an incoming one of its kind redundant.
    """
    incoming = _without_replaced(marks)
    added = 0
    with decisions._store.transaction(write=True) as store:
        for mark in incoming:
            in_force = [held for held in store.marks(mark.drifter) if share_record(held, mark)]
            if any(held.kind == mark.kind and same(held, mark) for held in in_force):
                continue
            for change in changes_to_add(mark, in_force):
                decisions._apply(store, "import", change)
            added += 1
    return added


def _without_replaced(marks: Iterable[Mark]) -> list[Mark]:
    """Drop each decision that a later one replaces, or every import would add both again."""
    kept_by_id: dict[str, list[Mark]] = defaultdict(list)
    for mark in marks:
        kept = [earlier for earlier in kept_by_id[mark.drifter] if not replaces(mark, earlier)]
        kept_by_id[mark.drifter] = [*kept, mark]
    return list(chain.from_iterable(kept_by_id.values()))
