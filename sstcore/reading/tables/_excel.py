"""Excel workbooks. Every sheet that holds a table is read."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import nullcontext
from datetime import datetime, time
from functools import partial
from pathlib import Path
from typing import Protocol

from sstcore.basics import InputError
from sstcore.reading.records import FileReport, ReadOptions, Row, Source
from sstcore.reading.tables._opening import read_tables, scratch_reader, survey_tables
from sstcore.reading.tables._table import Table

# From this size on, Python writes a float with an exponent, and it is left so.
_WHOLE_NUMBER_LIMIT = 1e16


def read_workbook(
    path: Path, options: ReadOptions, report: FileReport, folder: Path | None
) -> Source:
    """Read every sheet that holds a table, and caution about the others."""
    import openpyxl  # Slow to import, and seldom needed.

    with path.open("rb") as file:
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
        all_tables = [Table(partial(_open, sheet)) for sheet in sheets]
        survey = partial(survey_tables, all_tables, path, options)
        usable = []
        failures = []
        for sheet in sheets:
            # Try each sheet apart first, so that one that fails half way leaves nothing behind.
            try:
                if len(sheets) > 1:
                    scratch_reader(path, options, survey).read(_rows(sheet), "\t")
                usable.append(sheet)
            except InputError as error:
                failures.append((sheet, error))
        if usable:
            for sheet, failure in failures:
                report.caution(f"Sheet {sheet.title!r} was not read. {failure}")
        else:
            # The largest gives the error and the preview.
            usable = [max(sheets, key=lambda sheet: sheet.max_row or 0)]
        tables = [
            Table(partial(_open, sheet), f"{path.stem} {sheet.title}" if len(usable) > 1 else "")
            for sheet in usable
        ]
        source = read_tables(tables, path, options, report, folder, all_tables)
    report.format = "Excel workbook"
    return source


class _Sheet(Protocol):
    """What is used of openpyxl's read-only sheet, whose class is private."""

    def reset_dimensions(self) -> None: ...

    def iter_rows(self, *, values_only: bool) -> Iterator[tuple[object, ...]]: ...


def _open(sheet: _Sheet) -> nullcontext[tuple[Iterator[Row], str]]:
    return nullcontext((_rows(sheet), "\t"))


def _rows(sheet: _Sheet) -> Iterator[Row]:
    """Yield a sheet's rows as text, each padded to the widest so far."""
    sheet.reset_dimensions()
    width = 0
    for cells in sheet.iter_rows(values_only=True):
        width = max(width, len(cells))
        yield [*map(_text, cells), *[""] * (width - len(cells))]


def _text(cell: object) -> str:
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < _WHOLE_NUMBER_LIMIT:
        return str(int(cell))
    return "" if cell is None else str(cell)
