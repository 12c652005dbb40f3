"""What has been decided about one drifter, and what follows from it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from sstcore.basics import Drifter, Mask, Window, covered, format_time
from sstcore.qc.decisions._outline import Outline, family_of
from sstcore.reading.common import LONGEST_SILENCE

WINDOW, REJECTED = "window", "rejected"
FIRST_GOOD, LAST_GOOD, ALL_BAD, STATUS = "first good", "last good", "all bad", "status"
# A drifter has any number of the first two kinds, and at most one of each of the others.
KINDS = (WINDOW, REJECTED, FIRST_GOOD, LAST_GOOD, ALL_BAD, STATUS)
TO_DO, DONE, SECOND_LOOK = STATUSES = ("to do", "done", "needs a second look")

_TICK, _SECOND = np.timedelta64(1, "us"), np.timedelta64(1, "s")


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
        record: A few of the record's readings, by which it is told from others of its name.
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
    record: str = field(default="", repr=False)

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


def belongs(mark: Mark, outline: Outline) -> bool:
    """Whether a decision is about this record."""
    if family_of(mark.drifter) != family_of(outline.id):
        return False
    if mark.record:
        return outline.continues(mark.drifter, mark.record)
    # Decisions of format 1, and those written by hand, have only a name and times to go by.
    dated = outline.id.removeprefix(mark.drifter)
    return bool(re.fullmatch(r"( \(\d{4}(-\d\d-\d\d)?\))?", dated)) and is_of_era(
        mark, outline.first, outline.last, strictly=bool(dated)
    )


def is_of_era(
    mark: Mark, first: np.datetime64, last: np.datetime64, strictly: bool = False
) -> bool:
    """Whether no silence that ends a deployment lies between a decision and a record."""
    reach = np.timedelta64(0, "us") if strictly else LONGEST_SILENCE
    # Format 1 joined an id's deployments into one record, so there a decision's own times count.
    own = mark.start is not None and not mark.record
    pair = (mark.start, mark.end) if own else (mark.record_start, mark.record_end)
    times = [each for each in pair if each is not None]
    if not times:
        return not strictly
    return not (first - max(times) > reach or min(times) - last > reach)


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
        if not len(drifter.time):
            return []
        first, last = drifter.time[[0, -1]]
        marks = (each for each in self.marks if each.kind == WINDOW or is_of_era(each, first, last))
        return Review(tuple(marks)).windows(first, last)

    @property
    def done_until(self) -> np.datetime64 | None:
        """The last time that the drifter had when it was marked as done."""
        return next((each.record_end for each in self.of_kind(STATUS) if each.reason == DONE), None)

    @property
    def conflicts(self) -> list[tuple[Mark, Mark]]:
        """Each window that one person marked as bad, with another's rejection of it."""
        return [
            (window, rejection)
            for window in self.of_kind(WINDOW)
            for rejection in self.of_kind(REJECTED)
            if window.who != rejection.who and _share(window.window, [rejection.window])
        ]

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
            # A rejection says nothing of data that was not there.
            opening = start if mark.record_start is None else max(start, mark.record_start)
            closing = min(end, mark.window.end if mark.record_end is None else mark.record_end)
            share = _share(Window(opening, closing), [mark.window]) if opening <= closing else 0
            if share >= 0.5 or (share > 0 and mark.reason == suggestion.reason):
                if closing < end:
                    start = closing + _SECOND
                else:
                    end = opening - _SECOND
        for mark in self.of_kind(WINDOW):
            # An accepted suggestion is settled however its edges were moved, up to newer data.
            if mark.evidence and mark.record_end is not None and _share(suggestion, [mark.window]):
                start = max(start, mark.record_end + _SECOND)
        if start > end:
            return None
        rest = replace(suggestion, start=start, end=end)
        return rest if _share(rest, self.windows(start, end)) < 0.9 else None


def review_of(marks: Iterable[Mark], outline: Outline) -> Review:
    """Those of the marks, oldest first, that are about this record."""
    own = (mark for mark in marks if belongs(mark, outline))
    # Under two of its names, a record can have been given two statuses. The later stands.
    latest = {mark if mark.kind in (WINDOW, REJECTED) else mark.kind: mark for mark in own}
    return Review(tuple(latest.values()))


def _share(window: Window, others: list[Window]) -> float:
    """How much of the window the others, in order of start, cover."""
    reached, total = window.start, 0.0
    for other in others:
        start, end = max(other.start, reached), min(other.end, window.end) + _TICK
        if end > start:
            reached, total = end, total + float((end - start) / _TICK)
    return total / float((window.end - window.start) / _TICK + 1)
