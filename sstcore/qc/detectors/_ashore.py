"""A buoy that lies still while its temperature swings: beached, or on a deck in port."""

from collections.abc import Iterator

import numpy as np

from sstcore.basics import Floats
from sstcore.qc.detectors._motion import SAME_PLACE_KM, km_apart, still_runs
from sstcore.qc.detectors._record import DRY, Finding, Record, Stretch, confidence_for, runs
from sstcore.qc.detectors._swing import (
    SUSPECT_SWING_CELSIUS,
    SWING_BEYOND_WATER_CELSIUS,
    daily_swing,
)

# A buoy that lies still is ashore if its daily swing ever passes this, in a stay of this time.
_SWING_ASHORE_CELSIUS = 4.0
_SHORTEST_ASHORE_HOURS = 12
# The confidence is one half at this swing, so any stay ashore has more.
_HALF_CONFIDENCE_SWING_CELSIUS = 3.0
# Two stays at one place are one, if it seemed to move for less than this time between them.
_LONGEST_BREAK_HOURS = 12

# It was seen arriving if it had reported for the first time by then. If not, and it lay still for
# the second before it began to swing, it was moored.
_SEEN_ARRIVING_HOURS = 12
_MOORED_HOURS = 72

# A buoy that lies still is in the water if it swings by less than this, for this time, and this
# near to the climatology. A store is as steady, but not at the sea's temperature.
_SWING_AFLOAT_CELSIUS = 1.5
_AFLOAT_HOURS = 96
_NEAR_CLIMATOLOGY_CELSIUS = 8.0
# A silence shows nothing, so it counts for no more than this.
_LONGEST_INTERVAL_HOURS = 12

# The water next to a stay is the median over this time. A reading is like it within the first
# difference, and unlike it beyond the second.
_WATER_HOURS = 24
_LIKE_WATER_CELSIUS = 0.5
_UNLIKE_WATER_CELSIUS = 1.5
# A record that begins still, and this far from the climatology, begins in a store.
_STORE_ANOMALY_CELSIUS = 6


def find(record: Record) -> Iterator[Finding]:
    """Find where it lies still while the temperature swings. It is ashore until it drifts again."""
    hourly = daily_swing(record)
    swing = np.interp(record.hours, hourly.hours, hourly.swing)
    for stay in _stays(record):
        for start, end in _between_spells_afloat(record, swing, stay):
            largest_swing = swing[start : end + 1].max()
            if largest_swing <= _SWING_ASHORE_CELSIUS:
                continue
            swinging = start + np.flatnonzero(swing[start : end + 1] > SUSPECT_SWING_CELSIUS)
            first = _first_unlike_water(record, max(stay.first, start - 1), swinging[0], end)
            last = end if end == stay.last else _last_unlike_water(record, first, end)
            if _was_moored(record, stay.first, first):
                # Then lying still says nothing, and shallow water swings too.
                if largest_swing <= SWING_BEYOND_WATER_CELSIUS:
                    continue
                last = min(last, swinging[-1])
            if record.hours_between(first, last) >= _SHORTEST_ASHORE_HOURS:
                yield from _stay_findings(record, swing, first, last, largest_swing)


def _stays(record: Record) -> list[Stretch]:
    """Find where the buoy lies still, joining the runs that only a short break parts."""
    stays: list[Stretch] = []
    for run in still_runs(record):
        if (
            stays
            and record.hours_between(stays[-1].last + 1, run.first - 1) < _LONGEST_BREAK_HOURS
            and km_apart(record, stays[-1].first, run.last) < SAME_PLACE_KM
        ):
            stays[-1] = Stretch(stays[-1].first, run.last)
        else:
            stays.append(run)
    return stays


def _between_spells_afloat(record: Record, swing: Floats, stay: Stretch) -> Iterator[Stretch]:
    """Cut out of a stay the long stretches in which the temperature behaves as water's does."""
    rows = slice(stay.first, stay.last + 1)
    anomaly = record.despiked[rows] - record.climatology_sst[rows]
    is_unusual = np.abs(anomaly) > _NEAR_CLIMATOLOGY_CELSIUS
    intervals = np.diff(record.hours[rows], prepend=record.hours[stay.first])
    observed_hours = np.cumsum(np.minimum(intervals, _LONGEST_INTERVAL_HOURS))
    start = stay.first
    for calm in runs((swing[rows] < _SWING_AFLOAT_CELSIUS) & ~is_unusual):
        if observed_hours[calm.last] - observed_hours[calm.first] >= _AFLOAT_HOURS:
            if stay.first + calm.first > start:
                yield Stretch(start, stay.first + calm.first - 1)
            start = stay.first + calm.last + 1
    if start <= stay.last:
        yield Stretch(start, stay.last)


def _first_unlike_water(record: Record, arrival: int, first_swinging: int, last: int) -> int:
    """Find the first row of a stay that differs from the water before it."""
    start = max(arrival, record.row_from(first_swinging, -_WATER_HOURS))
    before = slice(record.row_from(start, -_WATER_HOURS), start + 1)
    water = np.median(record.despiked[before])
    if arrival == 0 and (start == 0 or _is_a_store(water, record.climatology_sst[before])):
        return arrival
    departure = np.abs(record.despiked[start : last + 1] - water)
    first_unlike = int(np.argmax(departure > _UNLIKE_WATER_CELSIUS))
    alike = np.flatnonzero(departure[:first_unlike] <= _LIKE_WATER_CELSIUS)
    return start + int(alike[-1]) + 1 if len(alike) else start


def _is_a_store(steady_sst: float, climatology_sst: Floats) -> bool:
    """Say whether a steady temperature is too far from the climatology to be the sea's."""
    if np.isnan(climatology_sst).all():
        return False
    return bool(abs(steady_sst - np.nanmedian(climatology_sst)) > _STORE_ANOMALY_CELSIUS)


def _last_unlike_water(record: Record, first: int, last: int) -> int:
    """Find the last of some rows that differs from the water that follows them."""
    water = np.median(record.despiked[last + 1 : record.row_from(last, _WATER_HOURS) + 1])
    departure = np.abs(record.despiked[first : last + 1] - water)
    unlike = np.flatnonzero(departure > _UNLIKE_WATER_CELSIUS)
    return first + int(unlike[-1]) if len(unlike) else first


def _was_moored(record: Record, arrival: int, first_unlike_water: int) -> bool:
    """Say whether it was still from when its reports began, and read as water does for days."""
    began = max(spell.first for spell in record.spell_rows if spell.first <= arrival)
    seen_arriving = record.hours_between(began, arrival) >= _SEEN_ARRIVING_HOURS
    return not seen_arriving and record.hours_between(arrival, first_unlike_water) > _MOORED_HOURS


def _stay_findings(
    record: Record, swing: Floats, first: int, last: int, largest_swing: float
) -> Iterator[Finding]:
    """Yield a finding for each part of a stay between silences, with that part's own figures."""
    confidence = confidence_for(largest_swing, _HALF_CONFIDENCE_SWING_CELSIUS)
    for spell in record.spell_rows:
        start = max(first, spell.first)
        end = min(last, spell.last)
        if start > end:
            continue
        km = km_apart(record, start, end)
        moves = "lies still" if km < SAME_PLACE_KM else f"moves only {km:.0f} km"
        evidence = f"Ashore or on deck: it {moves} for {record.duration_text(start, end)}"
        own_swing = swing[start : end + 1].max()
        if own_swing > _SWING_ASHORE_CELSIUS:
            evidence += f" while the temperature swings by up to {own_swing:.1f} °C a day."
        else:
            evidence += (
                f", at a place where it swings by {largest_swing:.1f} °C a day beyond a silence."
            )
        yield Finding(start, end, DRY, evidence, confidence)
