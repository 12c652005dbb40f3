"""Checks that a record is physically possible, whatever it was read from."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sstcore.basics import ChoiceNeeded, Drifter, Floats, Rows, Times, format_time, km_between
from sstcore.reading.records._fixes import FASTEST_DRIFT, POOR_FIX_KM, impossible_moves
from sstcore.reading.records._options import ReadOptions
from sstcore.reading.records._temperature import ZERO_CELSIUS, without_fills

# In °C. No buoy reads outside these for long, even on ice or on deck.
_POSSIBLE = (-70, 70)
# A fault is told if this share of the readings have it, and at least so many.
_TELLING_SHARE = 0.05
_FEWEST = 4
# Where a counter of so many bits, in whole degrees or decimals of one, starts again.
_COUNTER_SPANS = np.array(
    [2**bits / 10**decimals for bits in range(7, 17) for decimals in range(4)]
)
# In °C. A wrap is a leap of over the first, which is a step of under the second once mended.
_LEAP = 20.0
_STEP = 1.0
# What a logger may fail to advance. Mended, it goes on within so many of its usual steps.
_PERIODS = {"year": "years", "month": "months", "day": "days"}
_STEPS_AT_SEAM = 3
# A record that falls back in time more often is merely unsorted.
_MOST_FALLS = 20
# Two sensors typically differ by more than this, in °C, where both have readings this near.
_SAME_SENSOR_CELSIUS = 0.3
_NEAR_SECONDS = 6 * 3600


def unwrapped(values: Floats, span: float) -> Floats:
    """Undo a counter's wrap. Its top quarter is below zero; if signed, its lowest is above."""
    too_high = (values > 0.75 * span) & (values < span)
    too_low = (without_fills(values) < -0.25 * span) & (values >= -0.5 * span)
    return np.round(values - span * too_high + span * too_low, 6)


def temperature_cautions(sst: Floats) -> Iterator[str]:
    """Say what is impossible about a sorted record's temperatures, and what mends it."""
    enough = max(_FEWEST, _TELLING_SHARE * len(sst))
    steps = np.abs(np.diff(sst))
    leaps = steps > _LEAP
    # A flipped bit makes the same leap, but comes straight back.
    if leaps.any() and leaps.mean() < 0.25:
        span = _COUNTER_SPANS[np.abs(_COUNTER_SPANS - np.median(steps[leaps])).argmin()]
        # Mostly wrapped, the values pass for Kelvin.
        for written in (sst, sst + ZERO_CELSIUS):
            mended = unwrapped(written, span)
            moved = np.abs(mended - written) > _LEAP
            goes_on = np.median(np.abs(np.diff(mended))[leaps]) < _STEP
            if goes_on and moved.sum() > leaps.sum() and len(np.unique(written[moved])) >= _FEWEST:
                yield (
                    f"Its temperature leaps by about {span:g}, as a counter does when it wraps "
                    f"round, so {moved.sum():,} readings look wrong. --wraps-at {span:g} mends it."
                )
                return
    impossible = sst[(sst < _POSSIBLE[0]) | (sst > _POSSIBLE[1])]
    if len(impossible) >= enough:
        yield (
            f"{len(impossible):,} of its temperatures are impossible, around "
            f"{np.median(impossible):.4g} °C. If the sensor has not failed, check their column "
            "(--sst-column), unit (--units) or counter (--wraps-at)."
        )


def with_clock_checked(
    id: str, time: Times, sst: Floats, north: Floats, east: Floats, options: ReadOptions
) -> Times:
    """Ask about a year, month or day that was not advanced, or mend it. Rows are in file order."""
    rows = np.flatnonzero(~np.isnat(time))
    steps = np.diff(time[rows]).astype(np.int64)
    if np.sum(steps < 0) > np.sum(steps > 0):
        rows = rows[::-1]
        steps = -steps[::-1]
    falls = np.flatnonzero(steps < 0)
    is_unsorted = len(falls) > min(_MOST_FALLS, _TELLING_SHARE * len(steps))
    if not len(falls) or is_unsorted or (options.any_dates and not options.mend_clock):
        return time
    usual = np.median(steps[steps > 0])
    time = time.copy()
    for fall in falls:
        seam = rows[fall : fall + 2]
        # The fault lasts until the clock leaps ahead by as much.
        leaps = np.flatnonzero(steps[fall + 1 :] > -steps[fall])
        late = rows[fall + 1 : fall + 2 + leaps[0]] if len(leaps) else rows[fall + 1 :]
        if _repeats_earlier(time, sst, early=rows[: fall + 1], late=late):
            continue
        longest_gap = min(_STEPS_AT_SEAM * usual, -steps[fall])
        period = _missed_period(time[seam], north[seam], east[seam], longest_gap)
        if period is None:
            continue
        if not options.mend_clock:
            before, after = map(format_time, time[seam])
            raise ChoiceNeeded(
                f"The clock of {id} falls back from {before} to {after} while its record goes on, "
                f"as if the {period} was not advanced. --mend-clock moves the later times on; "
                "--any-dates leaves them."
            )
        time[late] = _advanced(time[late], period)
    return time


def _repeats_earlier(time: Times, sst: Floats, early: Rows, late: Rows) -> bool:
    """Tell whether most of the late rows that overlap the early ones are copies of them."""
    # As one complex number, a time and a temperature are looked up together.
    readings = time.astype(np.int64) + 1j * sst
    overlap = late[time[late] <= time[early[-1]]]
    copies = np.isin(readings[overlap], readings[early])
    return bool(2 * copies.sum() > len(overlap))


def _missed_period(seam: Times, north: Floats, east: Floats, longest_gap: float) -> str | None:
    """Name the period by which the second of two readings would follow on from the first.

    `longest_gap` is the most time that may then lie between them, in microseconds.
    """
    for period in _PERIODS:
        mended = np.r_[seam[:1], _advanced(seam[1:], period)]
        gap = np.diff(mended).astype(np.int64)[0]
        if (
            0 < gap <= longest_gap
            and not impossible_moves(mended, north, east, FASTEST_DRIFT).any()
        ):
            return period
    return None


def _advanced(time: Times, period: str) -> Times:
    """Move times on by one calendar year, month or day."""
    offset = pd.DateOffset(**{_PERIODS[period]: 1})
    moved: Times = (pd.DatetimeIndex(time) + offset).to_numpy(time.dtype)
    return moved


def disagreement(one: Drifter, other: Drifter, celsius: float = 0, km: float = 0) -> str:
    """Say how two records differ where they overlap, if they cannot be one sensor's, or give "".

    `celsius` and `km` are what rounding may account for.
    """
    sparse, dense = sorted((one, other), key=lambda drifter: len(drifter.time))
    if len(sparse.time) < _FEWEST:
        return ""
    last = len(dense.time) - 1
    before = np.clip(np.searchsorted(dense.time, sparse.time, "right") - 1, 0, last)
    after = np.clip(np.searchsorted(dense.time, sparse.time), 0, last)
    beside = np.array([before, after])
    seconds = np.abs(dense.time[beside] - sparse.time) / np.timedelta64(1, "s")
    near = (seconds.min(0) <= _NEAR_SECONDS) & (sparse.time >= dense.time[0])
    near &= sparse.time <= dense.time[-1]
    if near.sum() < _FEWEST:
        return ""
    # Any value between those on either side agrees with them.
    sides = np.sort(dense.sst[beside], axis=0)
    apart = np.median(np.abs(sparse.sst - np.clip(sparse.sst, *sides))[near])
    if apart > max(_SAME_SENSOR_CELSIUS, celsius):
        return f"differ by about {apart:.1f} °C"
    distance = km_between(
        sparse.latitude, sparse.longitude, dense.latitude[beside], dense.longitude[beside]
    )
    beyond_drift = np.fmin(*(distance - FASTEST_DRIFT * seconds / 1000))[near]
    if np.sum(beyond_drift > POOR_FIX_KM + km) > max(
        _FEWEST - 1, np.isfinite(beyond_drift).sum() / 2
    ):
        return f"lie about {np.nanmedian(np.fmin(*distance)[near]):,.0f} km apart"
    return ""


def overlap_cautions(time: Times, sst: Floats, north: Floats, east: Floats) -> Iterator[str]:
    """Say if rows start over in time, and then disagree with the rows above. In file order."""
    falls = np.flatnonzero(time[1:] < time[:-1]) + 1
    for fall in falls if len(falls) <= _FEWEST else []:
        above, below = (
            Drifter.from_arrays("", time[rows], sst[rows], north[rows], east[rows])
            for rows in (slice(fall), slice(fall, None))
        )
        if how := disagreement(above, below):
            yield (
                f"Its rows start over at {format_time(time[fall])}, and the two runs {how}. They "
                "may be two sensors (--split-column), or the clock may be wrong."
            )
            return
