"""A record in brief, small enough to keep for a whole fleet."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import DAY, TIME, Drifter, Floats, InputError, Times, Window, covered
from sstcore.qc.decisions._seen import HOURS_A_DAY, Integers, Readings, Tally

# A decision keeps this many of its record's readings, by which to recognise the record later.
_MOST_LANDMARKS = 10
_NO_TIME = np.datetime64("NaT", "us")


def family_of(id: str) -> str:
    """Return an id without what was added to tell it from others, as in "12345 (2012)"."""
    return id.partition(" (")[0]


def with_whole_days(window: Window) -> Window:
    """Widen a window so that it holds, whole, every cell of a tally that it touches."""
    return Window(window.start - DAY, window.end + DAY)


class Track(NamedTuple):
    """Position fixes, in degrees north and east."""

    time: Times
    latitude: Floats
    longitude: Floats


@dataclass(frozen=True, eq=False)
class Outline:
    """A record's extent, each day's first reading, and a tally of each day.

    The first reading stands for its day because new data leaves it alone.

    Attributes
    ----------
    id
        The drifter's id.
    first, last
        The record's first and last times, or NaT if it is empty.
    count
        Its number of readings.
    time, sst
        The first reading of each day, in °C.
    positions
        A row of latitudes and a row of longitudes, of each day's first fix. NaN if it has none.
    days
        The tally of each day.
    readings
        All of the record's, unless `around` has dropped some.
    """

    id: str
    first: np.datetime64
    last: np.datetime64
    count: int
    time: Times
    sst: NDArray[np.float32]
    positions: NDArray[np.float32]
    days: Tally
    readings: Readings

    @classmethod
    def of(cls, drifter: Drifter) -> Self:
        """Outline a drifter's record."""
        count = len(drifter.time)
        readings = Readings(drifter.time, drifter.sst)
        days = Tally.of(readings, HOURS_A_DAY)
        first_rows = np.cumsum(days.count) - days.count
        return cls(
            id=drifter.id,
            first=drifter.time[0] if count else _NO_TIME,
            last=drifter.time[-1] if count else _NO_TIME,
            count=count,
            time=drifter.time[first_rows],
            sst=drifter.sst[first_rows].astype(np.float32),
            positions=_first_fixes(drifter, first_rows).astype(np.float32),
            days=days,
            readings=readings,
        )

    def around(self, windows: Iterable[Window]) -> Self:
        """Keep only the readings that are needed to tell how much of these windows is decided."""
        time, sst = self.readings
        kept = covered(time, map(with_whole_days, windows))
        return replace(self, readings=Readings(time[kept], sst[kept]))

    def track(self) -> Track:
        """Give one fix for each day that has any."""
        has_fix = ~np.isnan(self.positions[0])
        latitude, longitude = self.positions[:, has_fix].astype(float)
        return Track(self.time[has_fix], latitude, longitude)

    @cached_property
    def landmarks(self) -> str:
        """A few of the daily readings, evenly spread, as the text that a decision keeps.

        Each is a time, an SST, a latitude and a longitude. `read_landmarks` reads them back.
        """
        day_count = len(self.time)
        rows = np.linspace(0, day_count - 1, min(day_count, _MOST_LANDMARKS)).astype(int)
        times = np.datetime_as_string(self.time[rows], "s").tolist()
        temperatures = self.sst[rows].tolist()
        positions = self.positions.T[rows].tolist()
        return "|".join(
            f"{time} {sst:.3f} {latitude:.3f} {longitude:.3f}"
            for time, sst, (latitude, longitude) in zip(times, temperatures, positions, strict=True)
        )

    @cached_property
    def fingerprint(self) -> int:
        """A number that changes, within one process, when any reading does."""
        days = self.days
        tallies = np.array([days.cell, days.count, days.low, days.high, days.total])
        contents = tallies.tobytes() + self.sst.tobytes() + self.positions.tobytes()
        return hash((self.first, self.last, contents))


def _first_fixes(drifter: Drifter, first_rows: Integers) -> Floats:
    """Find each day's first fix, given the row at which each day starts.

    Returns a row of latitudes and a row of longitudes, with NaN on the days that have no fix.
    """
    positions = np.full((2, len(first_rows)), np.nan)
    fix_rows = np.flatnonzero(~np.isnan(drifter.latitude))
    if not len(fix_rows):
        return positions
    next_fix = np.searchsorted(fix_rows, first_rows).clip(max=len(fix_rows) - 1)
    next_fix_rows = fix_rows[next_fix]
    day_of_next_fix = np.searchsorted(first_rows, next_fix_rows, "right") - 1
    has_fix = day_of_next_fix == np.arange(len(first_rows))
    rows = next_fix_rows[has_fix]
    positions[:, has_fix] = drifter.latitude[rows], drifter.longitude[rows]
    return positions


@lru_cache(maxsize=4096)
def read_landmarks(id: str, landmarks: str) -> Outline:
    """Read what `Outline.landmarks` wrote, as the outline of a record of only those readings."""
    try:
        rows = [landmark.split() for landmark in landmarks.split("|")]
        columns = np.array(rows).reshape(-1, 4).T
        time = columns[0].astype(TIME)
        sst = columns[1].astype(np.float32)
        positions = columns[2:].astype(np.float32)
        if np.isnat(time).any() or not np.isfinite(sst).all():
            raise ValueError(landmarks)
        readings = Readings(time, sst.astype(float))
        return Outline(
            id=id,
            first=time[0],
            last=time[-1],
            count=len(time),
            time=time,
            sst=sst,
            positions=positions,
            days=Tally.of(readings, HOURS_A_DAY),
            readings=readings,
        )
    except (ValueError, IndexError):
        raise InputError("Its record is not as it was exported. Restore or empty it.") from None
