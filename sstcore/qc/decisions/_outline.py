"""Telling whether a decision was made on this record, or on another of the same name."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from sstcore.basics import DAY, TIME, Drifter, InputError, Mask, Times, km_between
from sstcore.reading.common import LONGEST_SILENCE, is_placeholder

_LANDMARKS = 10
_SAME_TIME = np.timedelta64(1, "m")
# Exports round positions, and no current is faster.
_NEAR_KM, _KM_A_DAY = 10, 260
_NO_TIME = np.datetime64("NaT", "us")


def family_of(id: str) -> str:
    """An id without what was added to tell it from others, as in "12345 (2012)"."""
    return id.partition(" (")[0]


def _is_generic(id: str) -> bool:
    """A name such as "data" says nothing of which buoy it is."""
    return is_placeholder(family_of(id)) or not re.search(r"\d", family_of(id))


@dataclass(frozen=True, eq=False)
class Outline:
    """A record in brief: its extent, and each day's first reading, which new data leaves alone."""

    id: str
    first: np.datetime64
    last: np.datetime64
    count: int
    time: Times
    # Rows of SST, latitude and longitude.
    values: Any

    @classmethod
    def of(cls, drifter: Drifter) -> Self:
        time = drifter.time
        first, last = time[[0, -1]] if len(time) else (_NO_TIME, _NO_TIME)
        rows = np.flatnonzero(np.diff(time.astype("datetime64[D]").astype(float), prepend=np.inf))
        values = [drifter.sst[rows], drifter.latitude[rows], drifter.longitude[rows]]
        return cls(drifter.id, first, last, len(time), time[rows], np.array(values, np.float32))

    @cached_property
    def landmarks(self) -> str:
        """A few of the readings, as the text that a decision keeps."""
        rows = np.linspace(0, len(self.time) - 1, min(len(self.time), _LANDMARKS)).astype(int)
        return "|".join(
            "{} {:.3f} {:.3f} {:.3f}".format(np.datetime_as_string(self.time[at], "s"), *values)
            for at, values in zip(rows, self.values.T[rows].tolist(), strict=True)
        )

    def continues(self, id: str, landmarks: str) -> bool:
        """Whether this is the record on which those landmarks were taken, under the name `id`."""
        if landmarks == self.landmarks or not self.count:
            return bool(self.count)
        then = read_landmarks(id, landmarks)
        days = [each.time.astype("datetime64[D]") for each in (self, then)]
        _, ours, theirs = np.intersect1d(days[0], days[1], return_indices=True)
        if len(ours):
            return bool(np.mean(self._agrees(ours, then, theirs)) > 0.5)
        # With no day in common, only the name and the move between the two can tell.
        gaps = np.abs(self.time[:, None] - then.time)
        ours, theirs = np.unravel_index([gaps.argmin()], gaps.shape)
        longest = 2 * DAY if _is_generic(id) else LONGEST_SILENCE
        far = self._is_far(ours, then, theirs).any()
        return bool(id == self.id and gaps.min() <= longest and not far)

    def _is_far(self, ours: Any, other: "Outline", theirs: Any) -> Mask:
        days = np.abs(self.time[ours] - other.time[theirs]) / DAY
        km = km_between(*self.values[1:, ours], *other.values[1:, theirs])
        far: Mask = km > _NEAR_KM + _KM_A_DAY * days
        return far

    def _agrees(self, ours: Any, other: "Outline", theirs: Any) -> Mask:
        same_time = np.abs(self.time[ours] - other.time[theirs]) <= _SAME_TIME
        one, two = self.values[0, ours], other.values[0, theirs]
        if _is_generic(self.id):
            # Only the very same readings will do, as two buoys may be deployed side by side.
            tenths = any(np.allclose(each, each.round(1), 0, 1e-3) for each in (one, two))
            alike = same_time & (np.abs(one - two) <= (0.051 if tenths else 0.006))
        else:
            alike = np.abs(one - two) <= np.where(same_time, 0.3, 2)
        agreed: Mask = alike & ~self._is_far(ours, other, theirs)
        return agreed


@lru_cache(maxsize=4096)
def read_landmarks(id: str, landmarks: str) -> Outline:
    try:
        cells = np.array([each.split() for each in landmarks.split("|")]).reshape(-1, 4).T
        time, values = cells[0].astype(TIME), cells[1:].astype(np.float32)
        return Outline(id, time[0], time[-1], len(time), time, values)
    except (ValueError, IndexError):
        raise InputError("Its record is not as it was exported. Restore or empty it.") from None
