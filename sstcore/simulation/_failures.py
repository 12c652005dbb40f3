"""Ways in which a sensor fails."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sstcore.basics import Floats, InputError

_KINDS = ("stuck", "noise", "step", "drift", "air")


@dataclass(frozen=True)
class Failure:
    """A sensor failure to simulate, from day `start` to day `end` of the record.

    `size` is in °C: the standard deviation of "noise", the offset of a "step", the offset that a
    "drift" reaches, or the amplitude of the daily swing in "air". A "stuck" sensor ignores it.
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
    failed, count = sst.copy(), int(during.sum())
    if failure.kind == "stuck":
        failed[during] = sst[during.argmax()]
    elif failure.kind == "noise":
        failed[during] += rng.normal(0, abs(failure.size), count)
    elif failure.kind == "step":
        failed[during] += failure.size
    elif failure.kind == "drift":
        failed[during] += np.interp(days[during], [failure.start, failure.end], [0, failure.size])
    else:
        swing = failure.size * np.cos(2 * np.pi * (solar_days[during] - 13.5 / 24))
        knots = np.arange(failure.start, failure.end + 1)
        weather = np.interp(days[during], knots, rng.uniform(0.7, 1.3, len(knots)))
        failed[during] += swing * weather + rng.normal(0, 0.05 * abs(failure.size), count)
    return failed
