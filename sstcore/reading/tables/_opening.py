"""Read tables into a source, and again if their rows turn out to be several series."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from sstcore.basics import InputError
from sstcore.reading.common import FileReport, ReadOptions, Row, Sample, Source
from sstcore.reading.tables._index import TableIndex
from sstcore.reading.tables._records import Survey
from sstcore.reading.tables._table import TableReader


@dataclass(frozen=True)
class Table:
    """`open` gives its rows and their separator, afresh each time. `id` serves if it has none."""

    open: Callable[[], AbstractContextManager[tuple[Iterator[Row], str]]]
    id: str = ""


def new_index(path: Path, options: ReadOptions, folder: Path | None) -> TableIndex:
    return TableIndex(path, options, folder, None if path.is_absolute() else np.inf)


def scratch_reader(path: Path, options: ReadOptions, survey: Survey, id: str = "") -> TableReader:
    """Make a reader that leaves no trace in the file's report or index."""
    index = TableIndex(path, options, None, np.inf)
    return TableReader(path, options, FileReport(path), index, survey, id)


def survey_tables(
    tables: list[Table], path: Path, options: ReadOptions, heading: str
) -> Iterator[Sample]:
    """Read afresh the temperatures under this heading, to judge their unit by."""
    survey = partial(survey_tables, tables, path, options)
    for table in tables:
        # A table that cannot be read says why when its own turn comes.
        with suppress(InputError), table.open() as rows:
            yield from scratch_reader(path, options, survey).samples(*rows, heading)


def read_tables(
    tables: list[Table],
    path: Path,
    options: ReadOptions,
    report: FileReport,
    folder: Path | None,
    surveyed: list[Table] | None = None,
) -> Source:
    """Read a file's tables. `surveyed` are those that may show the unit, if there are more."""
    untouched = deepcopy(vars(report))
    survey = partial(survey_tables, surveyed or tables, path, options)

    def attempt(split_on: str | None) -> Source | str:
        """The source, or the column on which to try again."""
        index = new_index(path, options, folder)
        try:
            for table in tables:
                reader = TableReader(path, options, report, index, survey, table.id, split_on)
                with table.open() as rows:
                    reader.read(*rows)
            settled = split_on or reader.one_series or reader.kind == "fitted"
            for id in [] if settled else index.suspects()[:1]:
                table = next((each for each in tables if each.id == id), tables[0])
                with table.open() as rows:
                    if column := scratch_reader(path, options, survey, table.id).explain(*rows, id):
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
