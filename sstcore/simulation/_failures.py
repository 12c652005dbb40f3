"""Ways in which a sensor fails."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sstcore.basics import Floats, InputError

_KINDS = ("stuck", "noise", "step", "drift", "air")
# A sensor in air is warmest at this local solar time.
_AIR_PEAK_HOUR = 13.5
# Weather scales each day's swing by a factor in this range.
_AIR_WEATHER_FACTORS = (0.7, 1.3)
# The standard deviation of the noise in air, as a share of the swing's amplitude.
_AIR_NOISE_SHARE = 0.05


@dataclass(frozen=True)
class Failure:
    """A sensor failure for `simulate` to add to a record.

    Attributes
    ----------
    kind : {"stuck", "noise", "step", "drift", "air"}
        How the sensor fails. With "air" it is out of the water, and swings widely each day.
    start : float
        When the failure starts, in days since the start of the record.
    end : float
        When it ends, in days since the start of the record.
    size : float
        In °C: the standard deviation of "noise", the offset of a "step", the offset that a
        "drift" reaches, or the amplitude of the daily swing in "air". "stuck" ignores it.

    Raises
    ------
    InputError
        If the kind is unknown, or the failure does not end after it starts.

    Examples
    --------
    >>> import sstcore
    >>> simulation = sstcore.simulate(failures=[sstcore.Failure("stuck", 10, 12)])
    >>> simulation.failures[0].reason
    'stuck'
    """

    kind: str
    start: float
    end: float
    size: float = 3.0

    def __post_init__(self) -> None:
        if self.kind not in _KINDS:
            raise InputError(f"A failure is one of {', '.join(_KINDS)}, not {self.kind!r}.")
        if not self.start < self.end:
            raise InputError("A failure must end after it starts.")


def apply_failure(
    failure: Failure, rng: Generator, days: Floats, solar_days: Floats, sst: Floats
) -> Floats:
    """Return what the failed sensor would have reported."""
    during = (days >= failure.start) & (days <= failure.end)
    count = int(during.sum())
    failed = sst.copy()
    if failure.kind == "stuck":
        failed[during] = sst[during.argmax()]
    elif failure.kind == "noise":
        failed[during] += rng.normal(0, abs(failure.size), count)
    elif failure.kind == "step":
        failed[during] += failure.size
    elif failure.kind == "drift":
        failed[during] += np.interp(days[during], [failure.start, failure.end], [0, failure.size])
    else:
        swing = failure.size * np.cos(2 * np.pi * (solar_days[during] - _AIR_PEAK_HOUR / 24))
        knots = np.arange(failure.start, failure.end + 1)
        weather = np.interp(days[during], knots, rng.uniform(*_AIR_WEATHER_FACTORS, len(knots)))
        failed[during] += swing * weather + rng.normal(
            0, _AIR_NOISE_SHARE * abs(failure.size), count
        )
    return failed
