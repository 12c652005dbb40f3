"""What a decision saw: a span of time, and a compact tally of the readings that it then held."""

import base64
import binascii
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import HOUR, TIME, Floats, InputError, Mask, Times, Window

Integers = NDArray[np.int64]
HOURS_A_DAY = 24
# A tally takes the finest of these cells of which its span needs no more than `_MOST_CELLS`.
_CELL_HOURS = (1, 6, HOURS_A_DAY)
_MOST_CELLS = 2000
_MOST_BYTES = 10_000_000
_MILLIDEGREES = 1000
_TICK = np.timedelta64(1, "us")
_EPOCH = np.datetime64(0, "us")


class Readings(NamedTuple):
    """Times in order, and their temperatures in °C."""

    time: Times
    sst: Floats

    def within(self, window: Window) -> "Readings":
        first = np.searchsorted(self.time, window.start)
        stop = np.searchsorted(self.time, window.end, "right")
        return Readings(self.time[first:stop], self.sst[first:stop])


@dataclass(frozen=True, eq=False)
class Tally:
    """The count, least, greatest and sum of the readings in each cell of time that has any.

    Cells are `hours` long and numbered from 1970. Temperatures are in thousandths of a degree.
    `sampled` has a bit for each hour of the cell that has a reading.
    """

    hours: int
    cell: Integers
    sampled: Integers
    count: Integers
    low: Integers
    high: Integers
    total: Integers

    @classmethod
    def of(cls, readings: Readings, hours: int) -> Self:
        cells, hour_in_cell = np.divmod((readings.time - _EPOCH) // HOUR, hours)
        values = np.rint(readings.sst * _MILLIDEGREES).astype(np.int64)
        starts = np.flatnonzero(np.diff(cells, prepend=cells[:1] - 1))
        return cls(
            hours,
            cells[starts],
            np.bitwise_or.reduceat(1 << hour_in_cell, starts),
            np.diff(starts, append=len(cells)),
            np.minimum.reduceat(values, starts),
            np.maximum.reduceat(values, starts),
            np.add.reduceat(values, starts),
        )

    def offset_from(self, then: "Tally") -> float:
        """Return how much warmer these readings typically are than an earlier tally's, in °C."""
        _, ours, theirs = np.intersect1d(self.cell, then.cell, True, return_indices=True)
        differences = self.total[ours] / self.count[ours] - then.total[theirs] / then.count[theirs]
        return float(np.median(differences)) / _MILLIDEGREES if len(ours) else 0.0

    def unlike(self, then: "Tally", tolerance: float = 0, offset: float = 0) -> Mask:
        """Find the cells that hold readings which an earlier tally did not.

        A cell with fewer readings, all at its earlier hours and within its earlier range, has
        only been thinned. Values count as the same if they are within `tolerance` once `offset`
        is taken off, both in °C.
        """
        _, ours, theirs = np.intersect1d(self.cell, then.cell, True, return_indices=True)
        slack = tolerance * _MILLIDEGREES
        shift = offset * _MILLIDEGREES
        count = self.count[ours]
        low_change = self.low[ours] - shift - then.low[theirs]
        high_change = self.high[ours] - shift - then.high[theirs]
        mean_change = (self.total[ours] - then.total[theirs]) / count - shift
        largest_change = np.abs([low_change, high_change, mean_change]).max(axis=0)
        same = (count == then.count[theirs]) & (largest_change <= slack)
        thinned = (count < then.count[theirs]) & (low_change >= -slack) & (high_change <= slack)
        new_hours = (self.sampled[ours] & ~then.sampled[theirs]) != 0
        unlike = np.ones(len(self.cell), bool)
        unlike[ours] = new_hours | ~(same | thinned)
        return unlike

    def windows(self, chosen: Mask) -> list[Window]:
        """Return the times of the chosen cells, with each run of them as one window."""
        cells = self.cell[chosen]
        length = self.hours * HOUR
        runs = np.split(cells, np.flatnonzero(np.diff(cells) > 1) + 1) if len(cells) else []
        return [
            Window(_EPOCH + run[0] * length, _EPOCH + (run[-1] + 1) * length - _TICK)
            for run in runs
        ]


@dataclass(frozen=True, eq=False)
class Seen:
    """The span that was on screen. Decisions of formats 1 and 2 have no `tally` of it."""

    span: Window
    tally: Tally | None = None

    @classmethod
    def of(cls, readings: Readings, span: Window) -> Self:
        hours = (span.end - span.start) / HOUR
        fitting = (width for width in _CELL_HOURS if hours <= width * _MOST_CELLS)
        return cls(span, Tally.of(readings.within(span), next(fitting, HOURS_A_DAY)))

    def as_text(self) -> str:
        """Return the stored form: the span, the length of a cell, and the packed tally."""
        edges = f"{self.span.start} {self.span.end}"
        tally = self.tally
        if tally is None:
            return edges
        # Differences are small numbers, which pack well.
        columns = [
            np.diff(tally.cell, prepend=0),
            tally.sampled,
            tally.count,
            np.diff(tally.low, prepend=0),
            tally.high - tally.low,
            tally.total - tally.count * tally.low,
        ]
        packed = zlib.compress(" ".join(map(str, np.concatenate(columns).tolist())).encode())
        return f"{edges} {tally.hours} {base64.b64encode(packed).decode()}"


@lru_cache(maxsize=1024)
def read_seen(text: str) -> Seen:
    """Read what `Seen.as_text` wrote."""
    try:
        start, end, *rest = text.split()
        span = Window(*np.array([start, end]).astype(TIME))
        return Seen(span, _read_tally(*rest) if rest else None)
    except (ValueError, TypeError, OverflowError, zlib.error, binascii.Error):
        raise InputError(
            "Its column seen is not as it was exported. Restore or empty it."
        ) from None


def _read_tally(hours: str, packed: str) -> Tally:
    unpacker = zlib.decompressobj()
    numbers = unpacker.decompress(base64.b64decode(packed), _MOST_BYTES).split()
    columns = np.array(numbers, np.int64).reshape(6, -1)
    cell_steps, sampled, count, low_steps, spread, excess = columns
    if not unpacker.eof or int(hours) not in _CELL_HOURS or (count < 1).any():
        raise ValueError(hours)
    low = np.cumsum(low_steps)
    return Tally(
        int(hours), np.cumsum(cell_steps), sampled, count, low, low + spread, excess + count * low
    )
