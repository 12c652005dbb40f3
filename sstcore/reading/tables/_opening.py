"""Read tables into a source, and again if their rows turn out to be several series."""

import re
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from functools import partial
from pathlib import Path

import numpy as np

from sstcore.basics import ChoiceNeeded, InputError
from sstcore.reading.records import SPLIT, FileReport, Name, ReadOptions, Sample, Source
from sstcore.reading.roles import NOT_MEASURED
from sstcore.reading.tables._index import TableIndex
from sstcore.reading.tables._long import spread
from sstcore.reading.tables._records import Survey
from sstcore.reading.tables._table import Table, TableReader


def new_index(path: Path, options: ReadOptions, folder: Path | None) -> TableIndex:
    """Start an index. Data from memory, whose path is only a name, never goes to disk."""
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

    def attempt(tables: list[Table], split_on: str | None) -> Source | str:
        """Give the source, or the heading of the column on which to split it."""
        vars(report).update(deepcopy(untouched))
        survey = partial(survey_tables, surveyed or tables, path, options)
        index = new_index(path, options, folder)
        if split_on:
            report.caution(SPLIT.format(split_on))
        try:
            for table in tables:
                reader = TableReader(path, options, report, index, survey, table.id, split_on)
                with table.open() as rows:
                    reader.read(*rows)
                if column := reader.audit():
                    return column.name.written
            return index.finish(report, reader.kind)
        finally:
            index.discard()

    def read(tables: list[Table]) -> Source:
        outcome = attempt(tables, None)
        if isinstance(outcome, str):
            outcome = attempt(tables, outcome)
        assert isinstance(outcome, Source)
        return outcome

    outcome: Source | ChoiceNeeded
    try:
        outcome = read(tables)
    except ChoiceNeeded as question:
        outcome = question
    # If no column has the buoy's own temperature, there may be a row per variable.
    taken = (Name.parse(row.column).words for row in report.roles if row.role == "SST")
    borrowed = not options.sst_column and any(
        re.search(rf"\b({NOT_MEASURED})\b", words) for words in taken
    )
    if isinstance(outcome, ChoiceNeeded) or borrowed:
        spread_out = list(filter(None, map(spread, tables)))
        if len(spread_out) == len(tables):
            surveyed = None
            untouched["assumed"].append("It has a row per variable, so each is taken as a column.")
            outcome = read(spread_out)
    if isinstance(outcome, ChoiceNeeded):
        raise outcome
    return outcome
