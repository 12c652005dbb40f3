"""A buoy out of the water: on deck, beached or picked up.

The sun can warm calm water by several degrees, but each night it returns to a flat floor, the
temperature of the mixed layer. In air there is no floor: a buoy cools until dawn.
"""

from collections.abc import Iterator

import numpy as np

from sstcore.basics import Floats
from sstcore.qc.detectors._motion import SAME_PLACE_KM, km_apart, still_runs, voyages
from sstcore.qc.detectors._record import DRY, Finding, Record, confidence_for, runs

_DAY = 25
_LEAST_SWING = 2.5
_SWING_ASHORE = 4.0
_SWING_BEYOND_WATER = 8.0
_NEAR_END_HOURS = 72
_MOORED_HOURS = 72
# A buoy that lies still is in the water if it swings by less than this many °C for so many hours,
# within this many °C of the climatology. A store is as steady, but not at the sea's temperature.
_SWING_AFLOAT = 1.5
_AFLOAT_HOURS = 96
_NEAR_CLIMATOLOGY = 8.0
# With readings this many hours apart, a median of three would flatten the daily swing.
_SPARSE_HOURS = 2.5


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
                confidence_for(size, _LEAST_SWING),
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
    is_sparse = (
        np.median(np.diff(np.unique(record.hours))) >= _SPARSE_HOURS if len(whole) > 1 else False
    )
    sst = np.interp(
        hours, record.hours, _without_lone_spikes(record) if is_sparse else record.despiked
    )
    upper, lower = (
        f(sst, _DAY, mode="nearest") for f in (ndimage.grey_closing, ndimage.grey_opening)
    )
    return hours, sst, upper - lower


def _without_lone_spikes(record: Record) -> Floats:
    """Smooth away only the peaks that have none like them a day before or after."""
    peaks = record.sst - record.despiked
    shifted = (np.interp(record.hours + hours, record.hours, peaks, 0, 0) for hours in (-24, 24))
    recurring = np.max([np.sign(peaks) * each for each in shifted], axis=0) >= np.abs(peaks) / 3
    return np.where(recurring, record.sst, record.despiked)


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
    for arrival, departure in stays:
        for start, end in _between_spells_afloat(record, swing, arrival, departure):
            largest = swing[start : end + 1].max()
            if largest <= _SWING_ASHORE:
                continue
            swinging = start + np.flatnonzero(swing[start : end + 1] > _LEAST_SWING)
            first = _change_of_character(record, max(arrival, start - 1), swinging[0], end)
            last = end if end == departure else _last_unlike_water(record, first, end)
            if (
                not _seen_arriving(record, arrival)
                and record.lasting(arrival, first) > _MOORED_HOURS
            ):
                # It was moored: lying still says nothing, and shallow water swings too.
                if largest <= _SWING_BEYOND_WATER:
                    continue
                last = min(last, swinging[-1])
            if record.lasting(first, last) >= 12:
                yield from _stay_findings(record, swing, first, last, largest)


def _between_spells_afloat(
    record: Record, swing: Floats, first: int, last: int
) -> Iterator[tuple[int, int]]:
    """Cut out of a stay the long stretches in which the temperature behaves as water's does."""
    stay = slice(first, last + 1)
    is_unusual = np.abs(record.despiked - record.usual)[stay] > _NEAR_CLIMATOLOGY
    # A silence shows nothing.
    watched = np.cumsum(np.minimum(np.diff(record.hours[stay], prepend=record.hours[first]), 12))
    start = first
    for calm_first, calm_last in runs((swing[stay] < _SWING_AFLOAT) & ~is_unusual):
        if watched[calm_last] - watched[calm_first] >= _AFLOAT_HOURS:
            if first + calm_first > start:
                yield start, first + calm_first - 1
            start = first + calm_last + 1
    if start <= last:
        yield start, last


def _last_unlike_water(record: Record, first: int, last: int) -> int:
    """Give the last of some rows that differs from the water that follows them."""
    water = np.median(record.despiked[last + 1 : record.index(record.hours[last] + 24) + 1])
    unlike = np.flatnonzero(np.abs(record.despiked[first : last + 1] - water) > _SWING_AFLOAT)
    return first + int(unlike[-1]) if len(unlike) else first


def _stay_findings(
    record: Record, swing: Floats, first: int, last: int, largest: float
) -> Iterator[Finding]:
    """Yield a finding for each part of a stay between silences, with that part's own figures."""
    for spell_first, spell_last in record.spell_rows:
        start = max(first, spell_first)
        end = min(last, spell_last)
        if start > end:
            continue
        km = km_apart(record, start, end)
        moves = "lies still" if km < SAME_PLACE_KM else f"moves only {km:.0f} km"
        own = swing[start : end + 1].max()
        evidence = f"Ashore or on deck: it {moves} for {record.duration(start, end)}"
        if own > _SWING_ASHORE:
            evidence += f" while the temperature swings by up to {own:.1f} °C a day."
        else:
            evidence += f", at a place where it swings by {largest:.1f} °C a day beyond a silence."
        yield Finding(start, end, DRY, evidence, confidence_for(2 * largest, 1.5 * _SWING_ASHORE))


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
