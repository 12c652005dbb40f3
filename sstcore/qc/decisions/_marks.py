"""What has been decided about one drifter, and what follows from it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from sstcore.basics import Drifter, Mask, Window, covered, format_time

WINDOW, REJECTED = "window", "rejected"
FIRST_GOOD, LAST_GOOD, ALL_BAD, STATUS = "first good", "last good", "all bad", "status"
# A drifter has any number of the first two kinds, and at most one of each of the others.
KINDS = (WINDOW, REJECTED, FIRST_GOOD, LAST_GOOD, ALL_BAD, STATUS)
TO_DO, DONE, SECOND_LOOK = STATUSES = ("to do", "done", "needs a second look")

_TICK = np.timedelta64(1, "us")


@dataclass(frozen=True)
class Mark:
    """One decision about one drifter.

    Attributes:
        kind: "window", "rejected" (a suggestion), "first good", "last good", "all bad" or "status".
        start: A window's start, or the first or last good time. UTC.
        end: A window's end, included.
        reason: Why; for a status, "to do", "done" or "needs a second look".
        note: The operator's own words.
        evidence: The detector's sentence, if this began as a suggestion.
        record_start: The drifter's first time when this was decided.
        record_end: Its last time then.
        record_count: Its number of observations then.
        key: Names the decision among the drifter's, through every change to it.
        who: Who last changed it.
        at: When, UTC.
    """

    drifter: str
    kind: str
    start: np.datetime64 | None = None
    end: np.datetime64 | None = None
    reason: str = ""
    note: str = ""
    evidence: str = ""
    record_start: np.datetime64 | None = None
    record_end: np.datetime64 | None = None
    record_count: int | None = None
    key: str = ""
    who: str = field(default="", compare=False)
    at: np.datetime64 | None = field(default=None, compare=False)

    @property
    def window(self) -> Window:
        """The times of a window or of a rejected suggestion."""
        assert self.start is not None
        assert self.end is not None
        return Window(self.start, self.end, self.reason, self.evidence)

    @property
    def times(self) -> str:
        return " to ".join(
            format_time(edge, "s") for edge in (self.start, self.end) if edge is not None
        )


@dataclass(frozen=True)
class Review:
    """The decisions in force on one drifter."""

    marks: tuple[Mark, ...] = ()

    def of_kind(self, *kinds: str) -> list[Mark]:
        return [mark for mark in self.marks if mark.kind in kinds]

    @property
    def exclusions(self) -> list[Mark]:
        return self.of_kind(WINDOW, FIRST_GOOD, LAST_GOOD, ALL_BAD)

    def windows(self, first: np.datetime64, last: np.datetime64) -> list[Window]:
        """The times to leave out of a record that runs from `first` to `last`."""
        found = [mark.window for mark in self.of_kind(WINDOW)]
        found += [
            Window(first, last, mark.reason or "whole record bad") for mark in self.of_kind(ALL_BAD)
        ]
        for mark in self.of_kind(FIRST_GOOD):
            if mark.start is not None and first < mark.start:
                found.append(Window(first, mark.start - _TICK, "before first good"))
        for mark in self.of_kind(LAST_GOOD):
            if mark.start is not None and mark.start < last:
                found.append(Window(mark.start + _TICK, last, "after last good"))
        return sorted(found, key=lambda window: window.start)

    def windows_for(self, drifter: Drifter) -> list[Window]:
        return self.windows(drifter.time[0], drifter.time[-1]) if len(drifter.time) else []

    def excluded(self, drifter: Drifter) -> Mask:
        """Which observations are marked as bad."""
        return covered(drifter.time, self.windows_for(drifter))

    def apply(self, drifter: Drifter) -> Drifter:
        """A copy of the drifter without its marked observations."""
        return drifter.select(~self.excluded(drifter))

    def status(self, last: np.datetime64, count: int) -> str:
        """A drifter that has gained observations since it was done is to do again."""
        for mark in self.of_kind(STATUS):
            later = mark.record_end is not None and last > mark.record_end
            grown = later or (mark.record_count is not None and count > mark.record_count)
            return TO_DO if grown and mark.reason == DONE else mark.reason
        return TO_DO

    def pending(self, suggestions: Iterable[Window]) -> list[Window]:
        """The suggestions that still need a decision."""
        remaining = (self._undecided(suggestion) for suggestion in suggestions)
        return [suggestion for suggestion in remaining if suggestion]

    def _undecided(self, suggestion: Window) -> Window | None:
        start, end = suggestion.start, suggestion.end
        for mark in self.of_kind(REJECTED):
            share = _share(suggestion, [mark.window])
            if share >= 0.5 or (share > 0 and mark.reason == suggestion.reason):
                return None
        for mark in self.of_kind(WINDOW):
            # An accepted suggestion is settled however its edges were moved, up to newer data.
            if mark.evidence and mark.record_end is not None and _share(suggestion, [mark.window]):
                start = max(start, mark.record_end + np.timedelta64(1, "s"))
        if start > end:
            return None
        rest = Window(start, end, suggestion.reason, suggestion.evidence)
        return rest if _share(rest, self.windows(start, end)) < 0.9 else None


def _share(window: Window, others: list[Window]) -> float:
    """How much of the window the others, in order of start, cover."""
    reached, total = window.start, 0.0
    for other in others:
        start, end = max(other.start, reached), min(other.end, window.end) + _TICK
        if end > start:
            reached, total = end, total + float((end - start) / _TICK)
    return total / float((window.end - window.start) / _TICK + 1)
