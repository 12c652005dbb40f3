"""Which readings are plausible, judged with no model of the sea."""

import math

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Floats
from sstcore.fitting.compiling import compiled, kernel

# A reading that only STANDS_OUT may be the top of a sharp afternoon peak.
PLAUSIBLE, STANDS_OUT, EXCURSION = range(3)

# A reading stands out if it is this many °C from the median of itself and so many on each side.
_STANDING_OUT = 1.0
_NEIGHBOURS = 4
# A jump is sudden if it exceeds both this, in °C over an hour, and so many typical steps.
_LEAST_JUMP = 0.35
_TYPICAL_STEPS = 5.0
# The typical step is the median of this many on each side.
_STEPS_AROUND = 12
# A burst has at most this many readings, and ends with at least this share of a sudden jump.
_LONGEST_BURST = 12
_LEAST_RETURN_SHARE = 0.6
# A step beside a jump that is over this share of it makes the jump part of a real peak.
_FLANK_SHARE = 0.35
# No sea jumps this far, in °C, and comes back within this many days.
_FAILURE_JUMP = 5.0
_LONGEST_FAILURE = 2.0
# The usual SST about a failure is the median of a sample of the readings on both sides.
_READINGS_AROUND = 300
_SAMPLE_SIZE = 50


@kernel
def screen(days: Floats, sst: Floats) -> NDArray[np.int8]:
    """Mark readings far from the median of nine, and runs that jump away and then jump back."""
    count = len(sst)
    verdicts = np.empty(count, np.int8)
    # Rounded, so that an added constant cannot decide a tie.
    given = sst
    sst = np.empty(count)
    for i in range(count):
        sst[i] = np.rint((given[i] - given[0]) * 1e6) / 1e6
    for i in range(count):
        first = max(i - _NEIGHBOURS, 0)
        last = min(i + _NEIGHBOURS + 1, count)
        above = below = 0
        for j in range(first, last):
            # The margin keeps rounding from deciding a step of exactly this size.
            above += sst[j] - sst[i] > _STANDING_OUT - 1e-9
            below += sst[i] - sst[j] > _STANDING_OUT - 1e-9
        verdicts[i] = PLAUSIBLE if 2 * max(above, below) < last - first else STANDS_OUT
    i = 1
    while i < count:
        if abs(sst[i] - sst[i - 1]) > _LEAST_JUMP:
            back = _return_from(days, sst, i)
            for j in range(i, back):
                verdicts[j] = EXCURSION
            i = back
        i += 1
    return verdicts


@compiled
def _return_from(days: Floats, sst: Floats, first: int) -> int:
    """Find the reading that jumps back from an excursion at `first`, or else give `first`."""
    jump = abs(sst[first] - sst[first - 1])
    if jump <= _least_jump(days, first):
        return first
    back = _end_of_failure(days, sst, first) if jump > _FAILURE_JUMP else first
    if back == first:
        back = _end_of_burst(days, sst, first)
    if back == first or jump <= _TYPICAL_STEPS * _typical_step(sst, first, back):
        return first
    return first if back > first + 1 and _is_peak(sst, first, back) else back


@compiled
def _end_of_burst(days: Floats, sst: Floats, first: int) -> int:
    """Find the reading that soon undoes the jump to `first`, or else give `first`."""
    jump = sst[first] - sst[first - 1]
    for back in range(first + 1, min(first + _LONGEST_BURST + 1, len(sst))):
        step = sst[back] - sst[back - 1]
        # The sea may move during a burst, so an equal jump back serves as well as the old level.
        undone = abs(sst[back] - sst[first - 1]) < abs(jump) / 2 or abs(step + jump) < abs(jump) / 3
        if undone and abs(step) > _LEAST_RETURN_SHARE * max(abs(jump), _least_jump(days, back)):
            return back
    return first


@compiled
def _end_of_failure(days: Floats, sst: Floats, first: int) -> int:
    """Find the reading that ends a sensor failure begun at `first`, or else give `first`."""
    before = sst[first - 1]
    for back in range(first + 1, len(sst)):
        if days[back] - days[first] > _LONGEST_FAILURE:
            break
        if abs(sst[back] - before) < _FAILURE_JUMP / 2:
            if abs(sst[back] - sst[back - 1]) < _FAILURE_JUMP:
                break
            if back - first <= _LONGEST_BURST:
                return back
            # Between two long failures, it is the good readings that look like the excursion.
            around = sst[max(first - _READINGS_AROUND, 0) : back + _READINGS_AROUND]
            usual = _median(around[:: 1 + len(around) // _SAMPLE_SIZE].copy())
            return back if abs(sst[first] - usual) > abs(before - usual) else first
    return first


@compiled
def _is_peak(sst: Floats, first: int, back: int) -> bool:
    """Tell whether steps like the jumps lie beside them, as on the flanks of afternoon warming."""
    entry = sst[first] - sst[first - 1]
    leaving = sst[back] - sst[back - 1]
    beside = max((sst[first + 1] - sst[first]) / entry, (sst[back - 1] - sst[back - 2]) / leaving)
    if first > 1 and back + 1 < len(sst):
        outside = min(
            (sst[first - 1] - sst[first - 2]) / entry, (sst[back + 1] - sst[back]) / leaving
        )
        beside = max(beside, outside)
    return beside > _FLANK_SHARE


@compiled
def _least_jump(days: Floats, at: int) -> float:
    """Give the least sudden jump to a reading, in °C. It grows as the root of the hours passed."""
    return _LEAST_JUMP * math.sqrt(max(24 * (days[at] - days[at - 1]), 1.0))


@compiled
def _typical_step(sst: Floats, first: int, back: int) -> float:
    """Give the median step between readings on either side of an excursion."""
    steps = np.empty(2 * _STEPS_AROUND)
    count = 0
    for distance in range(1, _STEPS_AROUND + 1):
        for i in (first - distance, back + distance):
            if 0 < i < len(sst):
                steps[count] = abs(sst[i] - sst[i - 1])
                count += 1
    return _median(steps[:count]) if count else 0.0


@compiled
def _median(values: Floats) -> float:
    """Sort in place and give the middle value. NumPy's median takes Numba seconds to compile."""
    for i in range(1, len(values)):
        value = values[i]
        while i and values[i - 1] > value:
            values[i] = values[i - 1]
            i -= 1
        values[i] = value
    middle: float = values[len(values) // 2]
    return middle
