"""What a decision saw: a span of time, and a compact tally of the readings that it then held."""

import base64
import binascii
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import HOUR, TIME, Floats, Indices, InputError, Mask, Times, Window
from sstcore.qc.decisions._spans import TICK

Integers = NDArray[np.int64]

HOURS_A_DAY = 24
MILLIDEGREES_A_DEGREE = 1000
# A tally takes the finest of these cells of which its span needs no more than `_MOST_CELLS`.
_CELL_HOURS = (1, 6, HOURS_A_DAY)
_MOST_CELLS = 2000
# An imported tally that unpacks to more than this is refused, before it can fill the memory.
_MOST_UNPACKED_BYTES = 10_000_000
_STORED_COLUMNS = 6
_EPOCH = np.datetime64(0, "us")


class Readings(NamedTuple):
    """Times in order, and their temperatures in °C."""

    time: Times
    sst: Floats

    def within(self, window: Window) -> "Readings":
        """Select the readings in a window, both ends included."""
        first = np.searchsorted(self.time, window.start)
        stop = np.searchsorted(self.time, window.end, "right")
        return Readings(self.time[first:stop], self.sst[first:stop])


@dataclass(frozen=True, eq=False)
class Tally:
    """A summary of the readings in each cell of time that has any.

    Attributes
    ----------
    hours
        The length of a cell.
    cell
        Each cell's number, counted from 1970.
    sampled
        A bit for each hour of the cell, set if that hour has a reading.
    count
        The number of its readings.
    low, high, total
        Their least, their greatest and their sum, in thousandths of a °C.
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
        """Tally readings in cells that are so many hours long."""
        cells, hour_in_cell = np.divmod((readings.time - _EPOCH) // HOUR, hours)
        millidegrees = np.rint(readings.sst * MILLIDEGREES_A_DEGREE).astype(np.int64)
        first_rows = np.flatnonzero(np.diff(cells, prepend=cells[:1] - 1))
        return cls(
            hours=hours,
            cell=cells[first_rows],
            sampled=np.bitwise_or.reduceat(1 << hour_in_cell, first_rows),
            count=np.diff(first_rows, append=len(cells)),
            low=np.minimum.reduceat(millidegrees, first_rows),
            high=np.maximum.reduceat(millidegrees, first_rows),
            total=np.add.reduceat(millidegrees, first_rows),
        )

    def offset_from(self, earlier: "Tally") -> float:
        """Return how much warmer these readings typically are than an earlier tally's, in °C."""
        now, then = self._shared_cells(earlier)
        if not len(now):
            return 0.0
        means = self.total[now] / self.count[now]
        earlier_means = earlier.total[then] / earlier.count[then]
        return float(np.median(means - earlier_means)) / MILLIDEGREES_A_DEGREE

    def changed_since(self, earlier: "Tally", tolerance: float = 0, offset: float = 0) -> Mask:
        """Find the cells that hold readings which an earlier tally did not.

        A cell with fewer readings, all at its earlier hours and within its earlier range, has
        only been thinned. Values count as the same if they are within `tolerance` once `offset`
        is taken off, both in °C.
        """
        now, then = self._shared_cells(earlier)
        slack = tolerance * MILLIDEGREES_A_DEGREE
        shift = offset * MILLIDEGREES_A_DEGREE
        count = self.count[now]
        earlier_count = earlier.count[then]

        low_change = self.low[now] - shift - earlier.low[then]
        high_change = self.high[now] - shift - earlier.high[then]
        mean_change = (self.total[now] - earlier.total[then]) / count - shift
        largest_change = np.abs([low_change, high_change, mean_change]).max(axis=0)
        same = (count == earlier_count) & (largest_change <= slack)
        thinned = (count < earlier_count) & (low_change >= -slack) & (high_change <= slack)
        has_new_hours = (self.sampled[now] & ~earlier.sampled[then]) != 0

        # A cell that the earlier tally lacks is wholly new.
        changed = np.ones(len(self.cell), bool)
        changed[now] = has_new_hours | ~(same | thinned)
        return changed

    def windows(self, chosen: Mask) -> list[Window]:
        """Return the times of the chosen cells, with each run of them as one window."""
        cells = self.cell[chosen]
        if not len(cells):
            return []
        length = self.hours * HOUR
        runs = np.split(cells, np.flatnonzero(np.diff(cells) > 1) + 1)
        return [
            Window(_EPOCH + run[0] * length, _EPOCH + (run[-1] + 1) * length - TICK) for run in runs
        ]

    def _shared_cells(self, other: "Tally") -> tuple[Indices, Indices]:
        """Find the cells that both tallies have, as indices into this one and into the other."""
        _, in_self, in_other = np.intersect1d(
            self.cell, other.cell, assume_unique=True, return_indices=True
        )
        return in_self, in_other


@dataclass(frozen=True, eq=False)
class Seen:
    """The span that was on screen. Decisions of formats 1 and 2 have no `tally` of it."""

    span: Window
    tally: Tally | None = None

    @classmethod
    def of(cls, readings: Readings, span: Window) -> Self:
        """Tally the readings in a span, as finely as its length allows."""
        return cls(span, Tally.of(readings.within(span), _cell_hours_for(span)))

    def as_text(self) -> str:
        """Return the stored form: the span, the length of a cell, and the packed tally."""
        edges = f"{self.span.start} {self.span.end}"
        if self.tally is None:
            return edges
        return f"{edges} {self.tally.hours} {_pack_tally(self.tally)}"


@lru_cache(maxsize=1024)
def read_seen(text: str) -> Seen:
    """Read what `Seen.as_text` wrote."""
    try:
        start, end, *tally_words = text.split()
        span = Window(*np.array([start, end]).astype(TIME))
        tally = _unpack_tally(*tally_words) if tally_words else None
        return Seen(span, tally)
    except (ValueError, TypeError, OverflowError, zlib.error, binascii.Error):
        raise InputError(
            "Its column seen is not as it was exported. Restore or empty it."
        ) from None


def _cell_hours_for(span: Window) -> int:
    """Choose the finest cell of which a span needs few enough, or else a day."""
    span_hours = (span.end - span.start) / HOUR
    for cell_hours in _CELL_HOURS:
        if span_hours <= cell_hours * _MOST_CELLS:
            return cell_hours
    return HOURS_A_DAY


def _pack_tally(tally: Tally) -> str:
    """Write a tally's columns end to end as decimal numbers, compressed and in base 64."""
    # Differences are small numbers, which pack well.
    cell_steps = np.diff(tally.cell, prepend=0)
    low_steps = np.diff(tally.low, prepend=0)
    spread = tally.high - tally.low
    excess = tally.total - tally.count * tally.low
    numbers = np.concatenate([cell_steps, tally.sampled, tally.count, low_steps, spread, excess])
    text = " ".join(map(str, numbers.tolist()))
    return base64.b64encode(zlib.compress(text.encode())).decode()


def _unpack_tally(hours: str, packed: str) -> Tally:
    """Read what `_pack_tally` wrote, for cells that are so many hours long."""
    unpacker = zlib.decompressobj()
    numbers = unpacker.decompress(base64.b64decode(packed), _MOST_UNPACKED_BYTES).split()
    columns = np.array(numbers, np.int64).reshape(_STORED_COLUMNS, -1)
    cell_steps, sampled, count, low_steps, spread, excess = columns
    if not unpacker.eof or int(hours) not in _CELL_HOURS or (count < 1).any():
        raise ValueError(hours)
    low = np.cumsum(low_steps)
    return Tally(
        hours=int(hours),
        cell=np.cumsum(cell_steps),
        sampled=sampled,
        count=count,
        low=low,
        high=low + spread,
        total=excess + count * low,
    )
