"""A fleet as a queue of work for an operator."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sstcore.basics import DAY, Drifter, Window
from sstcore.qc.decisions import TO_DO, Outline, Review
from sstcore.qc.detectors import Differences, examine
from sstcore.qc.references import Climatology, DailyGrids


@dataclass(frozen=True, eq=False)
class Screening:
    """What the detectors made of one drifter: small enough to keep for a whole fleet."""

    outline: Outline
    suggestions: list[Window]
    differences: Differences | None


def screen(
    drifter: Drifter, climatology: Climatology | None, grids: DailyGrids | None
) -> Screening:
    return Screening(Outline.of(drifter), *examine(drifter, climatology, grids))


class Standing(NamedTuple):
    """A drifter's line in the queue. Its numbers are NaN until it has been screened.

    Attributes:
        open: How many suggestions and conflicts need a decision.
        suspect: The percentage of the record's time that open suggestions cover.
        confidence: That of its surest open suggestion, as a percentage.
        last: The day of its last report.
        new_days: How much it has gained since it was marked as done.
    """

    drifter: str
    status: str = TO_DO
    open: float = np.nan
    suspect: float = np.nan
    reasons: str = ""
    last: str = ""
    new_days: float = np.nan
    confidence: float = np.nan

    @property
    def clean(self) -> bool:
        return self.status == TO_DO and self.open == 0 and bool(self.last)

    @property
    def urgency(self) -> tuple[float, ...]:
        """Sorts the most suspect first."""
        numbers = (self.confidence, self.suspect, self.open, self.status == TO_DO, self.new_days)
        return tuple(-number if number == number else 0 for number in numbers)


def standing_of(screening: Screening, review: Review) -> Standing:
    seen, pending = screening.outline, review.pending(screening.suggestions)
    days = sum((window.end - window.start) / DAY for window in pending)
    reasons = ["conflict"] * len(review.conflicts) + [window.reason for window in pending]
    until = review.done_until
    return Standing(
        seen.id,
        review.status(seen.last, seen.count),
        len(reasons),
        float(100 * days / ((seen.last - seen.first) / DAY)) if days else 0,
        ", ".join(dict.fromkeys(reasons)),
        str(seen.last)[:10] if seen.count else "",
        float((seen.last - until) / DAY) if until is not None and seen.last > until else np.nan,
        max((100 * (window.confidence or 0) for window in pending), default=np.nan),
    )
