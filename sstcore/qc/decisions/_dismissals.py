"""Inputs that could not be reviewed, and an operator's word that they need not be."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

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
        """Return the decision that sets it aside."""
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
            about = Refusal(mark.drifter, self.reason, mark.record_count, mark.record_end)
            # A reason's wording may change with a release. Where there is a file, that decides.
            same_cause = self.size is not None or mark.evidence == self.reason
            if mark.kind == DISMISSED and about == self and same_cause:
                return mark
        return None


def refusals(reports: Iterable[FileReport], unread: Mapping[str, str]) -> list[Refusal]:
    """List the files that did not open, and the `unread` drifters, each with its reason."""
    refused = []
    for report in reports:
        if report.error and report.path:
            refusal = Refusal(report.path.name, report.error)
            with suppress(OSError):
                status = report.path.stat()
                modified = np.datetime64(int(status.st_mtime), "s").astype("datetime64[us]")
                refusal = refusal._replace(size=status.st_size, modified=modified)
            refused.append(refusal)
    return refused + [Refusal(id, reason) for id, reason in unread.items()]
