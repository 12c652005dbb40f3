"""The three lines above the plots: the drifter, its suggestion, and the form for a window."""

from dataclasses import replace
from html import escape
from typing import Any

from dashboard.tabs.review._commands import Commands
from dashboard.tabs.review._console import Console, control
from dashboard.tabs.review._form import FIELDS, Form
from dashboard.tabs.review._state import ReviewState
from sstcore.basics import DAY, plural, simulated_note
from sstcore.qc.decisions import TO_DO, WINDOW

# Each key's command, and what the list of keys says of it.
_KEYS = {
    "a": ("accept", "Accept the suggestion, with its edges as they stand"),
    "r": ("reject", "Reject it"),
    "n": ("next", "Next suggestion"),
    "z": ("zoom", "Zoom to the suggestion"),
    "w": ("whole", "Show the whole record"),
    "arrowleft": ("earlier", "Pan to earlier times"),
    "arrowright": ("later", "Pan to later times"),
    "p": ("pan", "Make a drag on the SST plot pan, or select again"),
    "m": ("save", "Save the window in the form, or start one"),
    "escape": ("discard", "Leave a text field; then discard the edit"),
    "d": ("done", "Done, and on to the next drifter"),
    "s": ("second look", "Needs a second look, and on to the next"),
    "j": ("skip", "Next drifter, deciding nothing"),
    "u": ("undo", "Undo, returning to where it was (also Ctrl+Z)"),
    "y": ("redo", "Redo"),
    "?": ("help", "This list"),
}
_KEY_NAMES = {"arrowleft": "←", "arrowright": "→", "escape": "Esc"}
_HELP = "".join(
    f"<tr><td><kbd>{_KEY_NAMES.get(key, key.upper())}</kbd></td><td>{text}</td></tr>"
    for key, (_, text) in _KEYS.items()
)
_EXAMPLE = 'placeholder="2021-03-01 12:00"'
_FRAME = f"""
<div class="line" style="height:38px">
  <div class="text status" data-part="status"></div><div class="buttons" data-part="round"></div>
</div>
<div class="line" style="height:52px;background:#f4f7f9;border-radius:4px;padding:0 6px 0 8px">
  <div class="text suggestion" data-part="suggestion"></div>
  <div class="buttons" data-part="verdicts"></div>
</div>
<div class="line" style="height:44px;align-items:end" data-with="editing">
  <label style="width:128px">Start (UTC)<input name="start" {_EXAMPLE}></label>
  <label style="width:128px">End (UTC)<input name="end" {_EXAMPLE}></label>
  <label style="flex:1 1 0;min-width:50px">Reason<input name="reason"></label>
  <label style="flex:1.5 1 0;min-width:50px">Note<input name="note"></label>
  <div class="buttons" data-part="editing"></div>
</div>
<div class="line" style="height:44px" data-with="idle">
  <div class="text muted">Drag across the SST plot to mark a window. Scroll to zoom, and pan
  with ← → or by dragging a lower plot.</div><div class="buttons" data-part="idle"></div>
</div>
<dialog aria-label="Keys"><h3>Keys</h3><table>{_HELP}</table>{control("help", "Close")}</dialog>
"""


class ReviewControls:
    """Each key is written on its button."""

    def __init__(self, work: ReviewState, commands: Commands) -> None:
        self._work = work
        self.console = Console(
            commands.run, self._type, frame=_FRAME, height=136, margin=(0, 10),
        )  # fmt: skip
        self._typed: Form | None = None
        self._fills = dict.fromkeys(FIELDS, 0)
        self._show()
        work.param.watch(self._show, ["examined", "pending", "current", "form", "saved", "panning"])
        work.state.param.watch(self._show, ["tab", "revision", "store_fault"])

    def _type(self, name: str, value: str) -> None:
        if name in FIELDS and self._work.form:
            self._work.state.drifter_chosen = True
            self._work.form = self._typed = replace(self._work.form, **{name: value})

    def _show(self, *_: Any) -> None:
        work, shown = self._work, self._work.state.tab == "review"
        self.console.keys = {key: command for key, (command, _) in _KEYS.items() if shown}
        # Sending back what was typed would undo the keystrokes that are still on their way.
        if work.form is not self._typed:
            values = {name: getattr(work.form, name, "") for name in FIELDS}
            for name, value in values.items():
                self._fills[name] += value != getattr(self._typed, name, "")
            self._typed = work.form
            self.console.fields = {name: [values[name], self._fills[name]] for name in FIELDS}
        if work.examined and not work.in_step:
            return
        self.console.parts = {
            "status": self._status(),
            "round": self._round(),
            "suggestion": self._suggestion(),
            "verdicts": self._verdicts(),
            "editing": self._editing(work.form) if work.form else "",
            "idle": "" if work.form or not work.examined else self._idle(),
        }

    def _status_now(self) -> str:
        time = self._work.examined.drifter.time
        return str(self._work.state.review.status(time[-1], len(time)))

    def _status(self) -> str:
        work = self._work
        if not work.examined:
            return ""
        drifter, new = work.examined.drifter, work.new_data
        days = f" · {(new.end - new.start) / DAY:.1f} days of new data" if new else ""
        said, style = escape(work.saved) or "&nbsp;", "muted"
        if work.state.store_fault:
            said, style = "The decisions file cannot be used. Nothing is saved.", "alarm"
        return (
            f"<div><b>{escape(drifter.id)}</b>{simulated_note(drifter)} · {self._status_now()}"
            f'{days}</div><div role="status" class="{style}">{said}</div>'
        )

    def _round(self) -> str:
        work, decisions = self._work, self._work.state.decisions
        open = bool(work.examined)
        return "".join([
            control("reopen", "Back to do") if open and self._status_now() != TO_DO else "",
            control("undo", "Undo", "U", decisions.can_undo),
            control("redo", "Redo", "Y", decisions.can_redo),
            control("skip", "Skip", "J"),
            control("second look", "Second look", "S", open),
            control("done", "Done", "D", open, "" if work.pending else "main"),
            control("help", "Keys", "?"),
        ])  # fmt: skip

    def _suggestion(self) -> str:
        work, window = self._work, self._work.current
        if not work.examined:
            return "Looking for failures…" if work.state.drifter else "No drifter is open."
        conflicts = "".join(
            f'<div class="alarm"><b>Conflict:</b> {escape(marked.who)} marked {marked.times} as '
            f"bad, and {escape(rejected.who)} rejected it. Delete one under Decisions.</div>"
            for marked, rejected in work.state.review.conflicts
        )
        if window not in work.pending:
            more = f"<b>{plural(len(work.pending), 'open suggestion')}.</b> Press N to see one."
            return conflicts + (more if work.pending else "<b>No open suggestion.</b>")
        return (
            f"{conflicts}<b>Suggestion {work.pending.index(window) + 1} of {len(work.pending)}: "
            f"{escape(window.reason)}, confidence {window.confidence:.0%}.</b> "
            f"{escape(window.evidence)}"
        )

    def _verdicts(self) -> str:
        work = self._work
        return "".join([
            control("accept", "Accept", "A", style="main") if work.current else "",
            control("reject", "Reject", "R") if work.current else "",
            control("next", "Next", "N") if work.pending else "",
            control("zoom", "Zoom", "Z") if work.current else "",
            control("whole", "All", "W"),
            control("pan", "Select" if work.panning else "Pan", "P"),
        ])  # fmt: skip

    def _editing(self, form: Form) -> str:
        suggested = self._work.current and form.source == self._work.current
        adjusting = form.mark and form.mark.kind == WINDOW
        save = "Save changes" if adjusting else "Mark as bad"
        return "".join([
            "" if suggested else control("save", save, "M", style="main" * form.unsaved),
            control("delete", "Delete") if form.mark else "",
            control("first good", "Start is first good"),
            control("last good", "End is last good"),
            "" if form.mark else control("all bad", "All is bad"),
            control("discard", "Discard", "Esc", form.unsaved or not suggested),
        ])  # fmt: skip

    def _idle(self) -> str:
        return control("save", "New window", "M") + control("all bad", "All is bad")
