"""A stretch of time in which a sensor is not to be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from sstcore.basics._errors import InputError
from sstcore.basics._times import Mask, Times, as_time, format_time


@dataclass(frozen=True)
class Window:
    """From `start` to `end`, both included, in UTC, with a reason and the evidence for it.

    A suggestion has a `confidence` from 0 to 1. It ranks suggestions, and is no probability.
    """

    start: np.datetime64
    end: np.datetime64
    reason: str = ""
    evidence: str = ""
    confidence: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for edge in ("start", "end"):
            object.__setattr__(self, edge, as_time(getattr(self, edge)))
        if self.end < self.start:
            raise InputError(
                f"The window ends ({format_time(self.end)}) before it starts "
                f"({format_time(self.start)}). Swap the two times."
            )

    def covers(self, time: Times) -> Mask:
        """Which of the times lie in the window."""
        return (time >= self.start) & (time <= self.end)


def covered(time: Times, windows: Iterable[Window]) -> Mask:
    """Which of the times lie in any of the windows."""
    inside = np.zeros(len(time), bool)
    for window in windows:
        inside |= window.covers(time)
    return inside
