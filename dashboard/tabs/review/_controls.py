"""The Review tab's buttons, fields and keys."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
from param.parameterized import Event

from dashboard.page import BrowserBridge
from dashboard.tabs.review._state import ReviewState
from dashboard.widgets import button, html
from sstcore.basics import format_time, simulated_note
from sstcore.qc.decisions import SECOND_LOOK, TO_DO, WINDOW


class ReviewControls:
    """Each key is written on its button."""

    def __init__(self, work: ReviewState, browser: BrowserBridge) -> None:
        self._work, self._browser = work, browser
        self._keys: dict[str, tuple[str, Callable[[], Any]]] = {
            "a": ("Accept", work.accept),
            "r": ("Reject", work.reject),
            "n": ("Next suggestion", work.next_suggestion),
            "z": ("Zoom to it", work.zoom_to_suggestion),
            "m": ("Save window", work.save_window),
            "u": ("Undo", work.undo),
            "y": ("Redo", work.redo),
            "w": ("Whole record", work.show_whole_record),
            "d": ("Done", work.finish),
            "s": ("Second look", partial(work.finish, SECOND_LOOK)),
            "j": ("Next drifter", work.queue.open_next),
        }
        self._buttons = {
            key: button(
                f"{label} ({key.upper()})",
                action,
                variant="contained" if key == "a" else "outlined",
            )
            for key, (label, action) in self._keys.items()
        }
        self._reopen = button("Back to do", partial(work.set_status, TO_DO))
        self._delete = button("Delete", work.delete)
        self._suggestion = html(css_classes=["suggestion"], min_height=57)
        self._status = html(css_classes=["status"], align="center")
        self._show()
        work.param.watch(self._show, ["examined", "pending", "current", "editing", "saved"])
        work.state.param.watch(self._show, ["tab", "revision"])
        browser.param.watch(self._press, "pressed")

    def _press(self, event: Event) -> None:
        if event.new in self._keys and self._work.state.tab == "review":
            with pn.io.hold():
                self._keys[event.new][1]()

    def _show(self, *_: Any) -> None:
        work, state = self._work, self._work.state
        self._browser.keys = list(self._keys) if state.tab == "review" else []
        for key in "arnz":
            self._buttons[key].disabled = not work.current
        self._buttons["u"].disabled = not state.decisions.can_undo
        self._buttons["y"].disabled = not state.decisions.can_redo
        adjusting = work.editing and work.editing.kind == WINDOW
        self._buttons["m"].label = "Save changes (M)" if adjusting else "Mark as bad (M)"
        self._delete.disabled = not work.editing
        self._suggestion.object = self._describe_suggestion()
        if work.examined:
            drifter = work.examined.drifter
            status = state.review.status(drifter.time[-1], len(drifter.time))
            self._reopen.visible = status != TO_DO
            self._status.object = (
                f"<b>{escape(drifter.id)}</b>{simulated_note(drifter)} · {status}<br>"
                f'<span role="status">{escape(work.saved) or "&nbsp;"}</span>'
            )

    def _describe_suggestion(self) -> str:
        work, window = self._work, self._work.current
        if not work.examined:
            return "Looking for failures…" if work.state.drifter else "No drifter is open."
        if window not in work.pending:
            return (
                "<b>No open suggestion.</b><br>Drag across a plot to mark a window; scroll to zoom."
            )
        return (
            f"<b>Suggestion {work.pending.index(window) + 1} of {len(work.pending)}: "
            f"{escape(window.reason)}</b>, {format_time(window.start)} to "
            f"{format_time(window.end)} UTC<br>{escape(window.evidence)}"
        )

    def _field(self, name: str, label: str, placeholder: str = "") -> Any:
        field = pmui.TextInput(
            label=label,
            placeholder=placeholder,
            size="small",
            sizing_mode="stretch_width",
            margin=(6, 4),
        )
        # Each keystroke is kept, so that a click straight after typing sees all of it.
        field.param.watch(lambda event: setattr(self._work, name, event.new), "value_input")

        def follow(event: Event) -> None:
            if field.value_input != event.new:
                field.param.update(value=event.new, value_input=event.new)

        self._work.param.watch(follow, name)
        return field

    def toolbar(self) -> Any:
        buttons = [self._buttons[key] for key in "uywdsj"]
        return pn.Row(
            self._status, self._reopen, *buttons, sizing_mode="stretch_width", margin=(2, 6, 0, 0)
        )

    def panel(self) -> Any:
        work = self._work

        def row(*items: Any) -> Any:
            return pn.Row(*items, sizing_mode="stretch_width", margin=(0, 6))

        example = "2021-03-01 12:00"
        return pn.Column(
            self._suggestion,
            row(*(self._buttons[key] for key in "arnz")),
            row(
                self._field("start", "Start (UTC)", example),
                self._field("end", "End (UTC)", example),
            ),
            row(self._field("reason", "Reason"), self._field("note", "Note")),
            row(self._buttons["m"], self._delete, button("Clear", work.clear)),
            row(
                button("Start is first good", work.set_first_good),
                button("End is last good", work.set_last_good),
                button("Whole record is bad", work.set_all_bad),
            ),
            width=510,
        )
