"""An offset that comes between one reading and the next.

A drifter moves with the water, so it crosses a front over several readings, among eddies.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sstcore.qc.detectors._fronts import typical_front
from sstcore.qc.detectors._record import DRY, STEP, Finding, Record, confidence_for

_SMALLEST, _BEYOND_MOST_FRONTS = 1.0, 1.8
_SIDE = 4
_LONGEST_WAIT_HOURS = 8
_ON_DECK_HOURS = 48
# The more data a step condemns, the larger it must be. Beyond this many hours it must be these
# many times the record's own fronts: the first if it is undone, and the second if it is not.
_BRIEF_HOURS = 48
_FRONTS_IF_UNDONE = 1.2
_FRONTS_IF_LASTING = 2.0
# One that lasts must also be this share of the climatology's range nearby.
_SPREAD_SHARE = 0.5


@dataclass(frozen=True)
class _Jump:
    """Just after observation `at`. `unrest` is the range of the readings before and after it."""

    at: int
    size: float
    wait: float
    unrest: tuple[float, float]

    @property
    def confidence(self) -> float:
        return min(confidence_for(abs(self.size), each) for each in (1.5, 3 * max(self.unrest)))

    def is_clean(self, ratio: float) -> bool:
        return self.wait <= _LONGEST_WAIT_HOURS and abs(self.size) > ratio * max(self.unrest)


def _jumps(record: Record) -> list[_Jump]:
    level = record.despiked
    ranges = np.ptp(sliding_window_view(np.pad(level, _SIDE, "edge"), _SIDE), axis=1)
    sizes, waits = np.diff(level), np.diff(record.hours)
    return [
        _Jump(at, sizes[at], waits[at], (ranges[at + 1], ranges[at + 1 + _SIDE]))
        for at in np.flatnonzero(np.abs(sizes) >= _SMALLEST).tolist()
    ]


def find(record: Record) -> Iterator[Finding]:
    jumps = _jumps(record)
    paired: set[int] = set()
    pairs = [
        (jump, back)
        for number, jump in enumerate(jumps)
        for back in jumps[number + 1 : number + 8]
        if _undoes(jump, back, record)
    ]
    for jump, back in sorted(pairs, key=lambda pair: pair[1].at - pair[0].at):
        if paired & {jump.at, back.at}:
            continue
        paired |= {jump.at, back.at}
        # A patch of warm water, or a run of spikes, is over within hours.
        if back.at - jump.at > _SIDE and record.lasting(jump.at, back.at) >= 12:
            yield Finding(
                jump.at + 1, back.at, STEP,
                f"It jumps by {jump.size:+.1f} °C between two readings, and by "
                f"{back.size:+.1f} °C {record.duration(jump.at, back.at)} later.",
                min(jump.confidence, back.confidence),
            )  # fmt: skip
    for jump in jumps:
        if jump.at not in paired and (found := _at_an_end(jump, record) or _lasting(jump, record)):
            yield found


def _undoes(jump: _Jump, back: _Jump, record: Record) -> bool:
    """Two sharp fronts can cancel by chance, the more so the smaller and further apart they are."""
    pair, days = (jump, back), record.lasting(jump.at, back.at) / 24
    small, large = sorted(abs(each.size) for each in pair)
    if jump.size * back.size > 0 or small < 0.55 * large:
        return False
    # In patchy water, such as on a shelf, jumps nearly as large come every few days.
    around = slice(
        record.index(record.hours[jump.at] - 72), record.index(record.hours[back.at] + 72)
    )
    if np.sum(np.abs(np.diff(record.despiked[around])) > 0.4 * small) > 6 + days / 3:
        return False
    if all(_has_shoulders(each, record) for each in pair):
        return False
    is_long = record.lasting(jump.at + 1, back.at) > _BRIEF_HOURS
    if is_long and large < _FRONTS_IF_UNDONE * typical_front(
        record, jump.at, back.at, (jump.at, back.at)
    ):
        return False
    if large >= _BEYOND_MOST_FRONTS and days <= 15:
        return any(each.is_clean(2) for each in pair) and all(
            abs(each.size) > max(each.unrest) for each in pair
        )
    soon_enough = days <= (365 if small >= _BEYOND_MOST_FRONTS else 15)
    return soon_enough and small > 0.75 * large and all(each.is_clean(4) for each in pair)


def _at_an_end(jump: _Jump, record: Record) -> Finding | None:
    """A buoy that is switched on aboard, or taken out, changes at once to or from calm water."""
    ends = (
        (0, jump.at, jump.unrest[1], "before"),
        (jump.at + 1, record.count - 1, jump.unrest[0], "after"),
    )
    for first, last, unrest, side in ends:
        brief = (
            2 <= last - first < record.count / 4
            and 1 <= record.lasting(first, last) < _ON_DECK_HOURS
        )
        water = record.despiked[jump.at + (side == "before")]
        apart = brief and abs(np.median(record.sst[first : last + 1]) - water) > 2
        if apart and abs(jump.size) > max(2, 5 * unrest):
            return Finding(
                first, last, DRY,
                f"Probably on deck {side} its time at sea: it changes by {jump.size:+.1f} °C "
                f"between two readings, {record.duration(first, last)} from where its "
                f"reports {'begin' if side == 'before' else 'stop'}.",
                confidence_for(abs(jump.size), 2),
            )  # fmt: skip
    return None


def _lasting(jump: _Jump, record: Record) -> Finding | None:
    """With no jump back, the offset must hold, and the side further from climatology is wrong."""
    if abs(jump.size) < _BEYOND_MOST_FRONTS or not jump.is_clean(4) or _has_shoulders(jump, record):
        return None
    hour, split = record.hours[jump.at], jump.at + 1
    near = slice(record.index(hour - 72), split), slice(split, record.index(hour + 72) + 1)
    before, after = (np.median(record.sst[side]) for side in near)
    if min(split, record.count - split) < 2 * _SIDE or not 0.7 < (after - before) / jump.size < 1.3:
        return None
    anomaly = record.sst - record.usual
    wrong_before = False
    if not any(np.isnan(anomaly[side]).all() for side in near):
        earlier, later = (abs(np.nanmedian(anomaly[side])) for side in near)
        wrong_before = bool(earlier > later + 0.8 * abs(jump.size))
    first, last = (0, jump.at) if wrong_before else (split, record.count - 1)
    if record.lasting(first, last) > _BRIEF_HOURS:
        fronts = _FRONTS_IF_LASTING * typical_front(record, jump.at, jump.at, (jump.at,))
        if abs(jump.size) < np.fmax(fronts, _SPREAD_SHARE * record.spread[jump.at]):
            return None
    change = "towards the climatology" if wrong_before else "and does not come back"
    evidence = f"It jumps by {jump.size:+.1f} °C between two readings, {change}."
    # With no jump back, a front is always possible.
    return Finding(first, last, STEP, evidence, 0.8 * jump.confidence, unconfirmed=True)


def _has_shoulders(jump: _Jump, record: Record) -> bool:
    """Even a sharp front is approached and left by smaller changes in the same direction."""
    level = record.despiked[max(jump.at - _SIDE, 0) : jump.at + _SIDE + 2]
    return bool((level[-1] - level[0]) / jump.size > 1.15)
