"""Decisions to and from CSV and the GDP's tmpfl30.dat."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sstcore.basics import InputError, Window, as_time, quiet
from sstcore.files import PathName, as_spreadsheet_text, iso_times, replacing
from sstcore.qc.decisions import _marks as kinds
from sstcore.qc.decisions._decisions import Decisions, merge_marks
from sstcore.qc.decisions._marks import Mark
from sstcore.qc.decisions._outline import read_landmarks
from sstcore.qc.decisions._seen import read_seen
from sstcore.qc.decisions._tmpfl import PRECISION, read_tmpfl, write_tmpfl
from sstcore.reading.records import FileReport, identifier, open_lines

_COLUMNS = [
    "drifter",
    "kind",
    "start",
    "end",
    "reason",
    "note",
    "evidence",
    "who",
    "at",
    "record_start",
    "record_end",
    "record_count",
    "record",
    "seen",
]
_TIMES = ("start", "end", "record_start", "record_end", "at")


def export_decisions(decisions: Decisions, path: PathName, history: bool = False) -> list[str]:
    """Write the decisions in force, or their history, to a file.

    Parameters
    ----------
    decisions
        The store to export.
    path
        A name that ends in .csv, or in .dat for the format of the GDP's tmpfl30.dat.
    history
        Whether to write every change instead of what is in force. This needs a .csv.

    Returns
    -------
    list of str
        A sentence on each decision that the format could not hold.

    Raises
    ------
    InputError
        If the name has another ending, or the file cannot be written.
    """
    path = Path(path)
    left_out: list[str] = []
    if path.suffix.lower() == ".dat" and not history:
        text, left_out = write_tmpfl(decisions.reviews())
    elif path.suffix.lower() != ".csv":
        raise InputError(f"End the name {path.name} in .csv, or in .dat for decisions as tmpfl30.")
    elif history:
        rows = (
            [
                entry.number,
                entry.action,
                int(entry.in_force),
                *_cells(entry.mark),
                entry.by,
                entry.logged,
            ]
            for entry in decisions.history()
        )
        text = csv_text(["number", "action", "in_force", *_COLUMNS, "by", "logged"], rows)
    else:
        marks = (mark for review in decisions.reviews().values() for mark in review.marks)
        text = csv_text(_COLUMNS, map(_cells, marks))
    with replacing(path, [decisions.path]) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
    return left_out


def _cells(mark: Mark) -> list[object]:
    return [getattr(mark, name) for name in _COLUMNS]


def csv_text(header: list[str], rows: Iterable[Iterable[object]]) -> str:
    """Format rows as CSV, with ISO times, and text that a spreadsheet will not evaluate."""

    def written(cell: object) -> object:
        if isinstance(cell, np.datetime64):
            return iso_times(cell)
        return as_spreadsheet_text(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *(map(written, row) for row in rows)])
    return text.getvalue()


def import_decisions(decisions: Decisions, path: PathName) -> int:
    """Add the decisions in a file, all or none.

    Parameters
    ----------
    decisions
        The store to add them to.
    path
        A CSV such as `export_decisions` writes, or a file in the format of tmpfl30.dat.

    Returns
    -------
    int
        How many were not already in force.

    Raises
    ------
    InputError
        If the file cannot be read, or any line of it is not a valid decision.
    """
    path = Path(path)
    try:
        with open_lines(path, None, FileReport(path), quiet) as stream:
            lines = list(stream)
        separator = max(",;\t", key=lines[0].count)
        if path.suffix.lower() == ".csv" or "kind" in lines[0].lower():
            return merge_marks(decisions, list(_read_csv(lines, separator)), _same)
        marks = list(read_tmpfl(lines))
        return merge_marks(decisions, marks, _same_within_precision)
    except (OSError, EOFError, csv.Error, InputError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else error
        raise InputError(f"Nothing was imported from {path.name}. {cause}") from None


def _same(held: Mark, incoming: Mark) -> bool:
    """Say whether a decision in force says all that an incoming one does."""
    if (held.start, held.end, held.reason) != (incoming.start, incoming.end, incoming.reason):
        return False
    if held.kind == kinds.DISMISSED:
        return (held.record_end, held.record_count) == (incoming.record_end, incoming.record_count)
    # The same verdict, given again later on other readings, is a new one.
    saw_others = bool(held.seen and incoming.seen) and held.seen != incoming.seen
    earlier = held.at is not None and incoming.at is not None and incoming.at < held.at
    return not saw_others or (held.kind in kinds.SINGLE_KINDS and bool(earlier))


def _same_within_precision(one: Mark, other: Mark) -> bool:
    return (
        one.start is None or other.start is None or bool(abs(one.start - other.start) <= PRECISION)
    )


def _read_csv(lines: list[str], separator: str) -> Iterator[Mark]:
    rows = csv.reader((line + "\n" for line in lines), delimiter=separator, strict=True)
    header = [name.strip().lower() for name in next(rows)]
    if "in_force" in header:
        raise InputError("It is a history. Import an export of the decisions in force instead.")
    if not {"drifter", "kind"} <= set(header):
        raise InputError("It needs the columns drifter and kind, and start and end for windows.")
    for row in rows:
        if "".join(row).strip():
            try:
                if "".join(row[len(header) :]).strip():
                    raise InputError("It has more cells than the header.")
                yield _mark(dict(zip(header, row, strict=False)))
            except ValueError as error:
                raise InputError(f"Line {rows.line_num}: {error}") from None


def _mark(cells: dict[str, str]) -> Mark:
    """Make a decision of one CSV row, parsing its packed fields and times to check them."""
    id = identifier(cells.get("drifter", ""))
    kind = cells.get("kind", "").strip().lower()
    if not id or kind not in kinds.KINDS:
        raise InputError(f"It needs a drifter, and one of the kinds {', '.join(kinds.KINDS)}.")
    details: dict[str, Any] = {
        name: cells.get(name, "").removeprefix("'")
        for name in ("reason", "note", "evidence", "who")
    }
    details |= {name: as_time(cells[name]) for name in _TIMES if cells.get(name, "").strip()}
    if count := cells.get("record_count", "").strip():
        details["record_count"] = int(count)
    if record := cells.get("record", "").strip().removeprefix("'"):
        read_landmarks(id, record)
        details["record"] = record
    if seen := cells.get("seen", "").strip():
        read_seen(seen)
        details["seen"] = seen
    if kind in (kinds.WINDOW, kinds.REJECTED):
        Window(as_time(cells.get("start", "")), as_time(cells.get("end", "")))
    elif kind in (kinds.FIRST_GOOD, kinds.LAST_GOOD) and "start" not in details:
        raise InputError(f"Give the {kind} time in the column start.")
    return Mark(id, kind, **details)
