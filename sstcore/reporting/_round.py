"""The report's text."""

from collections import Counter
from collections.abc import Iterable
from html import escape
from typing import NamedTuple

import numpy as np

from sstcore.basics import Drifter, InputError, Progress, format_time, plural, progress_bar
from sstcore.qc import TOO_SHORT, FleetScreening, Screening, Standing, standing_of
from sstcore.qc.decisions import (
    DONE,
    SECOND_LOOK,
    STATUS,
    Ledger,
    Mark,
    Refusal,
    Review,
    Stray,
    refusals,
)
from sstcore.reading import Fleet
from sstcore.reporting._sketch import sketch

_HEAD = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><title>Drifter SST review</title><style>
body { font: 14px/1.4 system-ui, sans-serif; color: #222; max-width: 1200px; margin: 24px auto;
  padding: 0 16px }
h2 { border-bottom: 2px solid #0b4f79; margin-top: 32px } h3 { margin: 16px 0 4px }
h3 small { font-weight: normal; color: #555 }
section { break-inside: avoid } section div { display: flex; flex-wrap: wrap; gap: 16px }
section td:nth-child(2) { width: 140px } section td:last-child { white-space: pre }
section table { flex: 1 1 480px; align-self: start }
table { border-collapse: collapse; font-size: 13px }
th, td { text-align: left; vertical-align: top; padding: 2px 12px 2px 0; white-space: pre-line;
  border-bottom: 1px solid #e4e4e4 }
</style><h1>Drifter SST review</h1>"""
_DECISION = ["Decision", "Times", "Why", "By"]
_LIMIT = "What the checks cannot see"
_WAITING = ["Drifter", "Last report", "New data", _LIMIT]


class _Reported(NamedTuple):
    """A drifter's standing, its recent decisions, and its HTML card if it needs a plot."""

    standing: Standing
    recent: list[Mark]
    card: str


def round_report(
    fleet: Fleet,
    ledger: Ledger,
    screened: FleetScreening,
    since: np.datetime64 | None = None,
    progress: Progress | None = None,
) -> str:
    """Report what is open, and what was decided from `since` on, as one HTML page."""
    reported = []
    unread = dict(screened.unread)
    strays = ledger.strays(screening.outline for screening in screened.screenings.values())
    unsure = Counter(id for stray in strays for id in stray.candidates)
    with progress_bar("Reporting", "drifter", progress) as tell:
        for number, (id, screening) in enumerate(screened.screenings.items(), 1):
            try:
                review = ledger.review(screening.outline)
                standing = standing_of(screening, review, unsure[id])
                recent = [
                    mark
                    for mark in review.marks
                    if since is None or mark.at is None or mark.at >= since
                ]
                card = ""
                if _needs_attention(standing) or any(mark.kind != STATUS for mark in recent):
                    card = _card(fleet[id], screening, review, standing, recent, strays)
                reported.append(_Reported(standing, recent, card))
            except InputError as error:
                unread[id] = str(error)
            tell(number, len(fleet))
    reported.sort(key=lambda drifter: drifter.standing.urgency)
    open_cards = []
    decided_cards = []
    done = []
    waiting = []
    short = []
    limits = {id: screening.drift_limit for id, screening in screened.screenings.items()}
    for standing, recent, card in reported:
        if card and _needs_attention(standing):
            open_cards.append(card)
        elif card:
            decided_cards.append(card)
        elif standing.status != DONE and not standing.checked:
            short.append([standing.drifter, standing.last])
        elif standing.status != DONE:
            waiting.append(
                [standing.drifter, standing.last, _new_data(standing), limits[standing.drifter]]
            )
        else:
            done += [
                [standing.drifter, mark.note, _author(mark), limits[standing.drifter]]
                for mark in recent
            ]
    statuses = Counter(drifter.standing.status for drifter in reported)
    refused, dismissed = _refused_rows(refusals(fleet.reports, unread), ledger)
    statuses += Counter({"could not be read": len(refused)})
    counts = ", ".join(f"{status}: {count:,}" for status, count in statuses.items())
    period = "" if since is None else f" Decisions are those since {format_time(since)}."
    return "\n".join(
        [
            _HEAD,
            f"<p>{plural(len(fleet), 'drifter')} on {format_time(np.datetime64('now', 'us'))} "
            f"({counts}).{period} Times are UTC. In the plots, pink is suggested, grey is marked "
            "as bad, and orange dots on an edge are off the scale.</p>",
            _listed("Could not be read", ["File or drifter", "Why"], refused),
            _part("Open", len(open_cards), "".join(open_cards) or "<p>No suggestion is open.</p>"),
            _listed(TOO_SHORT.capitalize(), ["Drifter", "Last report"], short),
            _part(
                "Decided",
                len(decided_cards),
                "".join(decided_cards) or "<p>No other has a decision.</p>",
            ),
            _listed("Done, with nothing to mark", ["Drifter", "Note", "By", _LIMIT], done),
            _listed("To do, with no suggestion", _WAITING, waiting),
            _listed(
                "Decisions that match no record",
                ["Drifter", *_DECISION, "May be about"],
                [[mark.drifter, *_cells(mark), ", ".join(ids)] for mark, ids in strays],
            ),
            _listed(
                "Unreadable, and dismissed", ["File or drifter", "Why", "Note", "By"], dismissed
            ),
        ]
    )


def _needs_attention(standing: Standing) -> bool:
    return bool(standing.open) or standing.status == SECOND_LOOK


def _refused_rows(
    refused: list[Refusal], ledger: Ledger
) -> tuple[list[list[str]], list[list[str]]]:
    """Return the rows of those that are still open, and of those that have been dismissed."""
    still_open = []
    dismissed = []
    for refusal in refused:
        if mark := refusal.dismissed_by(ledger.named(refusal.name)):
            dismissed.append([refusal.name, refusal.reason, mark.note, _author(mark)])
        else:
            still_open.append([refusal.name, refusal.reason])
    return still_open, dismissed


def _card(
    drifter: Drifter,
    screening: Screening,
    review: Review,
    standing: Standing,
    recent: list[Mark],
    strays: list[Stray],
) -> str:
    """Lay out one drifter's plot beside its open questions and recent decisions."""
    if not len(drifter.time):
        return ""
    pending = review.pending(screening.suggestions)
    rows = [
        ["conflict", window.times, f"{window.who} marked it, and {rejection.who} rejected it.", ""]
        for window, rejection in review.conflicts
    ]
    rows += [
        ["unsure", mark.times, f"A {mark.kind} on {mark.drifter}, not applied.", _author(mark)]
        for mark, candidates in strays
        if drifter.id in candidates
    ]
    rows += [
        [
            "open",
            f"{format_time(window.start)} to {format_time(window.end)}",
            f"{window.reason}, confidence {window.confidence:.0%}: {window.evidence}",
            "",
        ]
        for window in pending
    ]
    short = "" if standing.checked else TOO_SHORT
    facts = filter(
        None,
        (
            standing.status,
            f"last report {standing.last}",
            _new_data(standing),
            short,
            screening.drift_limit,
        ),
    )
    return (
        f"<section><h3>{escape(drifter.id)} <small>{' · '.join(facts)}</small></h3><div>"
        f"{sketch(drifter, review.windows_for(drifter), pending)}"
        f"{_table(_DECISION, rows + [_cells(mark) for mark in recent])}</div></section>"
    )


def _new_data(standing: Standing) -> str:
    return f"{standing.new_days:.1f} days of new data" if standing.new_days > 0 else ""


def _author(mark: Mark) -> str:
    return mark.who if mark.at is None else f"{mark.who}\n{format_time(mark.at)}"


def _cells(mark: Mark) -> list[str]:
    """Give a decision's row of a table: what, when, why and by whom."""
    if mark.kind == STATUS:
        return [mark.reason, "", mark.note, _author(mark)]
    why = [": ".join(filter(None, (mark.reason, mark.evidence))), mark.note and f"“{mark.note}”"]
    return [mark.kind, mark.times, "\n".join(filter(None, why)), _author(mark)]


def _part(title: str, count: int, body: str) -> str:
    return f"<h2>{title} ({count:,})</h2>{body}"


def _listed(title: str, header: list[str], rows: list[list[str]]) -> str:
    """Make a titled table, or nothing if it has no rows."""
    return _part(title, len(rows), _table(header, rows)) if rows else ""


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    def line(cells: list[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return f"<table>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"
