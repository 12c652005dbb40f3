"""Read tables into a source, and again if their rows turn out to be several series."""

import re
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from functools import partial
from pathlib import Path

from sstcore.basics import ChoiceNeeded, InputError
from sstcore.reading.records import SPLIT, FileReport, Name, ReadOptions, Sample, Source
from sstcore.reading.roles import NOT_MEASURED, Column
from sstcore.reading.tables._index import TableIndex
from sstcore.reading.tables._long import spread
from sstcore.reading.tables._records import Survey
from sstcore.reading.tables._table import Table, TableReader


def new_index(path: Path, options: ReadOptions, folder: Path | None) -> TableIndex:
    """Start an index. Data from memory, whose path is only a name, never goes to disk."""
    return TableIndex(path, options, folder, may_use_disk=path.is_absolute())


def scratch_reader(path: Path, options: ReadOptions, survey: Survey, id: str = "") -> TableReader:
    """Make a reader that leaves no trace in the file's report or index."""
    index = TableIndex(path, options, None, may_use_disk=False)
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
    reading = _Reading(path, options, report, folder)
    try:
        source = reading.read(tables, surveyed or tables)
    except ChoiceNeeded:
        # The temperature may not have been found because there is a row per variable.
        if widened := _widened(tables):
            return reading.read_widened(widened)
        raise
    if _took_unmeasured_sst(report, options) and (widened := _widened(tables)):
        return reading.read_widened(widened)
    return source


def _widened(tables: list[Table]) -> list[Table] | None:
    """Give each table a column per variable, or give None unless all have a row per variable."""
    widened = [wide for table in tables if (wide := spread(table))]
    return widened if len(widened) == len(tables) else None


def _took_unmeasured_sst(report: FileReport, options: ReadOptions) -> bool:
    """Tell whether a satellite's or a model's temperature was taken, for want of the buoy's."""
    if options.sst_column:
        return False
    names = (Name.parse(row.column) for row in report.roles if row.role == "SST")
    return any(re.search(rf"\b({NOT_MEASURED})\b", name.words) for name in names)


class _Reading:
    """One file's reading, which may take several passes. Each starts from the same report."""

    def __init__(
        self, path: Path, options: ReadOptions, report: FileReport, folder: Path | None
    ) -> None:
        self._path = path
        self._options = options
        self._report = report
        self._folder = folder
        self._initial_report = deepcopy(report)

    def read(self, tables: list[Table], surveyed: list[Table]) -> Source:
        """Read the tables, and again if a column turns out to tell several series apart."""
        outcome = self._one_pass(tables, surveyed, split_on=None)
        if isinstance(outcome, Column):
            outcome = self._one_pass(tables, surveyed, split_on=outcome.name.written)
        assert isinstance(outcome, Source), "Rows that are split are not searched for series."
        return outcome

    def read_widened(self, tables: list[Table]) -> Source:
        """Read tables that had a row per variable, and say so in the report."""
        self._initial_report.assume("It has a row per variable, so each is taken as a column.")
        return self.read(tables, tables)

    def _one_pass(
        self, tables: list[Table], surveyed: list[Table], split_on: str | None
    ) -> Source | Column:
        """Give the source, or the column on which its rows must be split."""
        path = self._path
        options = self._options
        report = self._report
        # The caller holds this very report, so it is reset in place.
        vars(report).update(vars(deepcopy(self._initial_report)))
        survey = partial(survey_tables, surveyed, path, options)
        index = new_index(path, options, self._folder)
        if split_on:
            report.caution(SPLIT.format(split_on))
        try:
            for table in tables:
                reader = TableReader(path, options, report, index, survey, table.id, split_on)
                with table.open() as rows:
                    reader.read(*rows)
                if column := reader.audit():
                    return column
            return index.finish(report, reader.kind)
        finally:
            index.discard()
