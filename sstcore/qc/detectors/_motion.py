"""When a buoy lies still, or is carried faster than any current."""

from typing import Any

import numpy as np

from sstcore.basics import Floats
from sstcore.qc.detectors._record import Record, runs

_KM_PER_DEGREE = 111.2
# The Gulf Stream and the Agulhas reach about 2.5 m/s.
FASTEST_CURRENT = 3.0
_STILL_KM, _STILL_HOURS = 0.4, 6
SAME_PLACE_KM = 2


def _km(north: Floats, east: Floats, start: Any, end: Any) -> Floats:
    across = ((east[end] - east[start] + 180) % 360 - 180) * np.cos(np.radians(north[start]))
    return _KM_PER_DEGREE * np.hypot(north[end] - north[start], across)


def still_runs(record: Record) -> list[tuple[int, int]]:
    """First and last observation of each stay. A stale fix looks the same, so it is no failure."""
    now = np.arange(record.count)
    later = np.searchsorted(record.hours, record.hours + _STILL_HOURS).clip(0, now[-1])
    earlier = (np.searchsorted(record.hours, record.hours - _STILL_HOURS, "right") - 1).clip(0)
    ahead = (_km(*record.position, now, later) < _STILL_KM) & (
        record.hours[later] - record.hours >= _STILL_HOURS
    )
    behind = (_km(*record.position, now, earlier) < _STILL_KM) & (
        record.hours - record.hours[earlier] >= _STILL_HOURS
    )
    # A buoy can be still before and after a silence in which it was moved.
    moved = np.flatnonzero(_km(*record.position, now[:-1], now[1:]) > SAME_PLACE_KM) + 1
    found: list[tuple[int, int]] = []
    for first, last in runs(ahead | behind):
        cuts = moved[(moved > first) & (moved <= last)].tolist()
        found += zip([first, *cuts], [*(cut - 1 for cut in cuts), last], strict=True)
    return found


def km_apart(record: Record, first: int, last: int) -> float:
    return float(_km(*record.position, first, last))


def voyages(record: Record) -> list[tuple[int, int, float]]:
    """First and last observation, and speed in m/s, of each stretch that is too fast for water.

    One bad or stale fix makes one or two fast legs, and no headway, so neither counts.
    """
    north, east = record.drifter.latitude, record.drifter.longitude
    fixes = np.flatnonzero(~np.isnan(north))
    fixes = fixes[np.diff(north[fixes] + east[fixes], prepend=np.inf) != 0]
    fixes = fixes[np.unique(record.hours[fixes] // 1, return_index=True)[1]]
    speed = _km(north, east, fixes[:-1], fixes[1:]) / np.diff(record.hours[fixes]) / 3.6
    found = []
    for start, end in runs(speed > FASTEST_CURRENT):
        first, last = fixes[start], fixes[end + 1]
        hours = record.lasting(first, last)
        headway = float(_km(north, east, first, last)) / hours / 3.6
        typical = float(np.median(speed[start : end + 1]))
        if end - start >= 2 and hours >= 4 and headway > max(FASTEST_CURRENT, typical / 2):
            found.append((first, last, headway))
    return found
