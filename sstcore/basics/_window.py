"""A stretch of time in which a sensor is not to be trusted."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from sstcore.basics._errors import InputError
from sstcore.basics._times import Mask, Times, as_time, format_time


@dataclass(frozen=True)
class Window:
    """A stretch of time in which a sensor is not to be trusted.

    The times may be given as text, `datetime` or datetime64. Those with no zone are taken as UTC.

    Attributes
    ----------
    start : numpy.datetime64
        The first time in the window, in UTC.
    end : numpy.datetime64
        The last time in the window, in UTC.
    reason : str
        What went wrong, such as "stuck".
    evidence : str
        What shows it, in words.
    confidence : float or None
        For a suggestion, a score from 0 to 1. It ranks suggestions, and is not a probability.
        It is ignored when windows are compared.

    Raises
    ------
    InputError
        If a time cannot be read, or the window ends before it starts.

    Examples
    --------
    >>> import sstcore
    >>> drifter = sstcore.simulate(days=3, sampling="iridium").drifter
    >>> window = sstcore.Window("2021-06-02 00:00", "2021-06-02 05:00", "stuck")
    >>> int(window.covers(drifter.time).sum())
    6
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
        """Tell which times lie in the window, both ends included.

        Parameters
        ----------
        time : numpy.ndarray
            Times as datetime64, in UTC.

        Returns
        -------
        numpy.ndarray of bool
            True for each time in the window.
        """
        return (time >= self.start) & (time <= self.end)


def covered(time: Times, windows: Iterable[Window]) -> Mask:
    """Tell which times lie in any of the windows."""
    inside = np.zeros(len(time), bool)
    for window in windows:
        inside |= window.covers(time)
    return inside
