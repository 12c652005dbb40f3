"""What the operator can do, and the checks that tie each decision to what was on screen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from param.parameterized import batch_call_watchers

from dashboard.tabs.review._form import Form, overlap
from dashboard.tabs.review._state import ReviewState
from sstcore import Drifter, InputError, Mark, Window
from sstcore.basics import plural
from sstcore.qc.decisions import DONE, SECOND_LOOK, TO_DO, WINDOW, set_all_done

_UNSAVED = "There is an unsaved edit. Save it, or press Esc to discard it."
_CLEAN = "Nothing was open."
_MOVED_ON = "Nothing was saved: the screen had not caught up. Look again, then decide."


class Commands:
    def __init__(self, work: ReviewState) -> None:
        self._work, self._state, self._decisions = work, work.state, work.state.decisions
        # Where each of this visit's decisions was made, for undo to return to.
        self._places: dict[tuple[str, str], tuple[str, Window | None]] = {}
        # The suggestion of each subject that has been on show.
        self._suggestions: dict[str, Window] = {}
        self._warned = self._confirmed = ""
        self._looking: dict[str, Callable[[], None]] = {
            "next": self._next_suggestion,
            "zoom": work.zoom_to_suggestion,
            "whole": work.show_whole_record,
            "earlier": partial(work.pan, -0.3),
            "later": partial(work.pan, 0.3),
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
            "all bad": self._set_all_bad,
            "done": partial(self._finish, DONE),
            "second look": partial(self._finish, SECOND_LOOK),
            "reopen": partial(self._set_status, TO_DO),
        }

    def note_shown(self) -> str:
        """Call this as the screen is drawn. Commands come back with what it returns."""
        if self._work.current:
            self._suggestions[self._work.subject] = self._work.current
        return self._work.subject

    def run(self, name: str, seen: str) -> None:
        """`seen` is the subject that the browser had painted when the command was given."""
        self._confirmed, self._warned = self._warned, ""
        if name in self._looking:
            self._attempt(self._looking[name])
        elif name in self._deciding:
            self._attempt(lambda: self._deciding[name](self._confirm(name, seen)))

    def edit(self, key: str) -> None:
        def show() -> None:
            self._refuse_if_unsaved()
            if mark := next((each for each in self._state.review.marks if each.key == key), None):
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
        self._state.drifter_chosen = True
        self._work.queue.hold_order()
        try:
            if self._state.signed_out:
                raise InputError("You have signed out, so nothing more is saved.")
            action()
        except InputError as error:
            self._work.saved = "Not saved."
            self._state.read_decisions()
            self._state.tell(str(error))

    def _confirm(self, name: str, seen: str) -> Drifter:
        """The drifter on show, if it and its suggestion are still what the operator saw."""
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
                raise InputError(
                    f"{'Conflict: ' * opposite}{mark.who} has just {did}ed that suggestion, so "
                    "nothing of yours was saved. It is listed under Decisions."
                )
        raise InputError(_MOVED_ON)

    def _refuse_if_unsaved(self) -> None:
        if self._work.form and self._work.form.unsaved:
            raise InputError(_UNSAVED)

    def _say(self, what: str) -> None:
        self._state.notice = ""
        self._state.read_decisions()
        kept = "It lasts for this visit." if self._work.temporary else "It is on disk."
        self._work.saved = f"{what}. {kept}"

    def _saved(self, what: str, mark: Mark, suggestion: Window | None = None) -> None:
        self._places[mark.drifter, mark.key] = (self._state.drifter_id, suggestion)
        self._say(f"{what} on {self._state.drifter_id}")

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
        work, suggestion = self._work, self._work.current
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
        suggestion, form = self._suggestion_in_view()
        untouched = Form.of(suggestion).window == form.checked()
        window = suggestion if untouched else _holding_data(form.checked(), drifter)
        mark = self._decisions.mark(
            drifter, replace(window, evidence=suggestion.evidence), form.note
        )
        self._move_on("Accepted suggestion", mark, suggestion)
        if not self._work.current:
            self._work.form = Form.of(mark)

    def _reject(self, drifter: Drifter) -> None:
        suggestion, form = self._suggestion_in_view()
        mark = self._decisions.reject(drifter, suggestion, form.note)
        self._move_on("Rejected suggestion", mark, suggestion)

    def _move_on(self, what: str, mark: Mark, suggestion: Window) -> None:
        self._saved(what, mark, suggestion)
        pending = self._work.pending
        later = [each for each in pending if each.start >= suggestion.start]
        self._work.turn_to(next(iter(later or pending), None))

    def _save_window(self, drifter: Drifter) -> None:
        work, form = self._work, self._work.form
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
            self._saved("Saved window", self._decisions.mark(drifter, window, form.note))
        work.reset_form()

    def _delete(self, _: Drifter) -> None:
        if mark := self._work.form and self._work.form.mark:
            self._decisions.delete(mark)
            self._saved(f"Deleted {mark.kind}", mark)
            self._work.reset_form()

    def _set_end(self, decide: Callable[..., Mark], edge: str, drifter: Drifter) -> None:
        form = self._work.form or Form()
        if not getattr(form, edge).strip():
            raise InputError(f"Put the time in {edge.title()}, or drag across the good part.")
        mark = decide(drifter, getattr(form, edge), form.note)
        self._saved(f"Saved {mark.kind}", mark)
        # The selection stays for its other end, but is no longer an edit that could be lost.
        kept = replace(form, note="").window
        self._work.form = Form.of(kept or mark)

    def _set_all_bad(self, drifter: Drifter) -> None:
        form = self._work.form or Form()
        reason = form.reason if form.unsaved else ""
        note = form.note if form.unsaved else ""
        self._saved("Saved all bad", self._decisions.set_all_bad(drifter, reason, note))
        self._work.reset_form()

    def _set_status(self, status: str, drifter: Drifter) -> None:
        mark = self._decisions.set_status(drifter, status)
        self._saved(f"Saved “{status}”", mark, self._work.current)

    def _finish(self, status: str, drifter: Drifter) -> None:
        work = self._work
        self._refuse_if_unsaved()
        if status == DONE and work.pending and self._confirmed != work.subject:
            self._warned = work.subject
            self._state.tell(
                f"{drifter.id} still has {plural(len(work.pending), 'open suggestion')}. "
                "Is it done all the same? Press D again if so."
            )
            return
        # Once it is done, a filter may take it out of the list, and its place with it.
        following = work.queue.next_after(drifter.id)
        # As one change, so that the drifter that is leaving is not drawn again first.
        with batch_call_watchers(work), batch_call_watchers(self._state):
            self._set_status(status, drifter)
            work.open(following or "")

    def _reverse(self, verb: str, reverse: Callable[[], Mark]) -> None:
        self._refuse_if_unsaved()
        mark = reverse()
        place = self._places.get((mark.drifter, mark.key))
        if mark.note == _CLEAN:
            self._say(f"{verb} marking the clean drifters as done")
            return
        self._say(f"{verb} {mark.kind} on {mark.drifter}")
        self._work.open(*(place or (mark.drifter, None)))


def _record_in(subject: str) -> str:
    return subject.rpartition("\n")[0]


def _holding_data(window: Window, drifter: Drifter) -> Window:
    if not window.covers(drifter.time).any():
        raise InputError("That window holds no observation of this drifter. Check its times.")
    return window
