"""What the operator can do, and the checks that tie each decision to what was on screen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from param.parameterized import batch_call_watchers

from dashboard.tabs.review._form import Form
from dashboard.tabs.review._state import ReviewState
from sstcore import Drifter, InputError, Mark, Window
from sstcore.basics import plural
from sstcore.qc.decisions import (
    DONE,
    SECOND_LOOK,
    STATUS,
    TO_DO,
    WINDOW,
    Refusal,
    dismiss,
    overlap,
    set_all_done,
)

_UNSAVED = "There is an unsaved edit. Save it, or press Esc to discard it."
_MOVED_ON = "Nothing was saved: the screen had not caught up. Look again, then decide."
# The note that is saved with each clean drifter's status, by which undo recognises them.
_CLEAN_NOTE = "Nothing was open."
# How far one key pans, as a share of the view's width.
_PAN_SHARE = 0.3
# These are about the whole record, so it does not matter which suggestion was on screen.
_STATUS_COMMANDS = ("done", "second look", "reopen")

_Edge = Literal["start", "end"]


class _Origin(NamedTuple):
    """Where a decision was made, for undo to return to."""

    drifter_id: str
    suggestion: Window | None


class _Question(NamedTuple):
    """A request to confirm a command, by pressing its `key` again on the same `subject`."""

    key: str
    subject: str


class Commands:
    """The actions behind the Review tab's keys and buttons.

    The server can be ahead of the screen. So each command comes with the subject that the browser
    had painted (see `ReviewState.subject`), and saves nothing if that is out of date.
    """

    def __init__(self, work: ReviewState) -> None:
        self._work = work
        self._state = work.state
        self._decisions = work.state.decisions
        # This visit's decisions, by their drifter and key.
        self._origins: dict[tuple[str, str], _Origin] = {}
        # The suggestion of each subject that has been on show.
        self._suggestions: dict[str, Window] = {}
        # What the latest command asked, and what the one before it did.
        self._question: _Question | None = None
        self._previous_question: _Question | None = None
        self._left_out_before = 0
        # The commands that run whatever was on screen.
        self._unchecked: dict[str, Callable[[], None]] = {
            "next": self._next_suggestion,
            "zoom": work.zoom_to_suggestion,
            "whole": work.show_whole_record,
            "earlier": partial(work.pan, -_PAN_SHARE),
            "later": partial(work.pan, _PAN_SHARE),
            "pan": self._toggle_panning,
            "skip": self._skip,
            "discard": work.reset_form,
            "undo": partial(self._reverse, "Undid", self._decisions.undo),
            "redo": partial(self._reverse, "Redid", self._decisions.redo),
        }
        self._deciding: dict[str, Callable[[Drifter], None]] = {
            "accept": self._accept,
            "reject": self._reject,
            "save": self._save_window,
            "delete": self._delete,
            "first good": partial(self._set_end, self._decisions.set_first_good, "start"),
            "last good": partial(self._set_end, self._decisions.set_last_good, "end"),
            "bad from here": partial(self._extend_failure, to_end=True),
            "bad until here": partial(self._extend_failure, to_end=False),
            "all bad": self._set_all_bad,
            "done": partial(self._finish, DONE),
            "second look": partial(self._finish, SECOND_LOOK),
            "reopen": partial(self._set_status, TO_DO),
        }

    def note_shown(self) -> str:
        """Record and return the subject being drawn, which later commands send back."""
        if self._work.current:
            self._suggestions[self._work.subject] = self._work.current
        return self._work.subject

    def run(self, name: str, seen: str) -> None:
        """Carry out a command.

        `seen` is the subject that the browser had painted when the command was given.
        """
        self._previous_question = self._question
        self._question = None
        if name in self._unchecked:
            self._attempt(self._unchecked[name])
        elif name in self._deciding:
            self._attempt(partial(self._decide, name, seen))

    @property
    def deciding(self) -> list[str]:
        """The commands that save a decision on what is on screen."""
        return list(self._deciding)

    def attach(self, mark: Mark, ids: list[str]) -> None:
        """Move a decision that matched no record to some drifters."""

        def attach() -> None:
            fleet = self._state.fleet
            if not all(id in fleet for id in ids):
                raise InputError("Nothing was saved: that drifter is no longer in the files.")
            drifters = [fleet[id] for id in ids]
            before = self._count_left_out_of(drifters)
            self._decisions.attach(mark, *drifters)
            after = self._count_left_out_of(drifters)
            change = _describe_change(after - before)
            self._report(f"Attached {mark.kind} to {', '.join(ids)}: {change}")

        self._attempt(attach)

    def discard(self, mark: Mark) -> None:
        """Withdraw a decision that matched no record, or the dismissal of a file."""

        def discard() -> None:
            self._decisions.delete(mark)
            self._report(f"Withdrew “{mark.kind}” on {mark.drifter}")

        self._attempt(discard)

    def dismiss(self, refusal: Refusal, note: str) -> None:
        """Set aside an input that could not be read."""

        def set_aside() -> None:
            dismiss(self._decisions, refusal, note)
            self._report(f"Dismissed {refusal.name}")

        self._attempt(set_aside)

    def edit(self, key: str) -> None:
        """Load the saved decision with this key into the form."""

        def show() -> None:
            self._refuse_if_unsaved()
            mark = next((mark for mark in self._state.review.marks if mark.key == key), None)
            if mark:
                self._work.form = Form.of(mark)

        self._attempt(show)

    def finish_clean(self, seen: list[str] | None) -> None:
        """Mark as done the drifters that were offered as clean, if they all still are."""

        def finish() -> None:
            self._state.read_decisions()
            queue = self._work.queue
            if not seen or seen != queue.clean():
                raise InputError("Nothing was saved: the queue has just changed. Look again.")
            outlines = [queue.screened[id].outline for id in seen]
            set_all_done(self._decisions, outlines, _CLEAN_NOTE)
            self._report(f"Marked {plural(len(seen), 'drifter')} as done")

        self._attempt(finish)

    def _attempt(self, action: Callable[[], None]) -> None:
        """Run an action, and show any `InputError` to the operator."""
        self._state.drifter_chosen = True
        self._work.queue.hold_order()
        try:
            if self._state.signed_out:
                raise InputError("You are signed out, so nothing more is saved.")
            action()
        except InputError as error:
            self._work.saved = "Not saved."
            self._state.read_decisions()
            self._state.tell(str(error))

    def _decide(self, name: str, seen: str) -> None:
        """Run a command that saves something, after checking what the operator saw."""
        self._refuse_if_stale(name, seen)
        drifter = self._work.examined.drifter
        self._left_out_before = self._count_left_out()
        self._deciding[name](drifter)

    def _refuse_if_stale(self, name: str, seen: str) -> None:
        """Raise `InputError` unless the operator saw what the command would act on."""
        work = self._work
        self._state.read_decisions()
        if not seen or _record_in(seen) != _record_in(work.subject):
            raise InputError(_MOVED_ON)
        if seen == work.subject or name in _STATUS_COMMANDS:
            return
        suggestion = self._suggestions.get(seen)
        mark = work.settled_by(suggestion) if suggestion else None
        if mark and (mark.drifter, mark.key) not in self._origins:
            raise InputError(_describe_rival(mark, name))
        raise InputError(_MOVED_ON)

    def _ask_to_confirm(self, key: str, message: str) -> bool:
        """Ask for a key to be pressed again, unless it just has been. Return whether it asked."""
        question = _Question(key, self._work.subject)
        if question == self._previous_question:
            return False
        self._question = question
        self._state.tell(message)
        return True

    def _count_left_out(self) -> int:
        """Count the readings of the drifter on show that the decisions last read leave out."""
        return int(self._state.review.excluded(self._work.examined.drifter).sum())

    def _count_left_out_of(self, drifters: list[Drifter]) -> int:
        """Count the readings of some drifters that the stored decisions leave out."""
        return sum(
            int(self._decisions.review(drifter).excluded(drifter).sum()) for drifter in drifters
        )

    def _refuse_if_unsaved(self) -> None:
        if self._work.form and self._work.form.unsaved:
            raise InputError(_UNSAVED)

    def _report(self, what: str) -> None:
        """Report a change, and whether it outlasts this visit."""
        self._state.notice = ""
        self._state.read_decisions()
        permanence = "It lasts for this visit." if self._work.temporary else "It is on disk."
        self._work.saved = f"{what}. {permanence}"

    def _report_decision(self, what: str, mark: Mark, suggestion: Window | None = None) -> None:
        """Report a saved decision and its effect, and remember its place for undo."""
        self._origins[mark.drifter, mark.key] = _Origin(self._state.drifter_id, suggestion)
        self._state.read_decisions()
        left_out = self._count_left_out()
        if mark.kind == STATUS:
            change = f"{plural(left_out, 'reading')} left out in all"
        else:
            change = _describe_change(left_out - self._left_out_before)
        self._report(f"{what} on {self._state.drifter_id}: {change}")

    def _toggle_panning(self) -> None:
        self._work.panning = not self._work.panning

    def _next_suggestion(self) -> None:
        """Turn to the next pending suggestion, or from the last to the first."""
        work = self._work
        self._refuse_if_unsaved()
        if not work.pending:
            self._state.tell("This drifter has no open suggestion. Press D when it is done.")
            return
        following = work.pending.index(work.current) + 1 if work.current in work.pending else 0
        work.turn_to(work.pending[following % len(work.pending)])

    def _skip(self) -> None:
        """Open the next drifter in the queue, deciding nothing."""
        self._work.open(self._work.queue.next_after(self._state.drifter_id) or "")

    def _suggestion_in_view(self) -> tuple[Window, Form]:
        """Return the current suggestion and its form, or raise if it is not on screen."""
        work = self._work
        suggestion = work.current
        if not suggestion:
            more = " Press N for the next." if work.pending else ""
            raise InputError(f"Nothing was saved: no suggestion is selected.{more}")
        if not work.form_holds_suggestion:
            self._refuse_if_unsaved()
            work.turn_to(suggestion)
            raise InputError(
                "Nothing was saved: another window was selected. Here is the suggestion."
            )
        if not overlap(suggestion, Window(*work.view)):
            work.zoom_to_suggestion()
            raise InputError("Nothing was saved: the suggestion was out of view. Here it is.")
        return suggestion, work.form

    def _accept(self, drifter: Drifter) -> None:
        """Save the current suggestion as a bad window, with any edits to its edges."""
        suggestion, form = self._suggestion_in_view()
        typed = form.checked()
        untouched = typed == Form.of(suggestion).window
        window = suggestion if untouched else _require_data(typed, drifter)
        accepted = replace(window, evidence=suggestion.evidence)
        mark = self._decisions.mark(
            form.record or drifter, accepted, form.note, shown=self._shown_with(suggestion)
        )
        self._move_on("Accepted suggestion", mark, suggestion)
        if not self._work.current:
            self._work.form = Form.of(mark)

    def _reject(self, drifter: Drifter) -> None:
        """Save the current suggestion as rejected."""
        suggestion, form = self._suggestion_in_view()
        # If the suggestion has grown during an edit, the form still has the part that was seen.
        if form.record:
            rejected = replace(
                form.checked(), reason=suggestion.reason, evidence=suggestion.evidence
            )
        else:
            rejected = suggestion
        mark = self._decisions.reject(
            form.record or drifter, rejected, form.note, shown=self._shown_with(suggestion)
        )
        self._move_on("Rejected suggestion", mark, suggestion)

    def _shown_with(self, suggestion: Window) -> Window:
        """Return the span that is painted when a suggestion is selected."""
        return Window(*self._work.context_of(suggestion))

    def _move_on(self, what: str, mark: Mark, suggestion: Window) -> None:
        """Report a decision, and turn to the next pending suggestion."""
        self._report_decision(what, mark, suggestion)
        pending = self._work.pending
        later = [window for window in pending if window.start >= suggestion.start]
        candidates = later or pending
        self._work.turn_to(candidates[0] if candidates else None)

    def _save_window(self, drifter: Drifter) -> None:
        """Save the form as a new or adjusted window, or open an empty form if there is none."""
        work = self._work
        form = work.form
        if form is None:
            work.form = Form()
            return
        if work.form_holds_suggestion:
            self._accept(drifter)
            return
        window = _require_data(form.checked(), drifter)
        if form.mark and form.mark.kind == WINDOW:
            mark = self._decisions.adjust(form.mark, window, form.note)
        else:
            shown = Window(*work.view)
            mark = self._decisions.mark(form.record or drifter, window, form.note, shown=shown)
        self._report_decision("Saved window", mark)
        work.reset_form()

    def _delete(self, _: Drifter) -> None:
        """Delete the saved decision that is in the form, if one is."""
        form = self._work.form
        if form and form.mark:
            self._decisions.delete(form.mark)
            self._report_decision(f"Deleted {form.mark.kind}", form.mark)
            self._work.reset_form()

    def _set_end(
        self, decide: Callable[[Drifter, str, str], Mark], edge: _Edge, drifter: Drifter
    ) -> None:
        """Save the form's start as the first good time, or its end as the last."""
        form = self._work.form or Form()
        if self._form_holds_failure() and _reaches(edge, form.checked(), drifter):
            # Its edge is the last bad reading, or the first, so the good ones lie the other way.
            self._extend_failure(drifter, to_end=edge == "end")
            return
        time = form.start if edge == "start" else form.end
        if not time.strip():
            raise InputError(f"Put the time in {edge.title()}, or drag across the good part.")
        mark = decide(drifter, time, form.note)
        self._report_decision(f"Saved {mark.kind}", mark)
        # The selection stays for its other end, but is no longer an edit that could be lost.
        self._work.form = Form.of(form.window or mark)

    def _form_holds_failure(self) -> bool:
        """Tell whether the form holds a suggestion or a marked window, and not the good part."""
        form = self._work.form
        if form and form.mark:
            return bool(form.mark.kind == WINDOW)
        return self._work.form_holds_suggestion

    def _extend_failure(self, drifter: Drifter, to_end: bool) -> None:
        """Save the form's window as a failure that lasts to the record's end, or from its start.

        It is saved as a last or first good time, which also covers readings in later files.
        """
        work = self._work
        form = work.form or Form()
        suggestion = None
        if work.form_holds_suggestion:
            suggestion, form = self._suggestion_in_view()
        window = _require_data(form.checked(), drifter)
        kept = drifter.time[~self._state.review.excluded(drifter)]
        earlier = kept[kept < window.start]
        later = kept[kept > window.end]
        good = earlier if to_end else later
        beyond = later if to_end else earlier
        if not len(good):
            raise InputError("Nothing was saved: no reading would be left. Use “All is bad”.")
        side = "after" if to_end else "before"
        key = "L" if to_end else "F"
        question = (
            f"{plural(len(beyond), 'reading')} {side} this window would be left out too. "
            f"Press {key} again if that is right."
        )
        if len(beyond) and self._ask_to_confirm(key, question):
            return
        note = form.note or form.reason
        if to_end:
            mark = self._decisions.set_last_good(form.record or drifter, good[-1], note)
        else:
            mark = self._decisions.set_first_good(form.record or drifter, good[0], note)
        self._move_on(f"Saved {mark.kind}", mark, suggestion or window)

    def _set_all_bad(self, drifter: Drifter) -> None:
        """Mark the whole record as bad, with the form's reason and note if it has been edited."""
        form = self._work.form
        edit = form if form and form.unsaved else Form()
        mark = self._decisions.set_all_bad(drifter, edit.reason, edit.note)
        self._report_decision("Saved all bad", mark)
        self._work.reset_form()

    def _set_status(self, status: str, drifter: Drifter) -> None:
        """Save the drifter's status, with any note that has been typed."""
        work = self._work
        note = work.form.new_note if work.form and work.form.new_note else work.remark
        mark = self._decisions.set_status(drifter, status, note.strip())
        work.remark = ""
        if work.form and work.form.new_note:
            work.reset_form()
        self._report_decision(f"Saved “{status}”", mark, work.current)

    def _still_open(self, drifter: Drifter) -> str:
        """Say what is still open on the drifter, or nothing."""
        counts = {
            "open suggestion": len(self._work.pending),
            "conflict": len(self._state.review.conflicts),
            "unsure decision": len(self._work.queue.unsure_about(drifter.id)),
        }
        return " and ".join(plural(count, what) for what, count in counts.items() if count)

    def _finish(self, status: str, drifter: Drifter) -> None:
        """Set the drifter's status, and open the next in the queue."""
        work = self._work
        # A note alone goes with a second look. Any other edit must be saved or discarded first.
        if not (status == SECOND_LOOK and work.form and work.form.new_note):
            self._refuse_if_unsaved()
        still_open = self._still_open(drifter) if status == DONE else ""
        question = (
            f"{drifter.id} still has {still_open}. Is it done all the same? Press D again if so."
        )
        if still_open and self._ask_to_confirm("D", question):
            return
        # Once it is done, a filter may take it out of the list, and its place with it.
        following = work.queue.next_after(drifter.id)
        # As one change, so that the drifter that is leaving is not drawn again first.
        with batch_call_watchers(work), batch_call_watchers(self._state):
            self._set_status(status, drifter)
            work.open(following or "")

    def _reverse(self, verb: str, reverse: Callable[[], Mark]) -> None:
        """Undo or redo a decision, and return to where it was made."""
        self._refuse_if_unsaved()
        mark = reverse()
        if mark.note == _CLEAN_NOTE:
            self._report(f"{verb} marking the clean drifters as done")
            return
        self._report(f"{verb} {mark.kind} on {mark.drifter}")
        origin = self._origins.get((mark.drifter, mark.key), _Origin(mark.drifter, None))
        self._work.open(origin.drifter_id, origin.suggestion)


def _describe_change(left_out: int) -> str:
    """Say how many more readings are left out, or how many fewer if the count is negative."""
    if left_out < 0:
        return f"{plural(-left_out, 'reading')} taken back in"
    return f"{plural(left_out, 'reading')} left out"


def _describe_rival(mark: Mark, command: str) -> str:
    """Say that someone else's decision settled a suggestion before `command` could."""
    verdict = "accept" if mark.kind == WINDOW else "reject"
    opposite = command in ("accept", "reject") and command != verdict
    prefix = "Conflict: " if opposite else ""
    return (
        f"{prefix}{mark.who} has just {verdict}ed that suggestion, so "
        "nothing of yours was saved. It is listed under Decisions."
    )


def _reaches(edge: _Edge, window: Window, drifter: Drifter) -> bool:
    """Tell whether a window covers the record's first or last reading, as `edge` says."""
    outermost = drifter.time[-1:] if edge == "end" else drifter.time[:1]
    return bool(window.covers(outermost).all())


def _record_in(subject: str) -> str:
    """Return the line of a subject that names the record."""
    return subject.rpartition("\n")[0]


def _require_data(window: Window, drifter: Drifter) -> Window:
    """Return the window, or raise if it covers no observation."""
    if not window.covers(drifter.time).any():
        raise InputError("That window holds no observation of this drifter. Check its times.")
    return window
