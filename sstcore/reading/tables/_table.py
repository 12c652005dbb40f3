"""Any table, streamed in chunks: text, packed text or a sheet of a workbook."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sstcore.basics import ChoiceNeeded, InputError
from sstcore.reading.common import (
    NO_COLUMN,
    NO_TEMPERATURE,
    FileReport,
    Layout,
    Name,
    ReadOptions,
    Row,
    Sample,
    explaining_label,
    id_from_name,
    tidy,
)
from sstcore.reading.providers import refined
from sstcore.reading.tables._blocks import CHUNK_ROWS, Block
from sstcore.reading.tables._index import TableIndex
from sstcore.reading.tables._layout import WHITESPACE, find_layout, is_header
from sstcore.reading.tables._records import LABEL, RecordReader, Survey

HEAD_ROWS = 300
_MOST_EXPLAINED = 200_000
_NUMBER_START = re.compile(r"\s*-?\d")
_MISFIT = "wrong number of columns"
_CURES = {
    "unreadable time": "Write times as 2021-03-01 12:00, or choose another column (--time-column).",
    "unreadable temperature": "It must be a plain number, or choose another column (--sst-column).",
    "no id": "Give every row its id, or ignore the ids (--id-column none).",
    _MISFIT: "With decimal commas, separate the columns by semicolons.",
}


class TableReader:
    """Reads one table into an index."""

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        report: FileReport,
        index: TableIndex,
        survey: Survey,
        sheet: str = "",
        split_on: str | None = None,
    ) -> None:
        self._path, self._options, self._report, self._index = path, options, report, index
        self._sheet, self._split_on = sheet, split_on
        self._survey = survey
        self._examples: dict[str, str] = {}
        self._has_clock, self._repeats = False, 0
        self.kind, self.one_series = "", False

    def read(self, rows: Iterator[Row], separator: str) -> None:
        before, skipped_before = self._index.readings, self._report.skipped.copy()
        for ids, columns in self._records(rows, separator):
            time = columns["time"]
            if "sst1" in columns:
                self.kind = "fitted"
            self._has_clock = self._has_clock or bool((time != time.astype("datetime64[D]")).any())
            again = np.flatnonzero(time[1:] == time[:-1])
            self._repeats += int(np.sum(ids[again] == ids[again + 1]))
            self._index.add(ids, columns)
        self._check(self._index.readings - before, self._report.skipped - skipped_before)

    def explain(self, rows: Iterator[Row], separator: str, id: str) -> str | None:
        """The heading of the column that tells apart the series that share this id, if any does."""
        pieces = []
        for ids, columns in self._records(rows, separator, labelled=True):
            pieces.append(pd.DataFrame({name: each[ids == id] for name, each in columns.items()}))
            if sum(map(len, pieces)) > _MOST_EXPLAINED:
                break
        whole = {name: each.to_numpy() for name, each in pd.concat(pieces).items()}
        labels = {name.removeprefix(LABEL): whole[name] for name in whole if name.startswith(LABEL)}
        return explaining_label(whole, labels)

    def samples(self, rows: Iterator[Row], separator: str, heading: str) -> Iterator[Sample]:
        """Read, chunk by chunk and in the file's own unit, the temperatures under this heading."""
        for _, reader, chunk in self._chunks_with_readers(rows, separator):
            if reader.sst_heading == heading:
                yield reader.sample(chunk)

    def _records(
        self, rows: Iterator[Row], separator: str, labelled: bool = False
    ) -> Iterator[tuple[Any, dict[str, Any]]]:
        """Chunk by chunk, each usable row's id and its values by name."""
        for layout, reader, chunk in self._chunks_with_readers(rows, separator):
            ids, columns = reader.read(chunk, labelled)
            self._examples = reader.examples | self._examples
            if ids is None:
                ids = np.full(len(columns["time"]), self._own_id(layout), object)
            yield ids, columns

    def _chunks_with_readers(
        self, rows: Iterator[Row], separator: str
    ) -> Iterator[tuple[Layout, RecordReader, list[Row] | Block]]:
        """Yield each chunk, with the table's first layout and the reader for its own header."""
        head, report = list(islice(rows, HEAD_ROWS)), self._report
        layout = find_layout(head, separator, self._path.name)
        body = [row for row in head[layout.first_row :] if "".join(row).strip()]
        report.format, self.kind, self.one_series = layout.format, layout.kind, layout.one_series
        report.columns = [name.written for name in layout.names]
        report.preview = [[tidy(cell)[:60] for cell in row] for row in body[:6]]
        reader, current = None, layout
        for found, chunk in self._chunks(chain(body, rows), layout, separator == WHITESPACE):
            if reader is None or found is not current:
                first_rows = list(islice(chunk, HEAD_ROWS))
                reader = RecordReader(
                    found, first_rows, self._options, report, self._survey, self._split_on
                )
                current = found
                self._index.units |= reader.units
                self._index.flagged |= reader.flagged
            yield layout, reader, chunk

    def _own_id(self, layout: Layout) -> str:
        if layout.id and self._options.id_column != NO_COLUMN:
            self._report.assume(f"Id: {layout.id}, by the provider's convention.")
            return layout.id
        id, kind = (self._sheet, "") if self._sheet else id_from_name(self._path, self._report)
        self.kind = self.kind or kind
        return id

    def _chunks(
        self, rows: Iterable[Row | Block], layout: Layout, spaced: bool
    ) -> Iterator[tuple[Layout, list[Row] | Block]]:
        """Rows of the right width. A header may repeat, and may change when it does."""
        chunk: list[Row] = []
        header = [name.written for name in layout.names]

        def whole_blocks() -> Iterator[Row | Block]:
            for each in rows:
                if isinstance(each, Block) and each.width != len(header):
                    yield from each
                else:
                    yield each

        for row in whole_blocks():
            if isinstance(row, Block):
                yield from [(layout, chunk)] if chunk else []
                yield layout, row
                chunk = []
            # The quick test for an ordinary row; the slower ones below sort out the rest.
            elif (
                len(row) == len(header)
                and (row[0][:1].isdigit() or _NUMBER_START.match(row[1]))
                and row[0][:1] != "#"
            ):
                chunk.append(row)
            elif not "".join(row).strip() or row[0].lstrip().startswith("#"):
                continue
            elif layout.headed and (cells := [tidy(cell) for cell in row])[: len(header)] == header:
                self._report.skip("repeated header")
            elif layout.headed and not spaced and is_header(row):
                yield from [(layout, chunk)] if chunk else []
                layout, header, chunk = (
                    refined(Layout(layout.format, list(map(Name.parse, cells)), 0, layout.kind)),
                    cells,
                    [],
                )
            elif fitted := self._to_width(row, header, spaced):
                chunk.append(fitted)
            if len(chunk) == CHUNK_ROWS:
                yield layout, chunk
                chunk = []
        yield from [(layout, chunk)] if chunk else []

    def _to_width(self, row: Row, header: list[str], spaced: bool) -> Row | None:
        """Allow for empty cells at a row's end. Any other width may mean shifted columns."""
        width = len(header)
        if spaced and len(row) == width + 1:
            # A date and its time of day, with a space between them.
            clocks = [i for i in range(1, len(row)) if ":" in row[i] and ":" not in row[i - 1]]
            if clocks:
                at = clocks[0]
                return [*row[: at - 1], f"{row[at - 1]} {row[at]}", *row[at + 1 :]]
        if len(row) >= width and not "".join(row[width:]).strip():
            return row
        if len(row) < width and not spaced and not "".join(header[len(row) :]):
            return row + [""] * (width - len(row))
        self._report.skip(_MISFIT)
        self._examples.setdefault(
            _MISFIT, f"{len(row)} against {width} in the header: {' | '.join(row)[:80]}"
        )
        return None

    def _check(self, kept: int, skipped: dict[str, int]) -> None:
        """Refuse a table that was mostly not understood, rather than return the scraps."""
        faults = {reason: skipped[reason] for reason in _CURES if reason in skipped}
        if sum(faults.values()) > (max(3, kept / 4) if kept else 0):
            reason = max(faults, key=faults.__getitem__)
            raise ChoiceNeeded(
                f"{faults[reason]:,} rows cannot be used: {reason}, such as "
                f"{self._examples[reason]!r}. {_CURES[reason]}"
            )
        if not kept:
            raise InputError(
                "No row has a temperature: all are blank or fill values."
                if NO_TEMPERATURE in skipped
                else "It has a header but no rows with a time."
            )
        if not self._has_clock and self._repeats > kept / 2:
            raise ChoiceNeeded(
                "The times are dates with no time of day. If that is in another column, name both "
                "(--time-column DATE+HOUR)."
            )
