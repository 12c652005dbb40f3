"""The loose ends of a round: files that did not open, and decisions with no record."""

from collections.abc import Callable
from functools import partial
from html import escape

import panel as pn
from bokeh.models import Button, LayoutDOM

from dashboard.tabs.review._commands import Commands
from dashboard.tabs.review._state import ReviewState
from dashboard.widgets import button, column, dialog, html, isolated, note, row, text_field
from sstcore import FileReport
from sstcore.basics import format_time, plural
from sstcore.qc.decisions import Refusal, Stray

# More follow as these are dealt with.
_MOST_LISTED = 12
_MOST_CANDIDATES = 4
_ALARMING = ".bk-btn.bk-btn { color: #a33b00; border-color: #a33b00; }"
_ENTRY = {"border-top": "1px solid #ddd", "padding-top": "6px"}
_ABOUT_STRAYS = (
    "None of these is applied. Look at the drifter that one may be about, then attach it there or "
    "discard it. One whose drifter is merely not loaded can be left as it is."
)
_ABOUT_REFUSALS = (
    "Their drifters have not been reviewed. Mend a file in its folder, or dismiss it. A dismissed "
    "file comes back if it changes and still does not open."
)


class LooseEnds:
    """Two buttons under the queue, each with a dialog.

    `choose_columns` opens the chooser for a table that could not be read unaided.
    """

    def __init__(
        self, work: ReviewState, commands: Commands, choose_columns: Callable[[FileReport], None]
    ) -> None:
        self._work = work
        self._commands = commands
        self._choose_columns = choose_columns
        self._refused = self._alarm(self.show_refusals, "refused")
        self._strays = self._alarm(self._show_strays, "unmatched")
        self.buttons = isolated(column(self._refused, self._strays, gap=3, margin=0))
        self.dialogs = pn.Column(margin=0)
        self._count()
        work.queue.param.watch(self._count, ["rows", "ready"])

    @staticmethod
    def _alarm(action: Callable[[], None], name: str) -> Button:
        made = button("", action, css_classes=[name], visible=False)
        made.stylesheets = [*made.stylesheets, _ALARMING]
        return made

    def _count(self, *_: object) -> None:
        queue = self._work.queue
        refused = [refusal for refusal in queue.refused.values() if not queue.dismissal_of(refusal)]
        label = f"{len(refused):,} could not be read" if refused else "Dismissed files"
        self._refused.update(label=label, visible=bool(queue.refused))
        strays = queue.strays()
        unsure = sum(bool(stray.candidates) for stray in strays)
        label = f"{plural(len(strays), 'decision')} matched nothing"
        if unsure:
            label += f", {unsure:,} unsure"
        self._strays.update(label=label, visible=bool(strays))

    def _open(self, title: str, about: str, entries: list[LayoutDOM], total: int) -> None:
        more = [note(f"And {total - len(entries):,} more.")] if total > len(entries) else []
        body = column(html(f"<b>{title}</b>", 16, margin=0), note(about), *entries, *more)
        self.dialogs.objects = [dialog(body, width=680, closed=self._close)]

    def _close(self) -> None:
        self.dialogs.objects = []

    def _closing(self, action: Callable[[], object]) -> Callable[[], None]:
        def act() -> None:
            self._close()
            action()

        return act

    def show_refusals(self, only: Refusal | None = None) -> None:
        """Open the dialog of the inputs that could not be read, or of `only` one of them."""
        queue = self._work.queue
        refused = [only] if only else list(queue.refused.values())
        refused.sort(key=lambda refusal: bool(queue.dismissal_of(refusal)))
        entries = [self._refusal_entry(refusal) for refusal in refused[:_MOST_LISTED]]
        self._open("Could not be read", _ABOUT_REFUSALS, entries, len(refused))

    def _refusal_entry(self, refusal: Refusal) -> LayoutDOM:
        text = f"<b>{escape(refusal.name)}</b>: {escape(refusal.reason)}"
        if mark := self._work.queue.dismissal_of(refusal):
            text += f"<br>Dismissed by {escape(mark.who)}. {escape(mark.note)}"
            actions = [button("Bring back", self._closing(partial(self._commands.discard, mark)))]
        else:
            why = text_field(
                "Why it is dismissed", placeholder="Why (optional)", css_classes=["label-unseen"]
            )
            dismiss = self._closing(lambda: self._commands.dismiss(refusal, why.value_input))
            actions = [why, button("Dismiss this file", dismiss)]
        for report in self._work.state.fleet.reports:
            if report.columns and report.path and (report.path.name, report.error) == refusal[:2]:
                choose = self._closing(partial(self._choose_columns, report))
                actions.append(button("Choose columns and units", choose))
                break
        return column(html(text, margin=0), row(*actions, margin=0), margin=0, styles=_ENTRY)

    def _show_strays(self) -> None:
        on_show = self._work.state.drifter_id
        strays = sorted(
            self._work.queue.strays(),
            key=lambda stray: (on_show not in stray.candidates, not stray.candidates),
        )
        entries = [self._stray_entry(stray) for stray in strays[:_MOST_LISTED]]
        self._open("Decisions that matched no record", _ABOUT_STRAYS, entries, len(strays))

    def _stray_entry(self, stray: Stray) -> LayoutDOM:
        work = self._work
        mark = stray.mark
        actions = []

        def offer(label: str, action: Callable[[], object]) -> None:
            actions.append(button(label, self._closing(action)))

        on_show = work.state.drifter_id if work.in_step else ""
        if on_show:
            offer(f"Attach to {on_show}", partial(self._commands.attach, mark, [on_show]))
        if len(stray.candidates) > 1:
            attach = partial(self._commands.attach, mark, list(stray.candidates))
            offer(f"Attach to all {len(stray.candidates)}", attach)
        for id in stray.candidates[:_MOST_CANDIDATES]:
            if id != on_show:
                offer(f"Look at {id}", partial(work.open, id))
        offer("Discard this decision", partial(self._commands.discard, mark))
        return column(
            html(_describe(stray), margin=0), row(*actions, margin=0), margin=0, styles=_ENTRY
        )


def _describe(stray: Stray) -> str:
    mark = stray.mark
    facts = [f"{mark.kind} {mark.times}".strip(), mark.reason, mark.note, mark.who]
    if mark.record_start is not None and mark.record_end is not None:
        extent = " to ".join(
            format_time(edge, "D") for edge in (mark.record_start, mark.record_end)
        )
        facts.append(f"made on a record of {extent}")
    doubt = "No record here can be the one."
    if stray.candidates:
        doubt = f"It may be about {', '.join(stray.candidates[:_MOST_CANDIDATES])}."
    summary = escape(" · ".join(filter(None, facts)))
    return f"<b>{escape(mark.drifter)}</b>: {summary}<br>{escape(doubt)}"
