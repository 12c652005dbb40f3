"""The compiled estimator: find each window, widen it as needed, and solve 16 fits at a time."""

import math
from typing import Any

import numpy as np
from numpy import uint64

from sstcore.fitting.compiling import (
    LANES,
    Block,
    compiled,
    get_lane,
    kernel,
    set_lane,
    spread,
    stack_block,
)
from sstcore.fitting.lowess._algebra import (
    bilinear,
    invert,
    invert_factor,
    judge_condition,
    solve,
    trace_of_product,
)
from sstcore.fitting.lowess._hopeless import hopeless_widths
from sstcore.fitting.lowess._moments import (
    BASELINE,
    CENTRE,
    HALF_WIDTH,
    MICROSECONDS_PER_DAY,
    normal_equations,
    scatter,
)

_HOUR = MICROSECONDS_PER_DAY / 24
_WIDEST = 2 * MICROSECONDS_PER_DAY

# Rows of the output. The three gains are eᵀR⁻¹SR⁻¹e; the m coefficients come last.
TOTAL, N_OBS, BANDWIDTH, DOF, SQUARES, GAIN, GAIN1, GAIN2, COEFFICIENTS = range(9)
# A row of the kernel's findings that lies beyond the output's.
_VERDICT = COEFFICIENTS + 16


@kernel
def tabulate_waves(time: Any, waves: Any) -> None:
    """Fill each row with 1, cos θ, sin θ, cos 2θ, …, where θ is the time of day."""
    for i in range(len(time)):
        days = time[i] / MICROSECONDS_PER_DAY
        of_day = time[i] - math.floor(days) * MICROSECONDS_PER_DAY
        angle = of_day * (2 * math.pi / MICROSECONDS_PER_DAY)
        cos, sin = math.cos(angle), math.sin(angle)
        real, imaginary = cos, sin
        waves[i, 0] = 1.0
        for k in range(1, waves.shape[1] - 1, 2):
            waves[i, k], waves[i, k + 1] = real, imaginary
            real, imaginary = real * cos - imaginary * sin, imaginary * cos + real * sin
        waves[i, waves.shape[1] - 1] = 0.0


@compiled
def _describe(
    record: Any,
    order: int,
    harmonics: int,
    first: int,
    last: int,
    window: Block,
    phases: Block,
    inverse_factor: Block,
    coefficients: Block,
    found: Block,
) -> None:
    """Add the terms of the uncertainty, and the coefficients in the published basis, to `found`."""
    size = order + 1 + 2 * harmonics
    second, inverse = stack_block(16), stack_block(16)
    total, squares = scatter(record, order, harmonics, first, last, window, coefficients, second)
    invert(inverse_factor, size, inverse)
    found[DOF] = total - trace_of_product(inverse, second, size)
    found[SQUARES] = squares
    steady, daily = stack_block(1), stack_block(1)
    for k in range(size):
        steady[k] = inverse[k, 0]
        daily[k] = phases[k - order] if k > order else spread(0.0)
    solve(inverse_factor, size, daily)
    found[GAIN1] = bilinear(second, size, steady, steady)
    found[GAIN2] = bilinear(second, size, daily, daily)
    for k in range(size):
        daily[k] += steady[k]
    found[GAIN] = bilinear(second, size, daily, daily)
    for p in range(order + 1):
        found[COEFFICIENTS + p] = coefficients[p]
    found[COEFFICIENTS] += window[BASELINE]
    for k in range(1, 2 * harmonics, 2):
        a, b = coefficients[order + k], coefficients[order + k + 1]
        found[COEFFICIENTS + order + k] = a * phases[k] + b * phases[k + 1]
        found[COEFFICIENTS + order + k + 1] = b * phases[k] - a * phases[k + 1]


@kernel
def estimate(
    record: Any,
    live: Any,
    scores: Any,
    order: int,
    harmonics: int,
    bandwidth: float,
    targets: Any,
    target_waves: Any,
    begin: int,
    end: int,
    out: Any,
) -> None:
    """Estimate at the sorted `targets[begin:end]`, leaving `out` alone where no bandwidth serves.

    `record` is (time, sst, robust weight, waves), with times in microseconds. `live[i]` counts the
    observations before i that have weight, and `scores` are the `failure_scores`. An `out` of one
    row asks for the total alone.
    """
    time, sst, robust, _ = record
    size, count = order + 1 + 2 * harmonics, end - begin
    # Unsigned indices spare Numba's test for negative ones.
    waiting, widths = np.empty(count, uint64), np.empty(count)
    firsts, lasts = np.empty(count, np.int64), np.empty(count, np.int64)
    hopeless = np.zeros(count, np.int64)
    centres, waves = targets[begin:end], target_waves[begin:end]
    first = last = _first_after(time, centres[0] - bandwidth)
    for j in range(uint64(count)):
        while first < len(time) and time[uint64(first)] <= centres[j] - bandwidth:
            first += 1
        while last < len(time) and time[uint64(last)] < centres[j] + bandwidth:
            last += 1
        waiting[j], widths[j], firsts[j], lasts[j] = j, bandwidth, first, last
        if len(scores):
            hopeless[j] = hopeless_widths(scores, time, robust, centres[j], first)

    window, phases, found = stack_block(1), stack_block(1), stack_block(2)
    matrix, inverse_factor, coefficients = stack_block(16), stack_block(16), stack_block(1)
    while count:
        # Widen each window until it holds enough observations; drop those that never will.
        kept = 0
        for j in waiting[:count]:
            centre, width, first, last = centres[j], widths[j], firsts[j], lasts[j]
            while width < _WIDEST:
                ruled_out = hopeless[j] & 1
                hopeless[j] >>= 1
                if width > bandwidth and not ruled_out:
                    while first > 0 and time[first - 1] > centre - width:
                        first -= 1
                    while last < len(time) and time[last] < centre + width:
                        last += 1
                if not ruled_out and live[uint64(last)] - live[uint64(first)] >= size:
                    widths[j], firsts[j], lasts[j] = width, first, last
                    waiting[uint64(kept)] = j
                    kept += 1
                    break
                width += _HOUR

        count = position = 0
        while position < kept:
            # Take neighbours while their windows overlap enough to share one sweep.
            first, last = firsts[waiting[position]], lasts[waiting[position]]
            reach = 3 * (last - first) + 2 * LANES
            used = 1
            while used < LANES and position + used < kept:
                j = waiting[uint64(position + used)]
                if lasts[j] - first > reach:
                    break
                first, last = min(first, firsts[j]), max(last, lasts[j])
                used += 1
            for index in range(LANES):
                j = waiting[uint64(position + min(index, used - 1))]
                # Fitting departures from a value in the window makes a flat window exactly flat.
                anchor = firsts[j]
                while robust[uint64(anchor)] == 0.0:
                    anchor += 1
                set_lane(window, CENTRE, index, centres[j])
                set_lane(window, HALF_WIDTH, index, widths[j])
                set_lane(window, BASELINE, index, sst[uint64(anchor)])
                for k in range(1, 2 * harmonics + 1, 2):
                    set_lane(phases, k, index, waves[j, uint64(k)])
                    set_lane(phases, k + 1, index, waves[j, uint64(k + 1)])

            normal_equations(record, order, harmonics, first, last, window, matrix, coefficients)
            inverse_trace = invert_factor(matrix, size, inverse_factor)
            found[_VERDICT] = judge_condition(matrix, inverse_factor, inverse_trace, size)
            solve(inverse_factor, size, coefficients)
            total = window[BASELINE] + coefficients[0]
            for k in range(1, 2 * harmonics + 1):
                total += coefficients[order + k] * phases[k]
            found[TOTAL] = total

            described = False
            for index in range(used):
                j = waiting[uint64(position + index)]
                if get_lane(found, _VERDICT, index) < 0.0:
                    widths[j] += _HOUR
                    waiting[count] = j
                    count += 1
                    continue
                column = uint64(begin) + j
                if len(out) > 1:
                    if not described:
                        _describe(
                            record, order, harmonics, first, last,
                            window, phases, inverse_factor, coefficients, found,
                        )  # fmt: skip
                        described = True
                    out[N_OBS, column] = live[uint64(lasts[j])] - live[uint64(firsts[j])]
                    out[BANDWIDTH, column] = widths[j] / MICROSECONDS_PER_DAY
                    for row in range(DOF, len(out)):
                        out[uint64(row), column] = get_lane(found, row, index)
                out[TOTAL, column] = get_lane(found, TOTAL, index)
            position += used


@compiled
def _first_after(time: Any, moment: float) -> int:
    low, high = 0, len(time)
    while low < high:
        middle = (low + high) // 2
        if time[middle] <= moment:
            low = middle + 1
        else:
            high = middle
    return low
