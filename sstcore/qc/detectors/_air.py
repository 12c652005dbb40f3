"""A buoy out of the water: swinging as air does, or aboard a ship.

The sun can warm calm water by several degrees, but each night it returns to a flat floor, the
temperature of the mixed layer. In air there is no floor: a buoy cools until dawn.
"""

from collections.abc import Iterator

import numpy as np

from sstcore.basics import Floats
from sstcore.qc.detectors._motion import voyages
from sstcore.qc.detectors._record import DRY, Finding, Record, Stretch, confidence_for, runs
from sstcore.qc.detectors._swing import (
    SUSPECT_SWING_CELSIUS,
    SWING_BEYOND_WATER_CELSIUS,
    daily_swing,
)

# Swings must go on for more than a day.
_SHORTEST_SWINGING_HOURS = 30
# A hull takes hours to warm or cool; sudden swings are the electronics. So this quantile of the
# hourly changes must be under this share of the swing.
_GRADUAL_QUANTILE = 0.95
_GRADUAL_SHARE = 0.6
# An edge may move out by this time, to an hourly change of this share of the median one.
_EDGE_HOURS = 12
_QUICK_SHARE = 0.5

# The trend under the swings is a line, with one more term for each such time, up to this many.
_HOURS_PER_TREND_TERM = 96
_MOST_TREND_TERMS = 6
# Swings are daily if a 24-hour wave explains this share of their variance.
_DAILY_VARIANCE_SHARE = 0.6
# A floor holds the median near the bottom of the range. In air it is above this share of it.
_FLOORLESS_MEDIAN_SHARE = 0.38

# A voyage this near to an end of the record is extended to that end.
_NEAR_END_HOURS = 72
_VOYAGE_CONFIDENCE = 0.95


def find(record: Record) -> Iterator[Finding]:
    """Find the stretches that swing as air does, and then those aboard a ship."""
    yield from _swinging_in_air(record)
    yield from _aboard(record)


def _swinging_in_air(record: Record) -> Iterator[Finding]:
    """Find gradual daily swings that are too large for water, or have no floor at night."""
    hourly = daily_swing(record)
    for run in runs(hourly.swing > SUSPECT_SWING_CELSIUS):
        start, end = _edges(hourly.sst, run.first, run.last)
        if end - start < _SHORTEST_SWINGING_HOURS:
            continue
        swing = float(np.median(hourly.swing[run.first : run.last + 1]))
        sst = hourly.sst[start : end + 1]
        is_gradual = np.quantile(np.abs(np.diff(sst)), _GRADUAL_QUANTILE) < _GRADUAL_SHARE * swing
        if is_gradual and (swing > SWING_BEYOND_WATER_CELSIUS or _has_no_floor(sst)):
            first = record.row_at(hourly.hours[start])
            last = record.row_at(hourly.hours[end])
            evidence = (
                f"It swings by {swing:.1f} °C a day for {record.duration_text(first, last)}, "
                "with no steady temperature at night, as in air."
            )
            yield Finding(first, last, DRY, evidence, confidence_for(swing, SUSPECT_SWING_CELSIUS))


def _aboard(record: Record) -> Iterator[Finding]:
    """Find the voyages, and extend each to one end of the record if that is near."""
    for first, last, speed in voyages(record):
        duration = record.duration_text(first, last)
        evidence = f"Aboard a ship: it moves at {speed:.1f} m/s for {duration}."
        if record.hours_between(0, first) < _NEAR_END_HOURS:
            first = 0
        elif record.hours_between(last, record.count - 1) < _NEAR_END_HOURS:
            last = record.count - 1
        yield Finding(first, last, DRY, evidence, _VOYAGE_CONFIDENCE)


def _edges(hourly_sst: Floats, first: int, last: int) -> Stretch:
    """Move each edge of a run of hours to where the quick changes begin and end."""
    median_change = np.median(np.abs(np.diff(hourly_sst[max(first - 1, 0) : last + 2])))
    start = max(first - _EDGE_HOURS, 0)
    changes = np.abs(np.diff(hourly_sst[start : last + _EDGE_HOURS + 2]))
    quick = np.flatnonzero(changes >= _QUICK_SHARE * median_change)
    return Stretch(start + quick[0], start + quick[-1] + 1)


def _has_no_floor(hourly_sst: Floats) -> bool:
    """Say whether the swings are daily, and the nights as restless as the days."""
    count = len(hourly_sst)
    hours = np.arange(count)
    trend = np.vander(hours / count, 2 + count // _HOURS_PER_TREND_TERM)[:, -_MOST_TREND_TERMS:]
    phase = 2 * np.pi * hours / 24
    trend_and_wave = np.c_[np.cos(phase), np.sin(phase), trend]

    swings = _residuals(hourly_sst, trend)
    daily_share = 1 - np.var(_residuals(hourly_sst, trend_and_wave)) / np.var(swings)
    low, median, high = np.quantile(swings, [0.05, 0.5, 0.95])
    is_daily = daily_share > _DAILY_VARIANCE_SHARE
    return bool(is_daily and median - low > _FLOORLESS_MEDIAN_SHARE * (high - low))


def _residuals(values: Floats, design: Floats) -> Floats:
    """Subtract the least-squares fit of a design matrix's columns."""
    return values - design @ np.linalg.lstsq(design, values)[0]
