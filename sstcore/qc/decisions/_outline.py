"""A record in brief, small enough to keep for a whole fleet."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import DAY, TIME, Drifter, InputError, Times, Window, covered
from sstcore.qc.decisions._seen import HOURS_A_DAY, Readings, Tally

_LANDMARKS = 10
_NO_TIME = np.datetime64("NaT", "us")


def family_of(id: str) -> str:
    """Return an id without what was added to tell it from others, as in "12345 (2012)"."""
    return id.partition(" (")[0]


def with_whole_days(window: Window) -> Window:
    """Widen a window so that it holds, whole, every cell of a tally that it touches."""
    return Window(window.start - DAY, window.end + DAY)


@dataclass(frozen=True, eq=False)
class Outline:
    """A record's extent, each day's first reading, and a tally of each day.

    Attributes
    ----------
    time, values
        The first reading of each day, which new data leaves alone. The rows of `values` are SST,
        latitude and longitude.
    days
        The tally of each day.
    readings
        All of them, unless `around` has dropped some.
    """

    id: str
    first: np.datetime64
    last: np.datetime64
    count: int
    time: Times
    values: NDArray[np.float32]
    days: Tally
    readings: Readings

    @classmethod
    def of(cls, drifter: Drifter) -> Self:
        time = drifter.time
        first, last = time[[0, -1]] if len(time) else (_NO_TIME, _NO_TIME)
        readings = Readings(time, drifter.sst)
        days = Tally.of(readings, HOURS_A_DAY)
        rows = np.cumsum(days.count) - days.count
        values = np.array([drifter.sst[rows], *_positions_at(drifter, rows)], np.float32)
        return cls(drifter.id, first, last, len(time), time[rows], values, days, readings)

    def around(self, windows: Iterable[Window]) -> Self:
        """Keep only the readings that are needed to tell how much of these windows is decided."""
        kept = covered(self.readings.time, map(with_whole_days, windows))
        return replace(self, readings=Readings(self.readings.time[kept], self.readings.sst[kept]))

    @cached_property
    def landmarks(self) -> str:
        """A few of the readings, as the text that a decision keeps."""
        rows = np.linspace(0, len(self.time) - 1, min(len(self.time), _LANDMARKS)).astype(int)
        return "|".join(
            "{} {:.3f} {:.3f} {:.3f}".format(np.datetime_as_string(self.time[at], "s"), *values)
            for at, values in zip(rows, self.values.T[rows].tolist(), strict=True)
        )

    @cached_property
    def fingerprint(self) -> int:
        """A number that changes, within one process, when any reading does."""
        days = self.days
        tallies = np.array([days.cell, days.count, days.low, days.high, days.total])
        return hash((self.first, self.last, tallies.tobytes(), self.values.tobytes()))


def _positions_at(drifter: Drifter, rows: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return the latitudes and longitudes of some rows, or else of a fix later on the same day."""
    fixes = np.flatnonzero(~np.isnan(drifter.latitude))
    positions = np.full((2, len(rows)), np.nan)
    if len(fixes):
        following = fixes[np.searchsorted(fixes, rows).clip(max=len(fixes) - 1)]
        same_day = np.searchsorted(rows, following, "right") - 1 == np.arange(len(rows))
        chosen = following[same_day]
        positions[:, same_day] = drifter.latitude[chosen], drifter.longitude[chosen]
    return positions


@lru_cache(maxsize=4096)
def read_landmarks(id: str, landmarks: str) -> Outline:
    """Return the outline of a record that holds only those few readings."""
    try:
        cells = np.array([each.split() for each in landmarks.split("|")]).reshape(-1, 4).T
        time = cells[0].astype(TIME)
        values = cells[1:].astype(np.float32)
        if np.isnat(time).any() or not np.isfinite(values[0]).all():
            raise ValueError(landmarks)
        readings = Readings(time, values[0].astype(float))
        days = Tally.of(readings, HOURS_A_DAY)
        return Outline(id, time[0], time[-1], len(time), time, values, days, readings)
    except (ValueError, IndexError):
        raise InputError("Its record is not as it was exported. Restore or empty it.") from None
