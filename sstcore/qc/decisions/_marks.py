"""One decision, and the record that it is about."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from sstcore.basics import DAY, Window, format_time
from sstcore.qc.decisions._identity import Match, compare_records, match_across, series_label
from sstcore.qc.decisions._outline import Outline, family_of, read_landmarks
from sstcore.qc.decisions._seen import Seen, read_seen
from sstcore.reading.records import LONGEST_SILENCE

WINDOW = "window"
REJECTED = "rejected"
FIRST_GOOD = "first good"
LAST_GOOD = "last good"
ALL_BAD = "all bad"
STATUS = "status"
DISMISSED = "dismissed"
# A record has at most one of each of these.
SINGLE_KINDS = (FIRST_GOOD, LAST_GOOD, ALL_BAD, STATUS)
KINDS = (WINDOW, REJECTED, *SINGLE_KINDS, DISMISSED)

TO_DO = "to do"
DONE = "done"
SECOND_LOOK = "needs a second look"
STATUSES = (TO_DO, DONE, SECOND_LOOK)

# A record that had this many times the readings a day held several series, since parted.
_MERGED_RATE = 1.5


@dataclass(frozen=True)
class Mark:
    """One decision about one drifter.

    Attributes
    ----------
    drifter
        The id under which it was made.
    kind
        "window", "rejected" (a suggestion), "first good", "last good", "all bad", "status",
        or "dismissed" (a file that did not open, whose name is then in `drifter`).
    start
        A window's start, or the first or last good time. UTC.
    end
        A window's end, included.
    reason
        Why; for a status, "to do", "done" or "needs a second look".
    note
        The operator's own words.
    evidence
        The detector's sentence, if this began as a suggestion.
    record_start
        The drifter's first time when this was decided.
    record_end
        Its last time then.
    record_count
        Its number of observations then.
    key
        Names the decision among the drifter's, through every change to it.
    who
        Who last changed it.
    at
        When, UTC.
    record
        A few of the record's readings, by which it is told from others of its name.
    seen
        The span that was on screen, and a packed tally of its readings.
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
    seen: str = field(default="", repr=False)

    @property
    def window(self) -> Window:
        """The times of a window or of a rejected suggestion."""
        assert self.start is not None
        assert self.end is not None
        return Window(self.start, self.end, self.reason, self.evidence)

    @property
    def times(self) -> str:
        """Its start and end as text, to the second. It is empty if there is neither."""
        return " to ".join(
            format_time(edge, "s") for edge in (self.start, self.end) if edge is not None
        )


def seen_by(mark: Mark) -> Seen | None:
    """Return what was on screen when a decision was made, as far as that is known."""
    if mark.seen:
        return read_seen(mark.seen)
    # Formats 1 and 2 kept only the record's extent.
    if mark.record_end is not None:
        start = mark.record_start if mark.record_start is not None else mark.start
        known = [time for time in (start, mark.record_end) if time is not None]
        return Seen(Window(min(known), mark.record_end))
    return Seen(mark.window) if mark.kind == REJECTED else None


def belongs(mark: Mark, outline: Outline) -> bool:
    """Say whether a decision is surely about this record."""
    return match_of(mark, outline) is Match.SAME


def match_of(mark: Mark, outline: Outline) -> Match:
    """Judge whether a decision is about this record."""
    if family_of(mark.drifter) != family_of(outline.id) or not outline.count:
        return Match.OTHER
    if not mark.record:
        return _match_by_name(mark, outline)
    if (mark.drifter, mark.record) == (outline.id, outline.landmarks):
        return Match.SAME
    match = compare_records(outline, read_landmarks(mark.drifter, mark.record))
    return min(match, Match.UNSURE) if _was_several_series(mark, outline) else match


def _was_several_series(mark: Mark, outline: Outline) -> bool:
    """Say whether a decision was made on this series and others, before they were parted."""
    if series_label(mark.drifter) or not series_label(outline.id):
        return False
    if mark.record_start is None or mark.record_end is None or not mark.record_count:
        return False
    rate_then = mark.record_count / ((mark.record_end - mark.record_start) / DAY + 1)
    rate_now = outline.count / ((outline.last - outline.first) / DAY + 1)
    return bool(rate_then > _MERGED_RATE * rate_now)


def _match_by_name(mark: Mark, outline: Outline) -> Match:
    """Judge a decision of format 1, or one written by hand, which has only a name and times."""
    added = outline.id.removeprefix(mark.drifter)
    later_deployment = bool(re.fullmatch(r" \(\d{4}(-\d\d-\d\d)?\)", added))
    if not is_of_era(mark, outline.first, outline.last, strictly=later_deployment):
        return Match.OTHER
    if added and not later_deployment:
        labelled = series_label(mark.drifter) and series_label(outline.id)
        return Match.OTHER if labelled else Match.UNSURE
    edges = (mark.start, mark.end, mark.record_start, mark.record_end)
    times = [time for time in edges if time is not None]
    # A first good time that lies before the record leaves nothing out, so it does no harm.
    if not times or (mark.kind == FIRST_GOOD and max(times) <= outline.first):
        return Match.SAME
    return match_across(max(outline.first - max(times), min(times) - outline.last))


def is_of_era(
    mark: Mark, first: np.datetime64, last: np.datetime64, strictly: bool = False
) -> bool:
    """Say whether no silence that ends a deployment parts a decision from a record."""
    reach = np.timedelta64(0, "us") if strictly else LONGEST_SILENCE
    # Format 1 joined an id's deployments into one record, so there a decision's own times count.
    own = mark.start is not None and not mark.record
    pair = (mark.start, mark.end) if own else (mark.record_start, mark.record_end)
    times = [time for time in pair if time is not None]
    if not times:
        return not strictly
    return not (first - max(times) > reach or min(times) - last > reach)
