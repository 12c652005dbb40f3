"""An offset that comes between one reading and the next.

A drifter moves with the water, so it crosses a front over several readings, among eddies. A jump
is a failure in one of three cases: a second jump undoes it, it parts a short time on deck from the
rest of the record, or it is large and lasts.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sstcore.qc.detectors._fronts import typical_front
from sstcore.qc.detectors._record import DRY, STEP, Finding, Record, confidence_for

# Any jump
# The smallest that is looked at, and one that is beyond most fronts.
_SMALLEST_JUMP_CELSIUS = 1.0
_LARGE_JUMP_CELSIUS = 1.8
# Its background is the range of this many readings before it or after it, whichever is larger.
_SIDE_READINGS = 4
# It is sharp, or very sharp, if it is this many times its background, and its two readings are
# no further apart than this.
_SHARP_RATIO = 2
_VERY_SHARP_RATIO = 4
_LONGEST_INTERVAL_HOURS = 8
# Its confidence passes one half beyond this size, and this many times its background.
_CONFIDENT_CELSIUS = 1.5
_CONFIDENT_RATIO = 3
# It has a front's shoulders if, with its sides, the change is this many times its own.
_SHOULDER_RATIO = 1.15
# The water around it is judged over this time on each side.
_CONTEXT_HOURS = 72
# The more data a step condemns, the larger it must be. Beyond this time it must be these many
# times the record's own fronts: the first if it is undone, and the second if it is not.
_BRIEF_HOURS = 48
_FRONTS_IF_UNDONE = 1.2
_FRONTS_IF_LASTING = 2.0

# A jump that is undone
# The jump back is sought among this many of the following jumps.
_JUMPS_AHEAD = 7
# A patch of warm water, or a run of spikes, is over within hours.
_SHORTEST_OFFSET_HOURS = 12
# The smaller of the two is at least the first share of the larger. They match from the second.
_LEAST_RETURN_SHARE = 0.55
_MATCHING_SHARE = 0.75
# They come within the first time of each other, or the second if both are large.
_SOON_DAYS = 15
_LONGEST_OFFSET_DAYS = 365
# In patchy water, such as on a shelf, jumps nearly as large come every few days. It is patchy if
# the jumps over this share of the smaller outnumber this count, plus one for each such period.
_RIVAL_SHARE = 0.4
_MOST_RIVAL_JUMPS = 6
_DAYS_PER_RIVAL_JUMP = 3

# A jump to or from the deck
# The time on deck lies within these bounds, and holds this many readings or more, but under this
# share of them all.
_SHORTEST_ON_DECK_HOURS = 1
_LONGEST_ON_DECK_HOURS = 48
_FEWEST_ON_DECK_READINGS = 3
_MOST_ON_DECK_SHARE = 0.25
# The deck differs from the water by this much, and the jump is this many times the water's range.
_DECK_CONTRAST_CELSIUS = 2
_DECK_RATIO = 5

# A jump that lasts
# The medians of the water around it differ by between these shares of it.
_LEAST_HELD_SHARE = 0.7
_MOST_HELD_SHARE = 1.3
# The earlier side is the wrong one if it is further from the climatology by this share of it.
_WRONG_BEFORE_SHARE = 0.8
# Unless it is brief, it is also this share of the climatology's range nearby.
_CLIMATOLOGY_RANGE_SHARE = 0.5
# With no jump back, a front is always possible.
_LASTING_CONFIDENCE_FACTOR = 0.8


@dataclass(frozen=True)
class _Jump:
    """A change of `size` °C from the reading at `row` to the next.

    `range_before` and `range_after` are those of the few readings on each side, in °C.
    """

    row: int
    size: float
    interval_hours: float
    range_before: float
    range_after: float

    @property
    def background(self) -> float:
        """The larger of the two ranges."""
        return max(self.range_before, self.range_after)

    @property
    def confidence(self) -> float:
        by_size = confidence_for(abs(self.size), _CONFIDENT_CELSIUS)
        by_sharpness = confidence_for(abs(self.size), _CONFIDENT_RATIO * self.background)
        return min(by_size, by_sharpness)

    def is_sharp(self, ratio: float) -> bool:
        """Say whether it is quick, and more than `ratio` times its background."""
        is_quick = self.interval_hours <= _LONGEST_INTERVAL_HOURS
        return is_quick and abs(self.size) > ratio * self.background


def find(record: Record) -> Iterator[Finding]:
    """Find the offsets between pairs of jumps, and then judge each jump that is left over."""
    jumps = _jumps(record)
    paired_rows: set[int] = set()
    for jump, back in _cancelling_pairs(jumps, record):
        if paired_rows & {jump.row, back.row}:
            continue
        paired_rows |= {jump.row, back.row}
        hours = record.hours_between(jump.row, back.row)
        if back.row - jump.row > _SIDE_READINGS and hours >= _SHORTEST_OFFSET_HOURS:
            evidence = (
                f"It jumps by {jump.size:+.1f} °C between two readings, and by "
                f"{back.size:+.1f} °C {record.duration_text(jump.row, back.row)} later."
            )
            confidence = min(jump.confidence, back.confidence)
            yield Finding(jump.row + 1, back.row, STEP, evidence, confidence)

    for jump in jumps:
        if jump.row in paired_rows:
            continue
        finding = _time_on_deck(jump, record) or _lasting_offset(jump, record)
        if finding:
            yield finding


def _jumps(record: Record) -> list[_Jump]:
    """List the changes between successive readings that are large enough to look at."""
    padded = np.pad(record.despiked, _SIDE_READINGS, "edge")
    # Range i is that of the readings just before row i.
    ranges = np.ptp(sliding_window_view(padded, _SIDE_READINGS), axis=1)
    sizes = np.diff(record.despiked)
    intervals = np.diff(record.hours)
    return [
        _Jump(row, sizes[row], intervals[row], ranges[row + 1], ranges[row + 1 + _SIDE_READINGS])
        for row in np.flatnonzero(np.abs(sizes) >= _SMALLEST_JUMP_CELSIUS).tolist()
    ]


def _cancelling_pairs(jumps: list[_Jump], record: Record) -> list[tuple[_Jump, _Jump]]:
    """Pair each jump with every later one that undoes it, the closest pairs first."""
    pairs = []
    for number, jump in enumerate(jumps):
        for back in jumps[number + 1 : number + 1 + _JUMPS_AHEAD]:
            if _undoes(jump, back, record):
                pairs.append((jump, back))
    return sorted(pairs, key=lambda pair: pair[1].row - pair[0].row)


def _undoes(jump: _Jump, back: _Jump, record: Record) -> bool:
    """Say whether two jumps are the start and end of one offset.

    Two sharp fronts can cancel by chance, the more so the smaller and further apart they are.
    """
    smaller, larger = sorted((abs(jump.size), abs(back.size)))
    if jump.size * back.size > 0 or smaller < _LEAST_RETURN_SHARE * larger:
        return False
    days = record.hours_between(jump.row, back.row) / 24
    if _count_rivals(jump, back, record) > _MOST_RIVAL_JUMPS + days / _DAYS_PER_RIVAL_JUMP:
        return False
    if _has_shoulders(jump, record) and _has_shoulders(back, record):
        return False
    if record.hours_between(jump.row + 1, back.row) > _BRIEF_HOURS:
        front = typical_front(record, jump.row, back.row, suspects=(jump.row, back.row))
        if larger < _FRONTS_IF_UNDONE * front:
            return False

    if larger >= _LARGE_JUMP_CELSIUS and days <= _SOON_DAYS:
        one_is_sharp = jump.is_sharp(_SHARP_RATIO) or back.is_sharp(_SHARP_RATIO)
        both_stand_out = abs(jump.size) > jump.background and abs(back.size) > back.background
        return one_is_sharp and both_stand_out
    longest_days = _LONGEST_OFFSET_DAYS if smaller >= _LARGE_JUMP_CELSIUS else _SOON_DAYS
    return (
        days <= longest_days
        and smaller > _MATCHING_SHARE * larger
        and jump.is_sharp(_VERY_SHARP_RATIO)
        and back.is_sharp(_VERY_SHARP_RATIO)
    )


def _count_rivals(jump: _Jump, back: _Jump, record: Record) -> int:
    """Count the changes of comparable size between and around two jumps, those two included."""
    start = record.row_from(jump.row, -_CONTEXT_HOURS)
    end = record.row_from(back.row, _CONTEXT_HOURS)
    changes = np.abs(np.diff(record.despiked[start:end]))
    return int(np.sum(changes > _RIVAL_SHARE * min(abs(jump.size), abs(back.size))))


def _time_on_deck(jump: _Jump, record: Record) -> Finding | None:
    """Find a short time on deck at either end of the record.

    A buoy that is switched on aboard, or taken out, changes at once to or from calm water.
    """
    if _is_on_deck(record, jump, 0, jump.row, jump.row + 1, jump.range_after):
        first, last = 0, jump.row
        side = "before"
        reports = "begin"
    elif _is_on_deck(record, jump, jump.row + 1, record.count - 1, jump.row, jump.range_before):
        first, last = jump.row + 1, record.count - 1
        side = "after"
        reports = "stop"
    else:
        return None
    evidence = (
        f"Probably on deck {side} its time at sea: it changes by {jump.size:+.1f} °C "
        f"between two readings, {record.duration_text(first, last)} from where its "
        f"reports {reports}."
    )
    confidence = confidence_for(abs(jump.size), _DECK_CONTRAST_CELSIUS)
    return Finding(first, last, DRY, evidence, confidence)


def _is_on_deck(
    record: Record, jump: _Jump, first: int, last: int, water_row: int, water_range: float
) -> bool:
    """Say whether the rows on one side of a jump are few, and unlike the water on its other."""
    has_few_rows = _FEWEST_ON_DECK_READINGS - 1 <= last - first < _MOST_ON_DECK_SHARE * record.count
    hours = record.hours_between(first, last)
    if not (has_few_rows and _SHORTEST_ON_DECK_HOURS <= hours < _LONGEST_ON_DECK_HOURS):
        return False
    contrast = abs(np.median(record.sst[first : last + 1]) - record.despiked[water_row])
    least_jump = max(_DECK_CONTRAST_CELSIUS, _DECK_RATIO * water_range)
    return bool(contrast > _DECK_CONTRAST_CELSIUS and abs(jump.size) > least_jump)


def _lasting_offset(jump: _Jump, record: Record) -> Finding | None:
    """Find an offset with no jump back, which runs to one end of the record."""
    size = abs(jump.size)
    if size < _LARGE_JUMP_CELSIUS or not jump.is_sharp(_VERY_SHARP_RATIO):
        return None
    split = jump.row + 1
    if _has_shoulders(jump, record) or min(split, record.count - split) < 2 * _SIDE_READINGS:
        return None
    before = slice(record.row_from(jump.row, -_CONTEXT_HOURS), split)
    after = slice(split, record.row_from(jump.row, _CONTEXT_HOURS) + 1)
    held_share = (np.median(record.sst[after]) - np.median(record.sst[before])) / jump.size
    if not _LEAST_HELD_SHARE < held_share < _MOST_HELD_SHARE:
        return None

    if _is_wrong_before(record, before, after, size):
        first, last = 0, jump.row
        outcome = "towards the climatology"
    else:
        first, last = split, record.count - 1
        outcome = "and does not come back"
    if record.hours_between(first, last) > _BRIEF_HOURS:
        front = typical_front(record, jump.row, jump.row, suspects=(jump.row,))
        by_climatology = _CLIMATOLOGY_RANGE_SHARE * record.climatology_range[jump.row]
        if size < np.fmax(_FRONTS_IF_LASTING * front, by_climatology):
            return None
    evidence = f"It jumps by {jump.size:+.1f} °C between two readings, {outcome}."
    confidence = _LASTING_CONFIDENCE_FACTOR * jump.confidence
    return Finding(first, last, STEP, evidence, confidence, unconfirmed=True)


def _is_wrong_before(record: Record, before: slice, after: slice, size: float) -> bool:
    """Say whether a jump of `size` °C brings the readings clearly closer to the climatology."""
    anomaly = record.sst - record.climatology_sst
    if np.isnan(anomaly[before]).all() or np.isnan(anomaly[after]).all():
        return False
    anomaly_before = abs(np.nanmedian(anomaly[before]))
    anomaly_after = abs(np.nanmedian(anomaly[after]))
    return bool(anomaly_before > anomaly_after + _WRONG_BEFORE_SHARE * size)


def _has_shoulders(jump: _Jump, record: Record) -> bool:
    """Say whether smaller changes lead up to a jump or carry it on, as even at a sharp front."""
    sst = record.despiked[max(jump.row - _SIDE_READINGS, 0) : jump.row + _SIDE_READINGS + 2]
    return bool((sst[-1] - sst[0]) / jump.size > _SHOULDER_RATIO)
