"""One value repeated for longer than the water and the sensor's resolution explain."""

from collections.abc import Iterator

import numpy as np

from sstcore.qc.detectors._record import STUCK, Finding, Record

_SHORTEST_HOURS, _FEWEST = 12, 8
# Ice holds water at its freezing point: -1.9 °C in the open sea, nearer 0 in meltwater.
_FREEZING = (-2.5, 0.1)
_LONGEST_STEP_HOURS = 6
_CONTEXT_HOURS = 15 * 24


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
    for run in np.flatnonzero((lengths >= _SHORTEST_HOURS) & (lasts - firsts >= _FEWEST - 1)):
        first, last, value = firsts[run], lasts[run], sst[firsts[run]]
        beside = record.despiked[[max(first - 1, 0), min(last + 1, record.count - 1)]]
        jump = np.abs(beside - value).max()
        unusual = not record.usual[first] < 4 and not np.isnan(record.usual[first])
        if _FREEZING[0] <= value <= _FREEZING[1] and jump < 1 and not unusual:
            continue
        near = (ends > starts[run] - _CONTEXT_HOURS) & (starts < ends[run] + _CONTEXT_HOURS)
        near[run] = False
        longest = np.sort(lengths[near])
        # The longest may be failures too.
        usual = max(longest[-min(3, len(longest))] if len(longest) > 10 else 0, 4)
        # Real water leaves a value one step at a time; a sensor that recovers jumps.
        jumps = jump > 2.5 * record.resolution
        needed = max(1.5 * usual, 18) if jumps else max(2.5 * usual, 36)
        # However flat its neighbours, no water keeps within one step for this long.
        if lengths[run] > min(needed, 120 + 1200 * record.resolution):
            others = (
                f", where nearby runs last up to about {usual:.0f} hours"
                if len(longest) > 10
                else ""
            )
            yield Finding(
                first, last, STUCK,
                f"It reads exactly {value:g} °C {last - first + 1:,} times in "
                f"{record.duration(first, last)}{others}.",
            )  # fmt: skip
