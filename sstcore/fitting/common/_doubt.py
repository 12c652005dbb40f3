"""Hold each estimate against the readings around it. The paper's flags never look at those."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Floats, Mask, Times
from sstcore.fitting.common._screen import EXCURSION, PLAUSIBLE, screen
from sstcore.fitting.compiling import compiled, kernel

OUTSIDE, UNSUPPORTED, REJECTED, ASTRAY, CANCELLING = 1, 2, 4, 8, 16
REASONS = {
    OUTSIDE: "outside_nearby_readings",
    UNSUPPORTED: "poorly_supported_in_gap",
    REJECTED: "nearby_readings_mostly_rejected",
    ASTRAY: "far_from_nearest_readings",
    CANCELLING: "parts_cancel",
}

# Hours either side of an estimate: where readings bound it, where they are counted, and where one
# must lie for it not to be in a gap.
RANGE_HOURS, COUNT_HOURS, GAP_HOURS = 12, 3, 2
# °C. The margin keeps rounding from deciding an estimate that is just this far outside.
BEYOND_RANGE, BEYOND_LINE, LARGEST_ERROR = 1 - 1e-9, 0.5, 0.5
_FEWEST_REJECTED = 3
# Compiled code takes times as microseconds.
_Clock = NDArray[np.int64]
_HOUR = 3_600_000_000


class Evidence(NamedTuple):
    """What the readings say at some times.

    `low` and `high` bound the plausible ones within `RANGE_HOURS`. `line` joins the believed ones,
    of which the nearest is `nearest` hours away. Of those `counted` within `COUNT_HOURS`, so many
    are `rejected`.
    """

    low: Floats
    high: Floats
    line: Floats
    nearest: Floats
    counted: Floats
    rejected: Floats


class Witnesses:
    """One record's readings, and how far each can be believed."""

    def __init__(self, time: Times, sst: Floats, weight: Floats) -> None:
        clock, sst = time.astype(np.int64), np.array(sst)
        verdicts = screen((clock - clock[0]) / (24 * _HOUR), sst)
        self.plausible, kept = verdicts == PLAUSIBLE, (weight > 0) & (verdicts != EXCURSION)
        believed = self.plausible | kept
        self._record = (
            clock[believed],
            sst[believed],
            self.plausible[believed],
            clock,
            clock[~kept],
        )

    def doubt(self, at: Times, estimates: dict[str, Any]) -> NDArray[np.int8]:
        """The bits of `REASONS` that hold at each sorted time; 0 where there is no estimate."""
        doubt = np.zeros(len(at), np.int8)
        sst, sst1, error = (estimates[name] for name in ("sst", "sst1", "err_sst"))
        _judge(self._record, at.astype(np.int64), sst, sst1, error, doubt, np.empty((0, 0)))
        return doubt

    def evidence(self, at: Times) -> Evidence:
        """`at` must be sorted."""
        found, unused = np.empty((len(Evidence._fields), len(at))), np.zeros(len(at))
        doubt = np.zeros(len(at), np.int8)
        _judge(self._record, at.astype(np.int64), unused, unused, unused, doubt, found)
        return Evidence(*found)


@kernel
def _judge(
    record: Any,
    at: _Clock,
    sst: Floats,
    sst1: Floats,
    error: Floats,
    doubt: NDArray[np.int8],
    found: Floats,
) -> None:
    """Set `doubt`, and the `Evidence` too if `found` has rows for it."""
    time, readings, plausible, all_times, rejected_times = record
    after = first = last = 0
    for k in range(len(at)):
        if np.isnan(sst[k]):
            continue
        while after < len(time) and time[after] < at[k]:
            after += 1
        while first < len(rejected_times) and rejected_times[first] < at[k] - COUNT_HOURS * _HOUR:
            first += 1
        while last < len(rejected_times) and rejected_times[last] <= at[k] + COUNT_HOURS * _HOUR:
            last += 1
        low = high = line = np.nan
        nearest, count, rejected = np.inf, 0, last - first
        if len(time):
            left, right = max(after - 1, 0), min(after, len(time) - 1)
            since, until = abs(at[k] - time[left]), abs(time[right] - at[k])
            along = since / (since + until) if right > left else 0.0
            line = readings[left] + along * (readings[right] - readings[left])
            near, nearest = left if since < until else right, min(since, until) / _HOUR
            # One reading close to the estimate settles it, which spares nearly every search.
            low = high = readings[near]
            settled = max(abs(sst[k] - low), abs(sst1[k] - low)) <= BEYOND_RANGE
            if len(found) or not (settled and plausible[near] and nearest < RANGE_HOURS):
                low, high = _range_near(time, readings, plausible, after, at[k])
        if len(found) or rejected >= _FEWEST_REJECTED:
            count = _count_before(all_times, at[k] + COUNT_HOURS * _HOUR + 1)
            count -= _count_before(all_times, at[k] - COUNT_HOURS * _HOUR)
        if len(found):
            found[0, k], found[1, k], found[2, k], found[3, k] = low, high, line, nearest
            found[4, k], found[5, k] = count, rejected

        astray, in_gap = abs(sst[k] - line) > BEYOND_LINE, nearest > GAP_HOURS
        if max(low - sst[k], sst[k] - high) > BEYOND_RANGE:
            doubt[k] |= OUTSIDE
        elif max(low - sst1[k], sst1[k] - high) > BEYOND_RANGE:
            doubt[k] |= CANCELLING
        if np.isnan(low) or (in_gap and (astray or error[k] > LARGEST_ERROR)):
            doubt[k] |= UNSUPPORTED
        if rejected >= _FEWEST_REJECTED and 2 * rejected > count:
            doubt[k] |= REJECTED
        if astray and not in_gap:
            doubt[k] |= ASTRAY


@compiled
def _range_near(
    time: _Clock, sst: Floats, usable: Mask, after: int, at: int
) -> tuple[float, float]:
    """The least and greatest usable reading within `RANGE_HOURS`, or NaN."""
    low, high = np.inf, -np.inf
    for i, direction in ((after - 1, -1), (after, 1)):
        while 0 <= i < len(time) and abs(time[i] - at) < RANGE_HOURS * _HOUR:
            if usable[i]:
                low, high = min(low, sst[i]), max(high, sst[i])
            i += direction
    return (low, high) if low <= high else (np.nan, np.nan)


@compiled
def _count_before(time: _Clock, moment: int) -> int:
    low, high = 0, len(time)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if time[middle] < moment else (low, middle)
    return low
