"""Slow drift and constant bias, against a daily analysis along the track."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from sstcore.basics import DAY, Drifter, Floats, Mask, Times
from sstcore.diagnostics import solar_hour
from sstcore.qc.detectors._record import BIAS, DRIFT, Finding, Record, sureness

FEWEST_DAYS = 30
_SHORTEST_RAMP, _SHORTEST_LEVEL = 15, 10
# Less than this is within what analyses and sound drifters differ by for months.
_LEAST_OFFSET = 0.45
_ERRORS_FOR_DRIFT, _ERRORS_FOR_BIAS = 3.2, 4.0
# An analysis's errors last at least this many days, and are at least this large.
_LEAST_MEMORY, _MOST_MEMORY, _LEAST_ERROR = 3.0, 15.0, 0.1
# Near ice an analysis is pulled towards freezing, whatever its ice field says.
_NEAR_ICE = -1.0
_WARM_HOURS = (10, 18)


@dataclass(frozen=True)
class Differences:
    """Each day's drifter minus analysis, and the analysis's own error if it gives one, in °C."""

    time: Times
    difference: Floats
    error: Floats

    @property
    def enough(self) -> bool:
        return len(self.time) >= FEWEST_DAYS


def daily_differences(drifter: Drifter, analysis: xr.Dataset, usable: Mask) -> Differences:
    """`analysis` is at the observations. Afternoons are left out, for their warming."""
    sst, days = analysis.sst.values, drifter.time.astype("datetime64[D]")
    _, east = drifter.position_at(drifter.time)
    hour = solar_hour(drifter.time, east)
    rows = usable & (sst > _NEAR_ICE) & ~((hour > _WARM_HOURS[0]) & (hour < _WARM_HOURS[1]))
    table = pd.DataFrame({"difference": drifter.sst - sst, "error": analysis.err_sst.values})
    daily = table[rows].groupby(days[rows].astype(np.int64)).median()
    noons = daily.index.to_numpy().astype("datetime64[D]") + np.timedelta64(12 * 3600 * 10**6, "us")
    return Differences(noons, daily.difference.to_numpy(), daily.error.to_numpy())


def find(record: Record, daily: Differences) -> Iterator[Finding]:
    days = (daily.time - daily.time[0]) / DAY
    values = _without_excursions(daily.difference)
    # Days on which the analysis is less sure than usual, as at a front, count for less.
    known = daily.error > 0
    usual = np.median(daily.error[known]) if known.any() else 1
    scale = np.where(known, daily.error / usual, 1).clip(1, 4)
    starts = days[_SHORTEST_LEVEL:-_SHORTEST_RAMP]
    shapes = np.maximum(days - starts[:: 1 + len(starts) // 200, None], 0)
    ramp = _fit(days, values, scale, shapes, _LEAST_MEMORY)
    ramp = _fit(days, values, scale, shapes, _memory(days, ramp.residuals))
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
            sureness(ramp.errors, _ERRORS_FOR_DRIFT),
        )  # fmt: skip
    elif abs(ramp.mean) > max(_LEAST_OFFSET, _ERRORS_FOR_BIAS * ramp.mean_error):
        yield Finding(
            0, record.count - 1, BIAS,
            f"On {len(days)} days it reads {ramp.mean:+.2f} ± {ramp.mean_error:.2f} °C from the "
            "daily analysis, on average.",
            sureness(abs(ramp.mean), max(_LEAST_OFFSET, _ERRORS_FOR_BIAS * ramp.mean_error)),
        )  # fmt: skip


@dataclass(frozen=True)
class _Ramp:
    """A `level` up to the day `start`, and then a steady `rise`, of so many standard `errors`."""

    start: int
    level: float
    level_error: float
    rise: float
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
