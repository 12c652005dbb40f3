"""The three lines above the plots: the drifter, its suggestion, and the form for a window."""

from dataclasses import replace
from functools import partial
from html import escape

import panel as pn
from bokeh.models import Column, Row, TextInput

from dashboard.tabs.review._commands import Commands
from dashboard.tabs.review._form import FIELDS, Form
from dashboard.tabs.review._keys import PaintedCommands
from dashboard.tabs.review._state import ReviewState
from dashboard.widgets import (
    MUTED,
    column,
    dialog,
    fixed_table,
    html,
    isolated,
    note,
    row,
    set_text,
    text_field,
)
from sstcore.basics import DAY, plural, simulated_note
from sstcore.qc.decisions import STATUS, TO_DO, WINDOW

# Each key's command, and what the list of keys says of it.
_KEYS = {
    "a": ("accept", "Accept the suggestion, with its edges as they stand"),
    "r": ("reject", "Reject it"),
    "l": ("bad from here", "The sensor never recovers: make the reading before this “last good”"),
    "f": ("bad until here", "All before is bad too: make the reading after this “first good”"),
    "n": ("next", "Next suggestion"),
    "z": ("zoom", "Zoom to the suggestion"),
    "w": ("whole", "Show the whole record"),
    "arrowleft": ("earlier", "Pan to earlier times"),
    "arrowright": ("later", "Pan to later times"),
    "p": ("pan", "Make a drag on the SST plot pan, or select again"),
    "m": ("save", "Save the window in the form, or start one"),
    "escape": ("discard", "Leave a text field; then discard the edit"),
    "d": ("done", "Done, and on to the next drifter"),
    "s": ("second look", "Needs a second look, with any note, and on to the next"),
    "j": ("skip", "Next drifter, deciding nothing"),
    "u": ("undo", "Undo, returning to where it was (also Ctrl+Z)"),
    "y": ("redo", "Redo"),
    "?": ("help", "This list"),
}
_KEY_NAMES = {"arrowleft": "←", "arrowright": "→", "escape": "Esc"}
_KEY_OF = {command: _KEY_NAMES.get(key, key.upper()) for key, (command, _) in _KEYS.items()}
# Each line's buttons: their commands, and their labels at first.
_ROUND = {
    "reopen": "Back to do", "undo": "Undo", "redo": "Redo", "skip": "Skip",
    "second look": "Second look", "done": "Done", "help": "Keys",
}  # fmt: skip
_VERDICTS = {
    "accept": "Accept", "bad from here": "Bad from here on", "bad until here": "Bad until here",
    "reject": "Reject", "next": "Next", "zoom": "Zoom", "whole": "All", "pan": "Pan",
}  # fmt: skip
_EDITS = {
    "save": "New window", "delete": "Delete", "first good": "Start is first good",
    "last good": "End is last good", "all bad": "All is bad", "discard": "Discard",
}  # fmt: skip
_ALARM = "color:#a33b00"
_COMPACT = {"--height": "26px", "--padding": "7px", "--text-size": "12px"}
_ONE_LINE_EACH = "div { white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }"
_HOW_TO_MARK = (
    "Drag across the SST plot to mark a window. Scroll to zoom, and pan with ← → or by dragging a "
    "lower plot."
)


def _with_key(command: str, label: str) -> str:
    return f"{label} ({_KEY_OF[command]})" if command in _KEY_OF else label


class ReviewControls:
    """Each key is written on its button. The lines keep their heights, so the plots stay still."""

    def __init__(self, work: ReviewState, commands: Commands) -> None:
        self._work = work
        self._commands = commands
        self.keys = PaintedCommands(self._run, once=commands.deciding)
        self._buttons = {
            command: self.keys.button(command, _with_key(command, label))
            for command, label in (_ROUND | _VERDICTS | _EDITS).items()
        }
        self._buttons["accept"].button_type = "primary"
        self._fields = {name: self._field(name) for name in FIELDS}
        self._status = html(
            margin=0,
            css_classes=["status"],
            stylesheets=[_ONE_LINE_EACH],
            min_width=200,
            styles={"line-height": "16px"},
        )
        self._suggestion = html(
            margin=0,
            css_classes=["suggestion"],
            min_width=280,
            styles={"line-height": "16px", "max-height": "48px", "overflow": "auto"},
        )
        self._how_to_mark = note(_HOW_TO_MARK, min_width=200)
        self._help = pn.Column(margin=0)
        self.layout = pn.Column(self._lines(), self._help, self.keys, sizing_mode="stretch_width")
        self._show()
        work.param.watch(
            self._show, ["examined", "pending", "current", "form", "remark", "saved", "panning"]
        )
        work.state.param.watch(self._show, ["tab", "revision", "store_fault"])
        work.queue.param.watch(self._show, ["ready", "rows"])

    def _field(self, name: str) -> TextInput:
        typed = partial(self._type, name)
        if name in ("start", "end"):
            return text_field(
                f"{name.title()} (UTC)", typed=typed, placeholder="2021-03-01 12:00", width=130
            )
        styles = {"flex-grow": "2" if name == "note" else "1"}
        return text_field(
            name.title(),
            name=f"review_{name}",
            typed=typed,
            sizing_mode="stretch_width",
            min_width=70,
            styles=styles,
        )

    def _lines(self) -> Column:
        def buttons(commands: dict[str, str]) -> Row:
            return row(
                *(self._buttons[name] for name in commands), gap=4, margin=0, sizing_mode=None
            )

        shaded = {"background": "#f4f7f9", "border-radius": "4px", "padding": "2px 6px 2px 8px"}
        lines = [
            row(self._status, buttons(_ROUND), gap=4, margin=0, min_height=38),
            row(
                self._suggestion, buttons(_VERDICTS), gap=4, margin=0, min_height=52, styles=shaded
            ),
            row(
                *self._fields.values(),
                self._how_to_mark,
                buttons(_EDITS),
                gap=4,
                margin=0,
                min_height=45,
                styles={"align-items": "end"},
            ),
        ]
        return column(*map(isolated, lines), gap=0, margin=(0, 10), styles=_COMPACT)

    def _run(self, command: str, seen: str) -> None:
        if command == "help":
            self._show_help(not self._help.objects)
        elif not self._help.objects:
            self._commands.run(command, seen)

    def _show_help(self, shown: bool) -> None:
        if not shown:
            self._help.objects = []
            return
        keys = fixed_table(
            ("Key", "What it does"), ((_KEY_OF[command], text) for command, text in _KEYS.values())
        )
        close = partial(self._show_help, False)
        self._help.objects = [dialog(html("<b>Keys</b>", 16), keys, width=480, closed=close)]

    def _type(self, name: str, text: str) -> None:
        form = self._work.form
        if text == self._text_for(name):
            return
        self._work.state.drifter_chosen = True
        if form:
            self._work.form = replace(form, **{name: text})
        elif name == "note":
            self._work.remark = text

    def _text_for(self, name: str) -> str:
        """With no form, the note is for the drifter's status."""
        if self._work.form:
            return str(getattr(self._work.form, name))
        return str(self._work.remark) if name == "note" else ""

    def _show(self, *_: object) -> None:
        work = self._work
        on_show = work.state.tab == "review"
        self.keys.keys = {key: command for key, (command, _) in _KEYS.items() if on_show}
        for name, field in self._fields.items():
            set_text(field, self._text_for(name))
        if work.examined and not work.in_step:
            return
        self._status.text = self._describe_status()
        self._suggestion.text = self._describe_suggestion()
        self._show_round()
        self._show_verdicts()
        self._show_form(work.form)

    def _status_now(self) -> str:
        time = self._work.examined.drifter.time
        return str(self._work.state.review.status(time[-1], len(time)))

    def _describe_status(self) -> str:
        work = self._work
        if not work.examined:
            return ""
        drifter = work.examined.drifter
        facts = [self._status_now()]
        if new := work.new_data:
            days = sum((window.end - window.start) / DAY for window in new)
            facts.append(f"{days:.1f} days of new data")
        facts += [f"“{mark.note}”" for mark in work.state.review.of_kind(STATUS) if mark.note]
        about = escape(" · ".join(facts))
        said = escape(work.saved) or "&nbsp;"
        style = f"color:{MUTED}"
        if work.state.store_fault:
            said = "The decisions file cannot be used. Nothing is saved."
            style = _ALARM
        return (
            f'<div title="{about}"><b>{escape(drifter.id)}</b>{simulated_note(drifter)} · {about}'
            f'</div><div role="status" title="{said}" style="{style}">{said}</div>'
        )

    def _describe_suggestion(self) -> str:
        work = self._work
        window = work.current
        if not work.examined:
            return "Looking for failures…" if work.state.drifter else "No drifter is open."
        conflicts = "".join(
            f'<div style="{_ALARM}"><b>Conflict:</b> {escape(marked.who)} marked {marked.times} as '
            f"bad, and {escape(rejected.who)} rejected it. Delete one under Decisions.</div>"
            for marked, rejected in work.state.review.conflicts
        )
        if unsure := work.queue.unsure_about(work.examined.drifter.id):
            conflicts += (
                f'<div style="{_ALARM}"><b>Unsure:</b> {plural(len(unsure), "decision")} may be '
                "about this drifter. Attach or discard with the button under the queue.</div>"
            )
        if not work.pending and work.examined.screening.too_short:
            return f"{conflicts}<b>Too short to check.</b> Judge it by eye."
        limit = f'<span style="color:{MUTED}">{escape(work.examined.screening.drift_limit)}</span>'
        if window not in work.pending:
            more = f"<b>{plural(len(work.pending), 'open suggestion')}.</b> Press N to see one."
            return f"{conflicts}{more if work.pending else '<b>No open suggestion.</b>'} {limit}"
        return (
            f"{conflicts}<b>Suggestion {work.pending.index(window) + 1} of {len(work.pending)}: "
            f"{escape(window.reason)}, confidence {window.confidence:.0%}.</b> "
            f"{escape(window.evidence)} {limit}"
        )

    def _show_round(self) -> None:
        work = self._work
        buttons = self._buttons
        buttons["reopen"].visible = bool(work.examined) and self._status_now() != TO_DO
        buttons["undo"].disabled = not work.state.decisions.can_undo
        buttons["redo"].disabled = not work.state.decisions.can_redo
        for command in ("second look", "done"):
            buttons[command].disabled = not work.examined
        buttons["done"].button_type = "default" if work.pending else "primary"

    def _show_verdicts(self) -> None:
        work = self._work
        for command in ("accept", "reject", "zoom"):
            self._buttons[command].visible = bool(work.current)
        ends = work.examined.drifter.time[[0, -1]] if work.current else []
        reached = work.current.covers(ends) if work.current else (False, False)
        # A failure that fills the record has no good reading on either side.
        self._buttons["bad until here"].visible = bool(reached[0] and not reached[1])
        self._buttons["bad from here"].visible = bool(reached[1] and not reached[0])
        self._buttons["next"].visible = bool(work.pending)
        self._buttons["pan"].label = _with_key("pan", "Select" if work.panning else "Pan")

    def _show_form(self, form: Form | None) -> None:
        work = self._work
        buttons = self._buttons
        suggested = bool(form and work.current and form.source == work.current)
        saved = form.mark if form else None
        unsaved = bool(form and form.unsaved)
        for name, field in self._fields.items():
            field.visible = bool(form or (name == "note" and work.examined))
        self._how_to_mark.visible = bool(work.examined and not form)
        if form is None:
            saving = "New window"
        else:
            saving = "Save changes" if saved and saved.kind == WINDOW else "Mark as bad"
        buttons["save"].update(
            label=_with_key("save", saving),
            button_type="primary" if unsaved else "default",
            visible=bool(work.examined) and not suggested,
        )
        buttons["delete"].visible = bool(saved)
        buttons["all bad"].visible = bool(work.examined) and not saved
        for command in ("first good", "last good", "discard"):
            buttons[command].visible = bool(form)
        buttons["discard"].disabled = suggested and not unsaved
