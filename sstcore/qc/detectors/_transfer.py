"""A buoy carried from the water to somewhere much warmer or colder, or the other way."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sstcore.basics import Mask
from sstcore.qc.detectors._record import DRY, Finding, Record, confidence_for, runs

# The temperature changes by this much within this time. A hull takes a few readings over it, so
# no one step may be more than this share of the change.
_LEAST_CHANGE_CELSIUS = 8.0
_CHANGE_HOURS = 12
_LARGEST_STEP_SHARE = 0.8
# It then stays this far from the climatology, and this much further than the climatology's own
# range nearby, which is large at the sea's sharpest fronts.
_LEAST_ANOMALY_CELSIUS = 7.0
_BEYOND_RANGE_CELSIUS = 3.0
# With no climatology it must stay this far from the record's median.
_LEAST_FROM_MEDIAN_CELSIUS = 12.0
_SHORTEST_STAY_HOURS = 12
# The window takes in the change itself, from where it has gone this share of the way.
_EDGE_SHARE = 0.1


class _Edge(NamedTuple):
    """The `row` at one end of a stay, and the stay's temperature less the water's there, in °C.

    The `contrast` is 0 if the change is too small, too slow or too abrupt.
    """

    row: int
    contrast: float


def find(record: Record) -> Iterator[Finding]:
    """Find stays far from the sea's temperature that begin or end with a quick change."""
    for first, last in runs(_is_far_from_the_sea(record)):
        if record.hours_between(first, last) < _SHORTEST_STAY_HOURS:
            continue
        start = _edge(record, first, direction=-1)
        end = _edge(record, last, direction=1)
        change = start.contrast or -end.contrast
        if not change:
            continue
        level = np.median(record.despiked[first : last + 1])
        duration = record.duration_text(start.row, end.row)
        evidence = (
            f"It {'warms' if change > 0 else 'cools'} by {abs(change):.0f} °C within hours. "
            f"For {duration} it reads about {level:.0f} °C, unlike the sea."
        )
        confidence = confidence_for(abs(change), _LEAST_CHANGE_CELSIUS * _LARGEST_STEP_SHARE)
        yield Finding(start.row, end.row, DRY, evidence, confidence)


def _is_far_from_the_sea(record: Record) -> Mask:
    sst = record.despiked
    if np.isnan(record.climatology_sst).all():
        return np.abs(sst - np.median(sst)) > _LEAST_FROM_MEDIAN_CELSIUS
    allowed = np.maximum(_LEAST_ANOMALY_CELSIUS, record.climatology_range + _BEYOND_RANGE_CELSIUS)
    return np.abs(sst - record.climatology_sst) > allowed


def _edge(record: Record, row: int, direction: int) -> _Edge:
    """Measure the change at one end of a stay. `direction` leads from that row to the water."""
    is_near = np.abs(record.hours - record.hours[row]) <= _CHANGE_HOURS / 2
    rows = np.flatnonzero(is_near)[::direction]
    sst = record.despiked[rows]
    contrast = float(sst[0] - sst[-1])
    if abs(contrast) < _LEAST_CHANGE_CELSIUS:
        return _Edge(row, 0.0)
    if np.abs(np.diff(sst)).max() > _LARGEST_STEP_SHARE * abs(contrast):
        return _Edge(row, 0.0)
    has_left_the_water = (sst - sst[-1]) / contrast > _EDGE_SHARE
    return _Edge(int(rows[has_left_the_water][-1]), contrast)
