"""A table's columns of quality flags."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sstcore.basics import Mask
from sstcore.reading.common import (
    BLANKS,
    FAULTS,
    FileReport,
    Name,
    Row,
    Scheme,
    is_flag,
    is_worded,
    means_bad,
    numbers,
    report_flag,
    subject_of,
    tidy,
    usual_scheme,
)
from sstcore.reading.tables._columns import Columns


class FlagColumns:
    """Finds them from the names and the first rows, and says in the report what it made of each."""

    def __init__(
        self,
        names: list[Name],
        sample: list[Row],
        columns: Columns,
        report: FileReport,
        ignored: bool,
    ) -> None:
        places = [at for at in (columns.latitude, columns.longitude) if at is not None]
        owners = {"sst": columns.sst, "time": list(columns.time.values()), "position": places}
        used = {subject: [names[at] for at in found] for subject, found in owners.items()}
        others = [name for at, name in enumerate(names) if at not in columns.used]
        # The column, its subject, its scheme unless it is in words, and its temperature's number.
        self._flags: list[tuple[int, str, Scheme | None, int | None]] = []
        for at, name in enumerate(names):
            ours = "sst1" in (each.words for each in names)
            if ours or at in columns.used or not is_flag(name):
                continue
            subject = subject_of(name, used, others)
            if subject is None or not owners[subject]:
                continue
            cells = [cell for row in sample if (cell := tidy(row[at])).lower() not in BLANKS]
            codes, unreadable = numbers(cells)
            scheme = None if unreadable.any() else usual_scheme(name, codes)
            how = "in words" if is_worded(cells) else scheme
            report_flag(report, name.written, subject, how, ignored)
            if how and not ignored:
                levels = [
                    i for i, each in enumerate(used["sst"]) if name.words.startswith(each.words)
                ]
                self._flags.append((at, subject, scheme, next(iter(levels), None)))

    @property
    def used(self) -> list[int]:
        return [at for at, *_ in self._flags]

    def faults(self, cells: Mapping[int, Sequence[str]], level: Any) -> Any:
        """Each row's bits of `FAULTS`. `level` says which of the temperatures each row took."""
        faults = np.zeros(len(level), np.int8)
        for at, subject, scheme, only in self._flags:
            bad = scheme.marks(numbers(cells[at])[0]) if scheme else _bad_words(cells[at])
            faults[bad if only is None else bad & (level == only)] |= FAULTS[subject]
        return faults


def _bad_words(cells: Sequence[str]) -> Mask:
    codes, distinct = pd.factorize(np.array(cells, object))
    bad: Mask = np.array([means_bad(cell) for cell in distinct], bool)[codes]
    return bad
