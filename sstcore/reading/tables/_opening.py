"""Read tables into a source, and again if their rows turn out to be several series."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sstcore.reading.common import FileReport, ReadOptions, Row, Source
from sstcore.reading.tables._index import TableIndex
from sstcore.reading.tables._table import TableReader


@dataclass(frozen=True)
class Table:
    """`open` gives its rows and their separator, afresh each time. `id` serves if it has none."""

    open: Callable[[], AbstractContextManager[tuple[Iterator[Row], str]]]
    id: str = ""


def new_index(path: Path, options: ReadOptions, folder: Path | None) -> TableIndex:
    return TableIndex(path, options, folder, None if path.is_absolute() else np.inf)


def read_tables(
    tables: list[Table], path: Path, options: ReadOptions, report: FileReport, folder: Path | None
) -> Source:
    untouched = deepcopy(vars(report))

    def attempt(split_on: str | None) -> Source | str:
        """The source, or the column on which to try again."""
        index = new_index(path, options, folder)
        try:
            for table in tables:
                reader = TableReader(path, options, report, index, table.id, split_on)
                with table.open() as rows:
                    reader.read(*rows)
            settled = split_on or reader.one_series or reader.kind == "fitted"
            for id in [] if settled else index.suspects()[:1]:
                table = next((each for each in tables if each.id == id), tables[0])
                scratch = TableIndex(path, options, None, np.inf)
                with table.open() as rows:
                    trial = TableReader(path, options, FileReport(path), scratch, table.id)
                    if column := trial.explain(*rows, id):
                        return column
            return index.finish(report, reader.kind)
        finally:
            index.discard()

    found = attempt(None)
    if isinstance(found, str):
        vars(report).update(untouched)
        report.caution(
            f"Its rows are several series, which were told apart by the column {found!r}."
        )
        found = attempt(found)
    assert isinstance(found, Source)
    return found
