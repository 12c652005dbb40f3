"""Inputs that could not be reviewed, and an operator's word that they need not be."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sstcore.basics import TIME
from sstcore.qc.decisions._marks import DISMISSED, Mark
from sstcore.reading.records import FileReport


class Refusal(NamedTuple):
    """A file that did not open, or a drifter in one that could not be read.

    A file's `size` in bytes and the time that it was `modified` tell it from next week's.
    """

    name: str
    reason: str
    size: int | None = None
    modified: np.datetime64 | None = None

    def dismissal(self, note: str = "") -> Mark:
        """Return the decision that sets it aside. A file's date and size stand for a record's."""
        return Mark(
            self.name,
            DISMISSED,
            note=note,
            evidence=self.reason,
            record_end=self.modified,
            record_count=self.size,
        )

    def dismissed_by(self, marks: Iterable[Mark]) -> Mark | None:
        """Find the decision that set this very file aside, if there is one."""
        for mark in marks:
            if mark.kind != DISMISSED or mark.drifter != self.name:
                continue
            same_file = mark.record_count == self.size and mark.record_end == self.modified
            # A reason's wording may change with a release. Where there is a file, that decides.
            same_cause = self.size is not None or mark.evidence == self.reason
            if same_file and same_cause:
                return mark
        return None


def refusals(reports: Iterable[FileReport], unread: Mapping[str, str]) -> list[Refusal]:
    """List the files that did not open, and the `unread` drifters, each with its reason."""
    files = [
        _refused_file(report.path, report.error)
        for report in reports
        if report.error and report.path
    ]
    drifters = [Refusal(id, reason) for id, reason in unread.items()]
    return files + drifters


def _refused_file(path: Path, reason: str) -> Refusal:
    """Describe a file that did not open, with its size and date if those can be read."""
    try:
        status = path.stat()
    except OSError:
        return Refusal(path.name, reason)
    modified = np.datetime64(int(status.st_mtime), "s").astype(TIME)
    return Refusal(path.name, reason, status.st_size, modified)
