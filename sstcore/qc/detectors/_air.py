"""A buoy out of the water: on deck, beached or picked up.

The sun can warm calm water by several degrees, but each night it returns to a flat floor, the
temperature of the mixed layer. In air there is no floor: a buoy cools until dawn.
"""

from collections.abc import Iterator

import numpy as np

from sstcore.basics import Floats
from sstcore.qc.detectors._motion import lying_still, voyages
from sstcore.qc.detectors._record import DRY, Finding, Record, runs

_DAY = 25
_LEAST_SWING = 2.5
_SWING_ASHORE = 4.0
_SWING_BEYOND_WATER = 8.0
_NEAR_END_HOURS = 72


def find(record: Record) -> Iterator[Finding]:
    hours, sst, swing = _daily_swing(record)
    for first, last in runs(swing > _LEAST_SWING):
        start, end = _edges(sst, first, last)
        size = float(np.median(swing[first : last + 1]))
        stretch = sst[start : end + 1]
        # A hull takes hours to warm or cool. Sudden swings are the electronics.
        gradual = np.quantile(np.abs(np.diff(stretch)), 0.95) < 0.6 * size
        if end - start >= 30 and gradual and (size > _SWING_BEYOND_WATER or _has_no_floor(stretch)):
            rows = record.index(hours[start]), record.index(hours[end])
            yield Finding(
                *rows, DRY,
                f"It swings by {size:.1f} °C a day for {record.duration(*rows)}, "
                "with no steady temperature at night, as in air.",
            )  # fmt: skip
    yield from _ashore(record, np.interp(record.hours, hours, swing))
    for first, last, speed in voyages(record):
        evidence = f"Aboard a ship: it moves at {speed:.1f} m/s for {record.duration(first, last)}."
        first = 0 if record.lasting(0, first) < _NEAR_END_HOURS else first
        ends = record.lasting(last, -1) < _NEAR_END_HOURS and first > 0
        yield Finding(first, record.count - 1 if ends else last, DRY, evidence)


def _daily_swing(record: Record) -> tuple[Floats, Floats, Floats]:
    """Hourly times and SST, and the gap between SST's upper and lower daily envelopes.

    The envelopes meet along a one-way change, so a front has no swing.
    """
    from scipy import ndimage  # Slow to import, and not needed until a drifter is reviewed.

    whole = np.unique(record.hours // 1)
    hours = np.unique(whole[:, None] + np.arange(6))
    hours = hours[hours <= whole[-1]]
    sst = np.interp(hours, record.hours, record.despiked)
    upper, lower = (
        f(sst, _DAY, mode="nearest") for f in (ndimage.grey_closing, ndimage.grey_opening)
    )
    return hours, sst, upper - lower


def _edges(sst: Floats, first: int, last: int) -> tuple[int, int]:
    """Move each edge to where the quick changes begin and end."""
    start = max(first - 12, 0)
    change = np.abs(np.diff(sst[start : last + 14]))
    quick = np.flatnonzero(
        change >= 0.5 * np.median(np.abs(np.diff(sst[max(first - 1, 0) : last + 2])))
    )
    return start + quick[0], start + quick[-1] + 1


def _has_no_floor(sst: Floats) -> bool:
    """Whether the swings are daily, and the nights as restless as the days."""
    hours = np.arange(len(sst))
    angle = 2 * np.pi * hours / 24
    trend = np.vander(hours / len(sst), 2 + len(sst) // 96)[:, -6:]
    swings = sst - trend @ np.linalg.lstsq(trend, sst)[0]
    wave = np.c_[np.cos(angle), np.sin(angle), trend]
    daily = 1 - np.var(sst - wave @ np.linalg.lstsq(wave, sst)[0]) / np.var(swings)
    low, middle, high = np.quantile(swings, [0.05, 0.5, 0.95])
    return bool(daily > 0.6 and middle - low > 0.38 * (high - low))


def _ashore(record: Record, swing: Floats) -> Iterator[Finding]:
    """Lying still while the temperature swings. It stays ashore until it drifts again."""
    stays: list[list[int]] = []
    for first, last in runs(lying_still(record)):
        if stays and record.lasting(stays[-1][1] + 1, first - 1) < 12:
            stays[-1][1] = last
        else:
            stays.append([first, last])
    for first, last in stays:
        largest = swing[first : last + 1].max()
        if largest > _SWING_ASHORE and record.lasting(first, last) >= 12:
            yield Finding(
                first, last, DRY,
                f"Ashore or on deck: it lies still for {record.duration(first, last)} while the "
                f"temperature swings by up to {largest:.1f} °C a day.",
            )  # fmt: skip
