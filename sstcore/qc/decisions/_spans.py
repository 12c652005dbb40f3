"""Arithmetic on windows of time, whose ends are both included."""

from collections.abc import Iterable

import numpy as np

from sstcore.basics import Window

# The smallest step between two times, which parts a window from the one that adjoins it.
TICK = np.timedelta64(1, "us")


def overlap(one: Window, other: Window) -> bool:
    """Say whether two windows have any moment in common."""
    return bool(one.start <= other.end and other.start <= one.end)


def common_part(one: Window, other: Window) -> Window | None:
    """Return the time that two windows share, if any."""
    if not overlap(one, other):
        return None
    return Window(max(one.start, other.start), min(one.end, other.end))


def without(window: Window, others: Iterable[Window]) -> list[Window]:
    """Return, in order, the parts of a window that none of the others covers."""
    parts = []
    start = window.start
    for other in sorted(others, key=lambda other: other.start):
        if not overlap(window, other):
            continue
        if other.start > start:
            parts.append(Window(start, other.start - TICK))
        start = max(start, other.end + TICK)
    if start <= window.end:
        parts.append(Window(start, window.end))
    return parts


def share_covered(window: Window, others: Iterable[Window]) -> float:
    """Return how much of a window the others cover, from 0 to 1."""
    uncovered = sum(_ticks(part) for part in without(window, others))
    return 1 - uncovered / _ticks(window)


def _ticks(window: Window) -> int:
    """Count the microseconds in a window, so that even a single instant has a length."""
    return int((window.end - window.start) // TICK) + 1
