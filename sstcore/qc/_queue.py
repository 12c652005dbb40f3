"""A fleet as a queue of work for an operator."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sstcore.basics import DAY, Drifter, Window
from sstcore.qc.decisions import STATUS, TO_DO, Outline, Review, unseen_since_done
from sstcore.qc.detectors import Differences, examine
from sstcore.qc.references import Climatology, Matchups

TOO_SHORT = "too short to check"
# The detectors judge a stretch against the days around it.
_SHORTEST = 2 * DAY
_FEWEST_READINGS = 24


@dataclass(frozen=True, eq=False)
class Screening:
    """What the detectors made of one drifter: small enough to keep for a whole fleet."""

    outline: Outline
    suggestions: list[Window]
    differences: Differences | None
    unconfirmed: tuple[Window, ...] = ()
    drift_limit: str = ""

    @property
    def too_short(self) -> bool:
        """Whether the record holds too little for the detectors' silence to mean anything."""
        outline = self.outline
        return outline.count < _FEWEST_READINGS or bool(outline.last - outline.first < _SHORTEST)


def screen(
    drifter: Drifter, climatology: Climatology | None, matchups: Matchups | None
) -> Screening:
    """Run the detectors on one drifter."""
    windows, unconfirmed, differences, drift_limit = examine(drifter, climatology, matchups)
    outline = Outline.of(drifter).around(windows)
    return Screening(outline, windows, differences, tuple(unconfirmed), drift_limit)


class Standing(NamedTuple):
    """A drifter's line in the queue. Its numbers are NaN until it has been screened.

    Attributes
    ----------
    open
        How many suggestions, conflicts and unsure decisions need a decision.
    suspect
        The percentage of the record's time that open suggestions cover.
    confidence
        That of its surest open suggestion, as a percentage.
    last
        The day of its last report.
    new_days
        How much it has gained, or has had changed, since it was marked as done.
    checked
        Whether it has been screened, and is long enough for that to count.
    note
        The note that was left with its status.
    """

    drifter: str
    status: str = TO_DO
    open: float = np.nan
    suspect: float = np.nan
    reasons: str = ""
    last: str = ""
    new_days: float = np.nan
    confidence: float = np.nan
    checked: bool = False
    note: str = ""

    @property
    def clean(self) -> bool:
        """Whether it is still to do, has been checked, and has nothing open."""
        return self.status == TO_DO and self.open == 0 and self.checked

    @property
    def urgency(self) -> tuple[float, ...]:
        """A key that sorts the most suspect first."""
        numbers = (self.confidence, self.suspect, self.open, self.status == TO_DO, self.new_days)
        return tuple(0 if math.isnan(number) else -number for number in numbers)


def standing_of(screening: Screening, review: Review, unsure: int = 0) -> Standing:
    """Sum up a drifter. `unsure` counts the decisions that may be about it, and are not applied."""
    outline = screening.outline
    pending = review.pending(screening.suggestions)
    suspect_days = _days(pending)
    reasons = ["conflict"] * len(review.conflicts) + ["unsure decision"] * unsure
    reasons += [window.reason for window in pending]
    listed_reasons = [*reasons, TOO_SHORT] if screening.too_short else reasons
    suspect_percent: float = 0
    if suspect_days:
        suspect_percent = 100 * suspect_days / _days([Window(outline.first, outline.last)])
    unseen = unseen_since_done(review)
    return Standing(
        drifter=outline.id,
        status=review.status(outline.last, outline.count),
        open=len(reasons),
        suspect=suspect_percent,
        reasons=", ".join(dict.fromkeys(listed_reasons)),
        last=str(outline.last)[:10] if outline.count else "",
        new_days=_days(unseen) if unseen else np.nan,
        confidence=max((100 * (window.confidence or 0) for window in pending), default=np.nan),
        checked=not screening.too_short,
        note="".join(mark.note for mark in review.of_kind(STATUS)),
    )


def _days(windows: list[Window]) -> float:
    return float(sum((window.end - window.start) / DAY for window in windows))
