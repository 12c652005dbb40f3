"""What the operator can do, and the checks that tie each decision to what was on screen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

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
_CLEAN = "Nothing was open."
_MOVED_ON = "Nothing was saved: the screen had not caught up. Look again, then decide."
# How far one key pans, as a share of the view's width.
_PAN_SHARE = 0.3


class Commands:
    """The actions behind the Review tab's keys and buttons."""

    def __init__(self, work: ReviewState) -> None:
        self._work = work
        self._state = work.state
        self._decisions = work.state.decisions
        # Where each of this visit's decisions was made, for undo to return to.
        self._places: dict[tuple[str, str], tuple[str, Window | None]] = {}
        # The suggestion of each subject that has been on show.
        self._suggestions: dict[str, Window] = {}
        # The command and the subject of a question that the same key, pressed next, answers.
        self._warned = self._confirmed = ("", "")
        self._left_out_before = 0
        self._looking: dict[str, Callable[[], None]] = {
            "next": self._next_suggestion,
            "zoom": work.zoom_to_suggestion,
            "whole": work.show_whole_record,
            "earlier": partial(work.pan, -_PAN_SHARE),
            "later": partial(work.pan, _PAN_SHARE),
            "pan": lambda: setattr(work, "panning", not work.panning),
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
        self._confirmed = self._warned
        self._warned = ("", "")
        if name in self._looking:
            self._attempt(self._looking[name])
        elif name in self._deciding:
            self._attempt(partial(self._decide, name, seen))

    @property
    def deciding(self) -> list[str]:
        """The commands that save something."""
        return list(self._deciding)

    def _decide(self, name: str, seen: str) -> None:
        """Run a command that saves something, after checking what the operator saw."""
        drifter = self._confirm(name, seen)
        self._left_out_before = self._left_out()
        self._deciding[name](drifter)

    def attach(self, mark: Mark, ids: list[str]) -> None:
        """Move a decision that matched no record to some drifters."""

        def attach() -> None:
            fleet = self._state.fleet
            if not all(id in fleet for id in ids):
                raise InputError("Nothing was saved: that drifter is no longer in the files.")
            drifters = [fleet[id] for id in ids]
            before = sum(map(self._left_out_of, drifters))
            self._decisions.attach(mark, *drifters)
            change = _describe_change(sum(map(self._left_out_of, drifters)) - before)
            self._say(f"Attached {mark.kind} to {', '.join(ids)}: {change}")

        self._attempt(attach)

    def discard(self, mark: Mark) -> None:
        """Withdraw a decision that matched no record, or the dismissal of a file."""

        def discard() -> None:
            self._decisions.delete(mark)
            self._say(f"Withdrew “{mark.kind}” on {mark.drifter}")

        self._attempt(discard)

    def dismiss(self, refusal: Refusal, note: str) -> None:
        """Set aside an input that could not be read."""

        def set_aside() -> None:
            dismiss(self._decisions, refusal, note)
            self._say(f"Dismissed {refusal.name}")

        self._attempt(set_aside)

    def _left_out_of(self, drifter: Drifter) -> int:
        return int(self._decisions.review(drifter).excluded(drifter).sum())

    def _left_out(self) -> int:
        """Count the readings of the drifter on show that the decisions last read leave out."""
        return int(self._state.review.excluded(self._work.examined.drifter).sum())

    def _asks(self, command: str, question: str) -> bool:
        """Put a question, unless this very key has just answered it. Return whether it was put."""
        asked = (command, self._work.subject)
        if self._confirmed == asked:
            return False
        self._warned = asked
        self._state.tell(question)
        return True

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
            set_all_done(self._decisions, outlines, _CLEAN)
            self._say(f"Marked {plural(len(seen), 'drifter')} as done")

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

    def _confirm(self, name: str, seen: str) -> Drifter:
        """Return the drifter on show, or raise if the operator saw something else."""
        work = self._work
        self._state.read_decisions()
        same_record = seen and _record_in(seen) == _record_in(work.subject)
        if same_record and (seen == work.subject or name in ("done", "second look", "reopen")):
            drifter: Drifter = work.examined.drifter
            return drifter
        suggestion = self._suggestions.get(seen)
        if suggestion and same_record:
            mark = work.settled_by(suggestion)
            if mark and (mark.drifter, mark.key) not in self._places:
                did = "accept" if mark.kind == WINDOW else "reject"
                opposite = name in ("accept", "reject") and name != did
                prefix = "Conflict: " if opposite else ""
                raise InputError(
                    f"{prefix}{mark.who} has just {did}ed that suggestion, so "
                    "nothing of yours was saved. It is listed under Decisions."
                )
        raise InputError(_MOVED_ON)

    def _refuse_if_unsaved(self) -> None:
        if self._work.form and self._work.form.unsaved:
            raise InputError(_UNSAVED)

    def _say(self, what: str) -> None:
        """Report a change, and whether it outlasts this visit."""
        self._state.notice = ""
        self._state.read_decisions()
        kept = "It lasts for this visit." if self._work.temporary else "It is on disk."
        self._work.saved = f"{what}. {kept}"

    def _saved(self, what: str, mark: Mark, suggestion: Window | None = None) -> None:
        """Report a saved decision and its effect, and remember its place for undo."""
        self._places[mark.drifter, mark.key] = (self._state.drifter_id, suggestion)
        self._state.read_decisions()
        left_out = self._left_out()
        if mark.kind == STATUS:
            change = f"{plural(left_out, 'reading')} left out in all"
        else:
            change = _describe_change(left_out - self._left_out_before)
        self._say(f"{what} on {self._state.drifter_id}: {change}")

    def _next_suggestion(self) -> None:
        work = self._work
        self._refuse_if_unsaved()
        if not work.pending:
            self._state.tell("This drifter has no open suggestion. Press D when it is done.")
            return
        at = work.pending.index(work.current) if work.current in work.pending else -1
        work.turn_to(work.pending[(at + 1) % len(work.pending)])

    def _skip(self) -> None:
        self._work.open(self._work.queue.next_after(self._state.drifter_id) or "")

    def _suggestion_in_view(self) -> tuple[Window, Form]:
        """Return the current suggestion and its form, or raise if it is not on screen."""
        work = self._work
        suggestion = work.current
        if not suggestion:
            more = " Press N for the next." if work.pending else ""
            raise InputError(f"Nothing was saved: no suggestion is selected.{more}")
        if not (work.form and work.form.source == suggestion):
            self._refuse_if_unsaved()
        elif overlap(suggestion, Window(*work.view)):
            return suggestion, work.form
        else:
            work.zoom_to_suggestion()
            raise InputError("Nothing was saved: the suggestion was out of view. Here it is.")
        work.turn_to(suggestion)
        raise InputError("Nothing was saved: another window was selected. Here is the suggestion.")

    def _accept(self, drifter: Drifter) -> None:
        """Save the current suggestion as a bad window, with any edits to its edges."""
        suggestion, form = self._suggestion_in_view()
        untouched = Form.of(suggestion).window == form.checked()
        window = suggestion if untouched else _holding_data(form.checked(), drifter)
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
        self._saved(what, mark, suggestion)
        pending = self._work.pending
        later = [window for window in pending if window.start >= suggestion.start]
        self._work.turn_to(next(iter(later or pending), None))

    def _save_window(self, drifter: Drifter) -> None:
        """Save the form as a new or adjusted window, or open an empty form if there is none."""
        work = self._work
        form = work.form
        if form is None:
            work.form = Form()
            return
        if work.current and form.source == work.current:
            self._accept(drifter)
            return
        window = _holding_data(form.checked(), drifter)
        if form.mark and form.mark.kind == WINDOW:
            self._saved("Saved window", self._decisions.adjust(form.mark, window, form.note))
        else:
            shown = Window(*work.view)
            mark = self._decisions.mark(form.record or drifter, window, form.note, shown=shown)
            self._saved("Saved window", mark)
        work.reset_form()

    def _delete(self, _: Drifter) -> None:
        mark = self._work.form and self._work.form.mark
        if mark:
            self._decisions.delete(mark)
            self._saved(f"Deleted {mark.kind}", mark)
            self._work.reset_form()

    def _set_end(self, decide: Callable[..., Mark], edge: str, drifter: Drifter) -> None:
        """Save the form's "start" or "end" as the first or last good time."""
        form = self._work.form or Form()
        if self._is_failure(form) and self._reaches(edge, form.checked(), drifter):
            # Its edge is the last bad reading, or the first, so the good ones lie the other way.
            self._extend_failure(drifter, to_end=edge == "end")
            return
        if not getattr(form, edge).strip():
            raise InputError(f"Put the time in {edge.title()}, or drag across the good part.")
        mark = decide(drifter, getattr(form, edge), form.note)
        self._saved(f"Saved {mark.kind}", mark)
        # The selection stays for its other end, but is no longer an edit that could be lost.
        kept = replace(form, note="").window
        self._work.form = Form.of(kept or mark)

    def _is_failure(self, form: Form) -> bool:
        """Tell whether the form holds a suggestion or a marked window, and not the good part."""
        if form.mark:
            return form.mark.kind == WINDOW
        return bool(self._work.current and form.source == self._work.current)

    @staticmethod
    def _reaches(edge: str, window: Window, drifter: Drifter) -> bool:
        """Tell whether a window covers the record's first or last reading, as `edge` says."""
        return bool(window.covers(drifter.time[[-1 if edge == "end" else 0]]).all())

    def _extend_failure(self, drifter: Drifter, to_end: bool) -> None:
        """Turn the form's window into a last good time, or a first, which covers later files."""
        work = self._work
        form = work.form or Form()
        suggestion = work.current if work.current and form.source == work.current else None
        if suggestion:
            self._suggestion_in_view()
        window = _holding_data(form.checked(), drifter)
        kept = drifter.time[~self._state.review.excluded(drifter)]
        earlier = kept[kept < window.start]
        later = kept[kept > window.end]
        good, beyond = (earlier, later) if to_end else (later, earlier)
        if not len(good):
            raise InputError("Nothing was saved: no reading would be left. Use “All is bad”.")
        side, key = ("after", "L") if to_end else ("before", "F")
        question = (
            f"{plural(len(beyond), 'reading')} {side} this window would be left out too. "
            f"Press {key} again if that is right."
        )
        if len(beyond) and self._asks(key, question):
            return
        note = form.note or form.reason
        if to_end:
            mark = self._decisions.set_last_good(form.record or drifter, good[-1], note)
        else:
            mark = self._decisions.set_first_good(form.record or drifter, good[0], note)
        self._move_on(f"Saved {mark.kind}", mark, suggestion or window)

    def _set_all_bad(self, drifter: Drifter) -> None:
        form = self._work.form or Form()
        reason = form.reason if form.unsaved else ""
        note = form.note if form.unsaved else ""
        self._saved("Saved all bad", self._decisions.set_all_bad(drifter, reason, note))
        self._work.reset_form()

    def _set_status(self, status: str, drifter: Drifter) -> None:
        work = self._work
        note = (work.form.new_note if work.form else "") or work.remark
        mark = self._decisions.set_status(drifter, status, note.strip())
        work.remark = ""
        if work.form and work.form.new_note:
            work.reset_form()
        self._saved(f"Saved “{status}”", mark, work.current)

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
        if still_open and self._asks("D", question):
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
        place = self._places.get((mark.drifter, mark.key))
        if mark.note == _CLEAN:
            self._say(f"{verb} marking the clean drifters as done")
            return
        self._say(f"{verb} {mark.kind} on {mark.drifter}")
        self._work.open(*(place or (mark.drifter, None)))


def _describe_change(left_out: int) -> str:
    if left_out < 0:
        return f"{plural(-left_out, 'reading')} taken back in"
    return f"{plural(left_out, 'reading')} left out"


def _record_in(subject: str) -> str:
    """Return the line of a subject that names the record."""
    return subject.rpartition("\n")[0]


def _holding_data(window: Window, drifter: Drifter) -> Window:
    """Return the window, or raise if it covers no observation."""
    if not window.covers(drifter.time).any():
        raise InputError("That window holds no observation of this drifter. Check its times.")
    return window
