"""Decisions to and from CSV and the GDP's tmpfl30.dat."""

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
    """Write the decisions in force to a .csv or a tmpfl30 .dat file, or their history to a .csv.

    Returns a sentence on each decision that the format could not hold.
    """
    path, left_out = Path(path), list[str]()
    if path.suffix.lower() == ".dat" and not history:
        text, left_out = write_tmpfl(decisions.reviews())
    elif path.suffix.lower() != ".csv":
        raise InputError(f"End the name {path.name} in .csv, or in .dat for decisions as tmpfl30.")
    elif history:
        rows = (
            [each.number, each.action, int(each.in_force), *_cells(each.mark), each.by, each.logged]
            for each in decisions.history()
        )
        text = csv_text(["number", "action", "in_force", *_COLUMNS, "by", "logged"], rows)
    else:
        marks = (mark for review in decisions.reviews().values() for mark in review.marks)
        text = csv_text(_COLUMNS, map(_cells, marks))
    with replacing(path, [decisions.path]) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
    return left_out


def _cells(mark: Mark) -> list[Any]:
    return [getattr(mark, name) for name in _COLUMNS]


def csv_text(header: list[str], rows: Iterable[Iterable[Any]]) -> str:
    def written(cell: Any) -> Any:
        if isinstance(cell, np.datetime64):
            return iso_times(cell)
        return as_spreadsheet_text(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *(map(written, row) for row in rows)])
    return text.getvalue()


def import_decisions(decisions: Decisions, path: PathName) -> int:
    """Add the decisions in a CSV or tmpfl30 file, all or none. Return how many were new."""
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
    """Whether a decision in force says all that an incoming one does."""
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
    id, kind = identifier(cells.get("drifter", "")), cells.get("kind", "").strip().lower()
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
