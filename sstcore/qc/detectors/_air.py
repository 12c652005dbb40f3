"""A buoy out of the water: on deck, beached or picked up.

The sun can warm calm water by several degrees, but each night it returns to a flat floor, the
temperature of the mixed layer. In air there is no floor: a buoy cools until dawn.
"""

from collections.abc import Iterator

import numpy as np

from sstcore.basics import Floats
from sstcore.qc.detectors._motion import SAME_PLACE_KM, km_apart, still_runs, voyages
from sstcore.qc.detectors._record import DRY, Finding, Record, runs, sureness

_DAY = 25
_LEAST_SWING = 2.5
_SWING_ASHORE = 4.0
_SWING_BEYOND_WATER = 8.0
_NEAR_END_HOURS = 72
_MOORED_HOURS = 72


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
                sureness(size, _LEAST_SWING),
            )  # fmt: skip
    for first, last, speed in voyages(record):
        evidence = f"Aboard a ship: it moves at {speed:.1f} m/s for {record.duration(first, last)}."
        first = 0 if record.lasting(0, first) < _NEAR_END_HOURS else first
        ends = record.lasting(last, -1) < _NEAR_END_HOURS and first > 0
        yield Finding(first, record.count - 1 if ends else last, DRY, evidence, 0.95)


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


def ashore(record: Record) -> Iterator[Finding]:
    """Lying still while the temperature swings. It stays ashore until it drifts again."""
    hours, _, hourly = _daily_swing(record)
    swing = np.interp(record.hours, hours, hourly)
    stays: list[list[int]] = []
    for first, last in still_runs(record):
        if (
            stays
            and record.lasting(stays[-1][1] + 1, first - 1) < 12
            and km_apart(record, stays[-1][0], last) < SAME_PLACE_KM
        ):
            stays[-1][1] = last
        else:
            stays.append([first, last])
    for arrival, last in stays:
        largest = swing[arrival : last + 1].max()
        if largest <= _SWING_ASHORE:
            continue
        swinging = arrival + np.flatnonzero(swing[arrival : last + 1] > _LEAST_SWING)
        first = _change_of_character(record, arrival, swinging[0], last)
        if not _seen_arriving(record, arrival) and record.lasting(arrival, first) > _MOORED_HOURS:
            # It was moored: lying still says nothing, and shallow water swings too.
            if largest <= _SWING_BEYOND_WATER:
                continue
            last = swinging[-1]
        if record.lasting(first, last) >= 12:
            km = km_apart(record, first, last)
            moves = "lies still" if km < SAME_PLACE_KM else f"moves only {km:.0f} km"
            if any(first < start <= last for start, _ in record.spell_rows):
                moves = "reports, between silences, from one place"
            yield Finding(
                first, last, DRY,
                f"Ashore or on deck: it {moves} for {record.duration(first, last)} while the "
                f"temperature swings by up to {largest:.1f} °C a day.",
                sureness(2 * largest, 1.5 * _SWING_ASHORE),
            )  # fmt: skip


def _seen_arriving(record: Record, arrival: int) -> bool:
    began = max(first for first, _ in record.spell_rows if first <= arrival)
    return record.lasting(began, arrival) >= 12


def _change_of_character(record: Record, arrival: int, swinging: int, last: int) -> int:
    """The first reading of a stay that is unlike the water before it."""
    sst = record.despiked
    start = max(arrival, record.index(record.hours[swinging] - 24))
    before = slice(record.index(record.hours[start] - 24), start + 1)
    water = np.median(sst[before])
    unknown = np.isnan(record.usual[before]).all()
    # A store is as steady as water, but not at the sea's temperature.
    if arrival == 0 and (
        start == 0 or (not unknown and abs(water - np.nanmedian(record.usual[before])) > 6)
    ):
        return arrival
    apart = np.abs(sst[start : last + 1] - water)
    clear = int(np.argmax(apart > 1.5))
    alike = np.flatnonzero(apart[:clear] <= 0.5)
    return start + int(alike[-1] + 1 if len(alike) else 0)
