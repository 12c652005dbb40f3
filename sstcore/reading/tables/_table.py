"""Any table, streamed in chunks: text, packed text or a sheet of a workbook."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from sstcore.basics import ChoiceNeeded, InputError
from sstcore.reading.providers import refined
from sstcore.reading.records import (
    NO_COLUMN,
    NO_TEMPERATURE,
    Cells,
    FileReport,
    Layout,
    Name,
    ReadOptions,
    Row,
    Sample,
    id_from_name,
    tidy,
)
from sstcore.reading.roles import Column
from sstcore.reading.tables._blocks import CHUNK_ROWS, Block
from sstcore.reading.tables._columns import Chunk
from sstcore.reading.tables._index import TableIndex
from sstcore.reading.tables._layout import HEAD_ROWS, WHITESPACE, find_layout, is_header
from sstcore.reading.tables._records import RecordReader, Survey

# A table's rows, of which the later ones may come in blocks, and their separator.
Rows = tuple[Iterator[Row | Block], str]

_NUMBER_START = re.compile(r"\s*-?\d")
# The size of a report's preview, and of a row that is quoted in an error.
_PREVIEW_ROWS = 6
_PREVIEW_CHARACTERS = 60
_EXAMPLE_CHARACTERS = 80
# A table is refused if its faulty rows exceed both this count and this share of its readings.
_MOST_FAULTS = 3
_MOST_FAULTS_SHARE = 0.25
_MISFIT = "wrong number of columns"
_CURES = {
    "unreadable time": "Write times as 2021-03-01 12:00, or choose another column (--time-column).",
    "unreadable temperature": "It must be a plain number, or choose another column (--sst-column).",
    "no id": "Give every row its id, or ignore the ids (--id-column none).",
    _MISFIT: "With decimal commas, separate the columns by semicolons.",
}


@dataclass(frozen=True)
class Table:
    """A table to read. `open` gives its rows afresh each time. `id` serves if they have none."""

    open: Callable[[], AbstractContextManager[Rows]]
    id: str = ""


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
        self._path = path
        self._options = options
        self._report = report
        self._index = index
        self._sheet = sheet
        self._split_on = split_on
        self._survey = survey
        self._examples: dict[str, str] = {}
        self._has_clock = False
        self._repeats = 0
        self._readers: list[RecordReader] = []
        self.kind = ""

    def read(self, rows: Iterator[Row | Block], separator: str) -> None:
        """Add the rows to the index, and refuse the table if too few are understood."""
        before = self._index.readings
        skipped_before = self._report.skipped.copy()
        for ids, columns in self._records(rows, separator):
            time = columns["time"]
            self._has_clock = self._has_clock or bool((time != time.astype("datetime64[D]")).any())
            again = np.flatnonzero(time[1:] == time[:-1])
            self._repeats += int(np.sum(ids[again] == ids[again + 1]))
            self._index.add(ids, columns)
        self._check(self._index.readings - before, self._report.skipped - skipped_before)

    def audit(self) -> Column | None:
        """Judge the columns that were not used. Give one that tells several series apart."""
        return next(filter(None, (reader.audit() for reader in self._readers)), None)

    def samples(
        self, rows: Iterator[Row | Block], separator: str, heading: str
    ) -> Iterator[Sample]:
        """Read, chunk by chunk and in the file's own unit, the temperatures under this heading."""
        for _, reader, chunk in self._chunks_with_readers(rows, separator):
            if reader.sst_heading == heading:
                yield reader.sample(chunk)

    def _records(
        self, rows: Iterator[Row | Block], separator: str
    ) -> Iterator[tuple[Cells, dict[str, Cells]]]:
        """Yield, chunk by chunk, each usable row's id and its values by name."""
        for layout, reader, chunk in self._chunks_with_readers(rows, separator):
            ids, columns = reader.read(chunk)
            self._examples = reader.examples | self._examples
            if ids is None:
                ids = np.full(len(columns["time"]), self._own_id(layout), object)
            yield ids, columns

    def _chunks_with_readers(
        self, rows: Iterator[Row | Block], separator: str
    ) -> Iterator[tuple[Layout, RecordReader, Chunk]]:
        """Yield each chunk, with the table's first layout and the reader for its own header."""
        first = list(islice(rows, HEAD_ROWS))
        report = self._report
        head = [row for row in first if not isinstance(row, Block)]
        layout = find_layout(head, separator, self._path.name)
        body = [row for row in head[layout.first_row :] if "".join(row).strip()]
        report.format = layout.format
        self.kind = layout.kind
        report.columns = [name.written for name in layout.names]
        report.preview = [
            [tidy(cell)[:_PREVIEW_CHARACTERS] for cell in row] for row in body[:_PREVIEW_ROWS]
        ]
        current = None
        for header, chunk in self._chunks(chain(body, first[len(head) :], rows), layout, separator):
            if header is not current:
                current = header
                reader = RecordReader(
                    header, chunk, self._options, report, self._survey, self._split_on
                )
                self._readers.append(reader)
                self.kind = reader.kind or self.kind
                self._index.units |= reader.units
                self._index.flagged |= reader.flagged
            yield layout, reader, chunk

    def _own_id(self, layout: Layout) -> str:
        """Give the id of rows that have none: the provider's, the sheet's or the file's name."""
        if layout.id and self._options.id_column != NO_COLUMN:
            self._report.assume(f"Id: {layout.id}, by the provider's convention.")
            return layout.id
        id, kind = (self._sheet, "") if self._sheet else id_from_name(self._path, self._report)
        self.kind = self.kind or kind
        return id

    def _chunks(
        self, rows: Iterable[Row | Block], layout: Layout, separator: str
    ) -> Iterator[tuple[Layout, Chunk]]:
        """Gather rows of the right width. A header may repeat, and may change when it does."""
        gathered: list[Row] = []
        header = [name.written for name in layout.names]
        spaced = separator == WHITESPACE

        def flush() -> Iterator[tuple[Layout, Chunk]]:
            extend = layout.extend
            whole = [row + extend(row) for row in gathered] if extend else gathered[:]
            gathered.clear()
            if whole:
                yield layout, list(np.array(whole, object).T)

        for item in rows:
            if isinstance(item, Block):
                yield from flush()
                # The rows before it have shown which columns hold numbers.
                reader = self._readers[-1] if self._readers else None
                plain = reader and reader.layout is layout and not (layout.extend or layout.fills)
                if reader and plain and (chunk := item.columns(len(header), reader.numeric)):
                    yield layout, chunk
                    continue
            for row in item.rows() if isinstance(item, Block) else [item]:
                # The quick test for an ordinary row; the slower ones below sort out the rest.
                if (
                    len(row) == len(header)
                    and (row[0][:1].isdigit() or _NUMBER_START.match(row[1]))
                    and row[0][:1] != "#"
                ):
                    gathered.append(row)
                elif not "".join(row).strip() or row[0].lstrip().startswith("#"):
                    continue
                elif layout.headed and (cells := list(map(tidy, row)))[: len(header)] == header:
                    self._report.skip("repeated header")
                elif layout.headed and not spaced and is_header(row):
                    yield from flush()
                    header = cells
                    layout = refined(
                        Layout(layout.format, list(map(Name.parse, cells)), 0, layout.kind)
                    )
                elif fitted := self._to_width(row, header, spaced):
                    gathered.append(fitted)
                if len(gathered) == CHUNK_ROWS:
                    yield from flush()
        yield from flush()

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
            return row[:width]
        if len(row) < width and not spaced and not "".join(header[len(row) :]):
            return row + [""] * (width - len(row))
        self._report.skip(_MISFIT)
        example = " | ".join(row)[:_EXAMPLE_CHARACTERS]
        self._examples.setdefault(_MISFIT, f"{len(row)} against {width} in the header: {example}")
        return None

    def _check(self, kept: int, skipped: dict[str, int]) -> None:
        """Refuse a table that was mostly not understood, rather than return the scraps."""
        faults = {reason: skipped[reason] for reason in _CURES if reason in skipped}
        allowed = max(_MOST_FAULTS, _MOST_FAULTS_SHARE * kept) if kept else 0
        if sum(faults.values()) > allowed:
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
