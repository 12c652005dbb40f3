"""One value repeated for longer than the water and the sensor's resolution explain."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from sstcore.qc.detectors._record import STUCK, Finding, Record, confidence_for

_SHORTEST_HOURS, _FEWEST = 12, 8
# Ice holds water at its freezing point: -1.9 °C in the open sea, nearer 0 in meltwater.
_FREEZING = (-2.5, 0.1)
_LONGEST_STEP_HOURS = 6
_CONTEXT_HOURS = 15 * 24
# A sensor that sticks while the water moves by less does no harm.
_HARMFUL = 0.3
_LIVELY_STEPS = 4.5


def find(record: Record) -> Iterator[Finding]:
    sst = record.sst.copy()
    # A spike does not end a run, but a flicker to the next value shows that the sensor is alive.
    spikes = np.abs(sst - record.despiked) > max(0.5, 3 * record.resolution)
    sst[spikes] = record.despiked[spikes]
    firsts = np.flatnonzero(np.diff(sst, prepend=np.inf))
    lasts = np.r_[firsts[1:], record.count] - 1
    # A silence shows nothing about the sensor, so it hardly counts.
    watched = np.r_[0, np.cumsum(np.minimum(np.diff(record.hours), _LONGEST_STEP_HOURS))]
    lengths = watched[lasts] - watched[firsts]
    starts, ends = record.hours[firsts], record.hours[lasts]
    beside = record.despiked[[np.maximum(firsts - 1, 0), np.minimum(lasts + 1, record.count - 1)]]
    jumps = np.abs(beside - sst[firsts]).max(axis=0)
    # Real water leaves a value one step at a time; a sensor that recovers jumps.
    abrupt = jumps > max(2.5 * record.resolution, 0.045)
    long = (lengths >= _SHORTEST_HOURS) & (lasts - firsts >= _FEWEST - 1)
    for run in np.flatnonzero(long):
        first, last, value = firsts[run], lasts[run], sst[firsts[run]]
        unusual = not record.usual[first] < 4 and not np.isnan(record.usual[first])
        if _FREEZING[0] <= value <= _FREEZING[1] and jumps[run] < 1.5 * _HARMFUL and not unusual:
            continue
        near = (ends > starts[run] - _CONTEXT_HOURS) & (starts < ends[run] + _CONTEXT_HOURS)
        near[run] = False
        # Those that end in a jump, and the longest of the rest, may be failures too.
        longest = np.sort(lengths[near & ~(long & abrupt)])
        usual = max(longest[-3] if len(longest) > 10 else 0, 4)
        needed = max(1.5 * usual, 18) if abrupt[run] else max(2.5 * usual, 30)
        if jumps[run] < max(_HARMFUL, 2.5 * record.resolution):
            # With little or no jump, only lively water around it shows that any was missed.
            steps = _steps_around(record, first, last) * (2 if abrupt[run] else 1)
            lively = steps >= _LIVELY_STEPS - 2 * (lengths[run] > max(72, 5 * usual))
            if not abrupt[run] and last < record.count - 1:
                lively = lively and _comes_and_goes(record, first, last, usual)
            needed = needed if lively else np.inf
        # However flat its neighbours, no water keeps within one step for this long.
        needed = min(needed, 240 + 2400 * record.resolution)
        if lengths[run] > needed:
            others = (
                f", where nearby runs last up to about {usual:.0f} hours"
                if len(longest) > 10
                else ""
            )
            yield Finding(
                first, last, STUCK,
                f"It reads exactly {value:g} °C {last - first + 1:,} times in "
                f"{record.duration(first, last)}{others}.",
                confidence_for(lengths[run], needed) * (1 if abrupt[run] else 0.85),
            )  # fmt: skip


def _steps_around(record: Record, first: int, last: int) -> float:
    """How many of the sensor's steps the water moves in as long, on the calmer side of a run."""
    hours, lasting = record.hours, record.lasting(first, last)
    sides = (
        record.despiked[record.index(hours[first] - lasting) : first + 1],
        record.despiked[last : record.index(hours[last] + lasting) + 1],
    )
    ranges = [np.ptp(side) for side in sides if len(side) > _FEWEST]
    return float(min(ranges, default=np.inf)) / max(record.resolution, 0.01)


def _comes_and_goes(record: Record, first: int, last: int, usual: float) -> bool:
    """Whether the water on both sides often moves away and back in as long.

    A run that is entered and left by one step can have hidden nothing else.
    """
    start, end = record.hours[[first, last]]
    returns, ranges = [], []
    for edges in (start - 24 * np.arange(3, -1, -1), end + 24 * np.arange(4)):
        rows = [record.index(edge) for edge in edges]
        days = [record.despiked[one : other + 1] for one, other in pairwise(rows) if other > one]
        ranges += [np.ptp(day) for day in days]
        returns += (
            [np.median([np.ptp(day) - abs(day[-1] - day[0]) for day in days])] if days else []
        )
    least = max(_HARMFUL / 2, 2.2 * record.resolution)
    if end - start > max(72, 4 * usual):
        return bool(ranges and np.mean(ranges) >= least)
    return bool(min(returns, default=0) >= least)
