"""Slow drift and constant bias, against a daily analysis along the track.

The daily differences are fitted by a level and then a ramp. An analysis's errors last for days, so
the fit is by generalised least squares, for errors whose correlation decays exponentially.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from sstcore.basics import DAY, Drifter, Floats, Mask, Times, Window
from sstcore.qc.detectors._record import BIAS, DRIFT, Finding, Record, confidence_for
from sstcore.qc.references import Matchups

# The days with a difference that are needed: in all, in a ramp, and in the level before it.
FEWEST_DAYS = 30
_SHORTEST_RAMP_DAYS = 15
_SHORTEST_LEVEL_DAYS = 10
# At most this many days are tried as a ramp's start.
_MOST_STARTS = 200
# Less than this is within what analyses and sound drifters differ by for months.
_LEAST_OFFSET_CELSIUS = 0.45
# A drift and a bias must also be this many standard errors.
_DRIFT_SIGMAS = 2.6
_BIAS_SIGMAS = 4.0
# An analysis's errors are at least this large, and decorrelate in a time within these bounds.
_LEAST_ERROR_CELSIUS = 0.1
_LEAST_DECORRELATION_DAYS = 3.0
_MOST_DECORRELATION_DAYS = 15.0
# That time is estimated only from this many pairs of successive days, or more.
_FEWEST_DAY_PAIRS = 10
# A day's error is taken to be between one and this many times the usual.
_MOST_RELATIVE_ERROR = 4
# Differences are clipped to this many median absolute deviations from a running median this long.
_EXCURSION_MADS = 4.5
_RUNNING_MEDIAN_DAYS = 31
# Near ice an analysis is pulled towards freezing, whatever its ice field says.
_NEAR_ICE_CELSIUS = -1.0
# The smallest drift that could be found is stated for a ramp over this time. Nine in ten are found
# if they exceed the threshold by this many standard errors.
_STATED_RAMP_DAYS = 90.0
_NINE_IN_TEN_SIGMAS = 1.28
# The analysis agrees with a drifter that is this near to it, over this many days or more.
_AGREEING_CELSIUS = 0.9
_FEWEST_AGREEING_DAYS = 3


@dataclass(frozen=True)
class Differences:
    """Each day's drifter minus analysis, and the analysis's own error if it gives one, in °C."""

    time: Times
    difference: Floats
    error: Floats

    @property
    def enough(self) -> bool:
        """Whether there are enough days to look for a drift."""
        return len(self.time) >= FEWEST_DAYS


class _Series(NamedTuple):
    """What is fitted: the `days` since the first, and each one's difference in °C."""

    days: Floats
    difference: Floats
    relative_error: Floats


@dataclass(frozen=True)
class _Ramp:
    """A fitted `level` up to the index `start`, and then a steady `rise`, all in °C.

    Each `_error` is a standard error, and `sigmas` is the rise over its own. `mean` is what the
    level would be, were there no ramp.
    """

    start: int
    level: float
    level_error: float
    rise: float
    rise_error: float
    sigmas: float
    residuals: Floats
    mean: float
    mean_error: float


def daily_differences(drifter: Drifter, matchups: Matchups, usable: Mask) -> Differences:
    """Subtract the analysis from each day's reading, if that is `usable` and in open water."""
    kept = usable[matchups.rows] & (matchups.sst > _NEAR_ICE_CELSIUS)
    rows = matchups.rows[kept]
    noons = drifter.time[rows].astype("datetime64[D]") + np.timedelta64(12 * 3600 * 10**6, "us")
    return Differences(noons, drifter.sst[rows] - matchups.sst[kept], matchups.error[kept])


def find(record: Record, daily: Differences) -> Iterator[Finding]:
    """Find a ramp that lasts to the record's end, or else a constant bias."""
    series = _series(daily)
    days = series.days
    ramp, _ = _best_ramp(series)
    final_offset = ramp.level + ramp.rise
    is_significant = ramp.sigmas > _DRIFT_SIGMAS
    is_large = min(abs(ramp.rise), abs(final_offset)) > _LEAST_OFFSET_CELSIUS
    moves_away = abs(final_offset) > abs(ramp.level)
    if is_significant and is_large and moves_away:
        was_already_biased = abs(ramp.level) > _least_bias(ramp.level_error)
        onset = int(np.searchsorted(record.drifter.time, daily.time[ramp.start]))
        first = 0 if was_already_biased else onset
        evidence = (
            f"Against the daily analysis it moves from {ramp.level:+.2f} to {final_offset:+.2f} °C "
            f"over {days[-1] - days[ramp.start]:.0f} days, "
            f"which is {ramp.sigmas:.1f} standard errors."
        )
        confidence = confidence_for(ramp.sigmas, _DRIFT_SIGMAS)
        yield Finding(first, record.count - 1, DRIFT, evidence, confidence)
    elif abs(ramp.mean) > _least_bias(ramp.mean_error):
        evidence = (
            f"On {len(days)} days it reads {ramp.mean:+.2f} ± {ramp.mean_error:.2f} °C from the "
            "daily analysis, on average."
        )
        confidence = confidence_for(abs(ramp.mean), _least_bias(ramp.mean_error))
        yield Finding(0, record.count - 1, BIAS, evidence, confidence)


def smallest_drift(daily: Differences) -> tuple[float, float]:
    """Give the least ramp in °C that is found nine times in ten, and the days that it spans."""
    series = _series(daily)
    days = series.days
    ramp, decorrelation_days = _best_ramp(series)
    span = min(_STATED_RAMP_DAYS, days[-1] - days[_SHORTEST_LEVEL_DAYS])
    shape = np.maximum(days - (days[-1] - span), 0)
    residuals = series._replace(difference=ramp.residuals)
    error = _fit(residuals, shape[None], decorrelation_days).rise_error
    threshold = max(_DRIFT_SIGMAS * error, _LEAST_OFFSET_CELSIUS)
    return threshold + _NINE_IN_TEN_SIGMAS * error, span


def shows_the_sea(daily: Differences, window: Window) -> bool:
    """Say whether the analysis agrees with a window's second half, where a drift is largest."""
    middle = window.start + (window.end - window.start) / 2
    late = daily.difference[Window(middle, window.end).covers(daily.time)]
    return bool(len(late) >= _FEWEST_AGREEING_DAYS and abs(np.median(late)) < _AGREEING_CELSIUS)


def _least_bias(standard_error: float) -> float:
    """Give the offset in °C beyond which a level is biased."""
    return max(_LEAST_OFFSET_CELSIUS, _BIAS_SIGMAS * standard_error)


def _series(daily: Differences) -> _Series:
    """Prepare the differences. Days on which the analysis is less sure than usual count less."""
    is_known = daily.error > 0
    usual_error = np.median(daily.error[is_known]) if is_known.any() else 1
    relative_error = np.where(is_known, daily.error / usual_error, 1).clip(1, _MOST_RELATIVE_ERROR)
    days = (daily.time - daily.time[0]) / DAY
    return _Series(days, _without_excursions(daily.difference), relative_error)


def _best_ramp(series: _Series) -> tuple[_Ramp, float]:
    """Fit a level and then a ramp. Give it with its residuals' decorrelation time in days."""
    starts = series.days[_SHORTEST_LEVEL_DAYS:-_SHORTEST_RAMP_DAYS]
    stride = 1 + len(starts) // _MOST_STARTS
    shapes = np.maximum(series.days - starts[::stride, None], 0)
    first_fit = _fit(series, shapes, _LEAST_DECORRELATION_DAYS)
    decorrelation_days = _decorrelation_days(series.days, first_fit.residuals)
    return _fit(series, shapes, decorrelation_days), decorrelation_days


def _fit(series: _Series, shapes: Floats, decorrelation_days: float) -> _Ramp:
    """Fit a level plus the best of the `shapes`, one a row, by generalised least squares."""
    correlation = np.exp(-np.diff(series.days, prepend=-np.inf) / decorrelation_days)

    def whitened(values: Floats) -> Floats:
        scaled = values / series.relative_error
        return (scaled - correlation * np.roll(scaled, 1, axis=-1)) / np.sqrt(1 - correlation**2)

    constant = whitened(np.ones(len(series.days)))
    y = whitened(series.difference)
    x = whitened(shapes)

    # With the means taken out, each shape is a regression of y on x through the origin.
    total_weight = constant @ constant
    mean = y @ constant / total_weight
    shape_means = x @ constant / total_weight
    y = y - mean * constant
    x = x - shape_means[:, None] * constant
    sums_of_squares = (x * x).sum(axis=1)
    best = int(np.argmax((x @ y) ** 2 / sums_of_squares))

    shape = shapes[best]
    sum_of_squares = sums_of_squares[best]
    slope = x[best] @ y / sum_of_squares
    level = mean - slope * shape_means[best]
    # The level, the slope and the start were fitted.
    degrees_of_freedom = len(series.days) - 3
    variance = np.sum((y - slope * x[best]) ** 2) / degrees_of_freedom
    sigma = max(np.sqrt(variance), _LEAST_ERROR_CELSIUS)
    return _Ramp(
        start=int(np.argmax(shape > 0)) - 1,
        level=level,
        level_error=sigma * np.sqrt(1 / total_weight + shape_means[best] ** 2 / sum_of_squares),
        rise=slope * shape[-1],
        rise_error=shape[-1] * sigma / np.sqrt(sum_of_squares),
        sigmas=abs(slope) * np.sqrt(sum_of_squares) / sigma,
        residuals=series.difference - level - slope * shape,
        mean=float(mean),
        mean_error=float(sigma / np.sqrt(total_weight)),
    )


def _decorrelation_days(days: Floats, residuals: Floats) -> float:
    """Estimate the residuals' e-folding time from their correlation between successive days."""
    pairs = np.flatnonzero(np.diff(days) == 1)
    variance = np.mean(residuals**2)
    if len(pairs) < _FEWEST_DAY_PAIRS or not variance:
        return _LEAST_DECORRELATION_DAYS
    correlation = np.mean(residuals[pairs] * residuals[pairs + 1]) / variance
    # The clip only keeps the logarithm finite and negative.
    e_folding = -1 / np.log(np.clip(correlation, 0.01, 0.99))
    return float(np.clip(e_folding, _LEAST_DECORRELATION_DAYS, _MOST_DECORRELATION_DAYS))


def _without_excursions(values: Floats) -> Floats:
    """Clip brief excursions, lest an eddy that the analysis missed pass for a drift's start."""
    rolling = pd.Series(values).rolling(_RUNNING_MEDIAN_DAYS, center=True, min_periods=1)
    median = rolling.median().to_numpy()
    deviation = float(np.median(np.abs(values - median)))
    reach = max(_EXCURSION_MADS * deviation, _LEAST_ERROR_CELSIUS)
    return np.clip(values, median - reach, median + reach)
