"""Slow drift and constant bias, against a daily analysis along the track."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sstcore.basics import DAY, Drifter, Floats, Mask, Times, Window
from sstcore.qc.detectors._record import BIAS, DRIFT, Finding, Record, confidence_for
from sstcore.qc.references import Matchups

FEWEST_DAYS = 30
_SHORTEST_RAMP, _SHORTEST_LEVEL = 15, 10
# Less than this is within what analyses and sound drifters differ by for months.
_LEAST_OFFSET = 0.45
_ERRORS_FOR_DRIFT, _ERRORS_FOR_BIAS = 2.6, 4.0
# An analysis's errors last at least this many days, and are at least this large.
_LEAST_MEMORY, _MOST_MEMORY, _LEAST_ERROR = 3.0, 15.0, 0.1
# Near ice an analysis is pulled towards freezing, whatever its ice field says.
_NEAR_ICE = -1.0
# The smallest drift that could be found is stated for a ramp over this many days. Nine in ten
# are found if they exceed the threshold by this many standard errors.
_STATED_RAMP_DAYS = 90.0
_NINE_IN_TEN = 1.28
# The analysis agrees with a drifter that is within this many °C of it on so many days.
_AGREEING = 0.9
_FEWEST_AGREEING_DAYS = 3


@dataclass(frozen=True)
class Differences:
    """Each day's drifter minus analysis, and the analysis's own error if it gives one, in °C."""

    time: Times
    difference: Floats
    error: Floats

    @property
    def enough(self) -> bool:
        return len(self.time) >= FEWEST_DAYS


def daily_differences(drifter: Drifter, matchups: Matchups, usable: Mask) -> Differences:
    """Subtract the analysis from each day's reading, if that is `usable` and in open water."""
    kept = usable[matchups.rows] & (matchups.sst > _NEAR_ICE)
    rows = matchups.rows[kept]
    noons = drifter.time[rows].astype("datetime64[D]") + np.timedelta64(12 * 3600 * 10**6, "us")
    return Differences(noons, drifter.sst[rows] - matchups.sst[kept], matchups.error[kept])


def smallest_drift(daily: Differences) -> tuple[float, float]:
    """Give the least ramp in °C that is found nine times in ten, and the days that it spans."""
    days, values, scale = _series(daily)
    ramp, memory = _best_ramp(days, values, scale)
    span = min(_STATED_RAMP_DAYS, days[-1] - days[_SHORTEST_LEVEL])
    shape = np.maximum(days - (days[-1] - span), 0)
    error = _fit(days, ramp.residuals, scale, shape[None], memory).rise_error
    return max(_ERRORS_FOR_DRIFT * error, _LEAST_OFFSET) + _NINE_IN_TEN * error, span


def shows_the_sea(daily: Differences, window: Window) -> bool:
    """Say whether the analysis agrees with a window's second half, where a drift is largest."""
    late = Window(window.start + (window.end - window.start) / 2, window.end).covers(daily.time)
    return bool(
        late.sum() >= _FEWEST_AGREEING_DAYS and abs(np.median(daily.difference[late])) < _AGREEING
    )


def _series(daily: Differences) -> tuple[Floats, Floats, Floats]:
    """Give the days since the first, the differences, and each one's relative error."""
    # Days on which the analysis is less sure than usual, as at a front, count for less.
    known = daily.error > 0
    usual = np.median(daily.error[known]) if known.any() else 1
    scale = np.where(known, daily.error / usual, 1).clip(1, 4)
    return (daily.time - daily.time[0]) / DAY, _without_excursions(daily.difference), scale


def _best_ramp(days: Floats, values: Floats, scale: Floats) -> tuple["_Ramp", float]:
    """Fit a level and then a ramp. Give it with the days over which its residuals fade."""
    starts = days[_SHORTEST_LEVEL:-_SHORTEST_RAMP]
    shapes = np.maximum(days - starts[:: 1 + len(starts) // 200, None], 0)
    memory = _memory(days, _fit(days, values, scale, shapes, _LEAST_MEMORY).residuals)
    return _fit(days, values, scale, shapes, memory), memory


def find(record: Record, daily: Differences) -> Iterator[Finding]:
    """Find a ramp that lasts to the record's end, or else a constant bias."""
    days, values, scale = _series(daily)
    ramp = _best_ramp(days, values, scale)[0]
    end = ramp.level + ramp.rise
    if (
        ramp.errors > _ERRORS_FOR_DRIFT
        and min(abs(ramp.rise), abs(end)) > _LEAST_OFFSET
        and abs(end) > abs(ramp.level)
    ):
        biased = abs(ramp.level) > max(_LEAST_OFFSET, _ERRORS_FOR_BIAS * ramp.level_error)
        first = int(np.searchsorted(record.drifter.time, daily.time[ramp.start]))
        yield Finding(
            0 if biased else first, record.count - 1, DRIFT,
            f"Against the daily analysis it moves from {ramp.level:+.2f} to {end:+.2f} °C over "
            f"{days[-1] - days[ramp.start]:.0f} days, which is {ramp.errors:.1f} standard errors.",
            confidence_for(ramp.errors, _ERRORS_FOR_DRIFT),
        )  # fmt: skip
    elif abs(ramp.mean) > max(_LEAST_OFFSET, _ERRORS_FOR_BIAS * ramp.mean_error):
        yield Finding(
            0, record.count - 1, BIAS,
            f"On {len(days)} days it reads {ramp.mean:+.2f} ± {ramp.mean_error:.2f} °C from the "
            "daily analysis, on average.",
            confidence_for(abs(ramp.mean), max(_LEAST_OFFSET, _ERRORS_FOR_BIAS * ramp.mean_error)),
        )  # fmt: skip


@dataclass(frozen=True)
class _Ramp:
    """A `level` up to the day `start`, and then a steady `rise`, of so many standard `errors`."""

    start: int
    level: float
    level_error: float
    rise: float
    rise_error: float
    errors: float
    residuals: Floats
    # The level, were there no ramp.
    mean: float
    mean_error: float


def _fit(days: Floats, values: Floats, scale: Floats, shapes: Floats, memory: float) -> _Ramp:
    """The best of the shapes, by least squares for errors that fade over `memory` days."""
    kept = np.exp(-np.diff(days, prepend=-np.inf) / memory)

    def whitened(series: Floats) -> Floats:
        series = series / scale
        return (series - kept * np.roll(series, 1, axis=-1)) / np.sqrt(1 - kept**2)

    one, y, x = whitened(np.ones(len(days))), whitened(values), whitened(shapes)
    mean, shares = y @ one / (one @ one), x @ one / (one @ one)
    x, y = x - shares[:, None] * one, y - mean * one
    sizes = (x * x).sum(axis=1)
    best = int(np.argmax((x @ y) ** 2 / sizes))
    slope = x[best] @ y / sizes[best]
    error = max(np.sqrt(np.sum((y - slope * x[best]) ** 2) / (len(days) - 3)), _LEAST_ERROR)
    level = mean - slope * shares[best]
    return _Ramp(
        start=int(np.argmax(shapes[best] > 0)) - 1,
        level=level,
        level_error=error * np.sqrt(1 / (one @ one) + shares[best] ** 2 / sizes[best]),
        rise=slope * shapes[best, -1],
        rise_error=shapes[best, -1] * error / np.sqrt(sizes[best]),
        errors=abs(slope) * np.sqrt(sizes[best]) / error,
        residuals=values - level - slope * shapes[best],
        mean=float(mean),
        mean_error=float(error / np.sqrt(one @ one)),
    )


def _memory(days: Floats, residuals: Floats) -> float:
    following = np.flatnonzero(np.diff(days) == 1)
    spread = np.mean(residuals**2)
    if len(following) < 10 or not spread:
        return _LEAST_MEMORY
    kept = np.clip(np.mean(residuals[following] * residuals[following + 1]) / spread, 0.01, 0.99)
    return float(np.clip(-1 / np.log(kept), _LEAST_MEMORY, _MOST_MEMORY))


def _without_excursions(values: Floats) -> Floats:
    """An eddy that the analysis has missed must not pass for the start of a drift."""
    usual = pd.Series(values).rolling(31, center=True, min_periods=1).median().to_numpy()
    reach = max(4.5 * float(np.median(np.abs(values - usual))), _LEAST_ERROR)
    return np.clip(values, usual - reach, usual + reach)
