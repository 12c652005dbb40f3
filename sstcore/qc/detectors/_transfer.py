"""A buoy carried from the water to somewhere much warmer or colder, or the other way."""

from collections.abc import Iterator

import numpy as np

from sstcore.qc.detectors._record import DRY, Finding, Record, confidence_for, runs

# The temperature changes by this many °C within this many hours. A hull takes a few readings
# over it, so no one step may be more than this share of the change.
_LEAST_CHANGE = 8.0
_CHANGE_HOURS = 12
_LARGEST_STEP_SHARE = 0.8
# It then stays this many °C from the climatology, and this much more than the climatology's own
# range nearby, which is large at the sea's sharpest fronts.
_LEAST_ANOMALY = 7.0
_BEYOND_SPREAD = 3.0
# With no climatology it must stay this far from the record's median.
_LEAST_BLIND_ANOMALY = 12.0
_SHORTEST_HOURS = 12
# The window takes in the change itself, from where it has gone this share of the way.
_EDGE_SHARE = 0.1


def find(record: Record) -> Iterator[Finding]:
    """Find stays far from the sea's temperature that begin or end with a quick change."""
    sst = record.despiked
    if np.isnan(record.usual).all():
        is_far = np.abs(sst - np.median(sst)) > _LEAST_BLIND_ANOMALY
    else:
        is_far = np.abs(sst - record.usual) > np.maximum(
            _LEAST_ANOMALY, record.spread + _BEYOND_SPREAD
        )
    for first, last in runs(is_far):
        if record.lasting(first, last) < _SHORTEST_HOURS:
            continue
        entry, start = _change_at(record, first, direction=-1)
        leaving, end = _change_at(record, last, direction=1)
        change = entry or -leaving
        if not change:
            continue
        level = np.median(sst[first : last + 1])
        evidence = (
            f"It {'warms' if change > 0 else 'cools'} by {abs(change):.0f} °C within hours. "
            f"For {record.duration(start, end)} it reads about {level:.0f} °C, unlike the sea."
        )
        confidence = confidence_for(abs(change), _LEAST_CHANGE * _LARGEST_STEP_SHARE)
        yield Finding(start, end, DRY, evidence, confidence)


def _change_at(record: Record, edge: int, direction: int) -> tuple[float, int]:
    """Measure the change at one edge of a stay. `direction` leads from the edge to the water.

    Returns the stay's temperature less the water's, or 0 if the change is too small, slow or
    abrupt; and the row at which the stay then ends.
    """
    offsets = direction * (record.hours - record.hours[edge])
    rows = np.flatnonzero(np.abs(offsets) <= _CHANGE_HOURS / 2)[::direction]
    sst = record.despiked[rows]
    change = float(sst[0] - sst[-1])
    if abs(change) < _LEAST_CHANGE or np.abs(np.diff(sst)).max() > _LARGEST_STEP_SHARE * abs(
        change
    ):
        return 0.0, edge
    return change, int(rows[(sst - sst[-1]) / change > _EDGE_SHARE][-1])
