"""The compiled estimator: find each window, widen it as needed, and solve 16 fits at a time.

Each of the 16 lanes of a number belongs to one fit. The symbols are those of docs/method.md:
R = XᵀWX, S = XᵀW²X, and a fit has m = P + 1 + 2N coefficients. Times are in microseconds.
Indices are made unsigned where speed matters, which spares Numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from sstcore.basics import Floats
from sstcore.fitting.compiling import (
    LANES,
    Block,
    compiled,
    get_lane,
    if_less,
    kernel,
    set_lane,
    spread,
    stack_block,
    sum_lanes,
)
from sstcore.fitting.estimates import MAX_BANDWIDTH
from sstcore.fitting.lowess._algebra import (
    MOST_COEFFICIENTS,
    REFUSED,
    bilinear,
    invert,
    invert_factor,
    judge_condition,
    solve,
    trace_of_product,
)
from sstcore.fitting.lowess._condition_bound import ill_conditioned_widths
from sstcore.fitting.lowess._moments import (
    BASELINE,
    CENTRE,
    EITHER,
    HALF_WIDTH,
    SUMS_ROWS,
    Record,
    add_readings,
    assemble_matrix,
    assemble_vector,
    count_sums,
    details_start,
    residual_squares,
    squares_place,
)
from sstcore.fitting.lowess._sliding import (
    FEWEST_READINGS,
    HELD_SIZE,
    WIDEST_GROUP,
    Edges,
    forget,
    slide,
)
from sstcore.fitting.lowess._waves import MICROSECONDS_PER_DAY, Model

_HOUR = MICROSECONDS_PER_DAY / 24
# A window whose half-width would reach this gives no estimate.
_WIDEST = MAX_BANDWIDTH * MICROSECONDS_PER_DAY
# Σw r² is Σw s² less what the fit explains, unless it is under this share of the terms. Then the
# difference has too few digits, and the residuals are summed one by one.
_LEAST_UNEXPLAINED = 1e-6

# Rows of the output. SQUARES is Σw r². The gains, eᵀR⁻¹SR⁻¹e, turn the error variance into the
# variances of the total, the non-diurnal part and the diurnal. The m coefficients come last.
TOTAL, N_OBS, BANDWIDTH, DOF, SQUARES, GAIN, GAIN1, GAIN2, COEFFICIENTS = range(9)
# A `results` block has the same rows, and this one after the largest model's coefficients.
_VERDICT = COEFFICIENTS + MOST_COEFFICIENTS


class _Windows(NamedTuple):
    """The window about each target, as it stands.

    Attributes
    ----------
    centre, half_width
        In microseconds.
    first, last
        The window holds the observations from `first` up to, but not including, `last`.
    ruled_out
        Bit k is set if the width that is k hours past the next one to try is bound to fail.
    """

    centre: Floats
    half_width: Floats
    first: NDArray[np.int64]
    last: NDArray[np.int64]
    ruled_out: NDArray[np.int64]


@compiled
def _add_details(
    model: Model,
    sums: Block,
    window: Block,
    centre_waves: Block,
    inverse_factor: Block,
    coefficients: Block,
    results: Block,
) -> None:
    """Add the terms of the standard errors, and the published coefficients, to `results`."""
    order = model.order
    size = order + 1 + 2 * model.oscillations
    S = stack_block(MOST_COEFFICIENTS)
    R_inverse = stack_block(MOST_COEFFICIENTS)
    assemble_matrix(sums, details_start(model), model, S)
    invert(inverse_factor, size, R_inverse)
    results[DOF] = sums[0] - trace_of_product(R_inverse, S, size)
    signal = stack_block(1)
    assemble_vector(sums, model, signal)
    squares = sums[squares_place(model)]
    for k in range(size):
        squares -= coefficients[k] * signal[k]
    results[SQUARES] = squares

    # R⁻¹e for each part, where e picks that part out of the coefficients.
    non_diurnal = stack_block(1)
    diurnal = stack_block(1)
    for k in range(size):
        non_diurnal[k] = R_inverse[k, 0]
        diurnal[k] = centre_waves[k - order] if k > order else spread(0.0)
    solve(inverse_factor, size, diurnal)
    results[GAIN1] = bilinear(S, size, non_diurnal, non_diurnal)
    results[GAIN2] = bilinear(S, size, diurnal, diurnal)
    total = stack_block(1)
    for k in range(size):
        total[k] = diurnal[k] + non_diurnal[k]
    results[GAIN] = bilinear(S, size, total, total)

    for p in range(order + 1):
        results[COEFFICIENTS + p] = coefficients[p]
    results[COEFFICIENTS] += window[BASELINE]
    # Rotate each oscillation from absolute time to the time since the window's centre.
    for k in range(1, 2 * model.oscillations, 2):
        of_cos = coefficients[order + k]
        of_sin = coefficients[order + k + 1]
        results[COEFFICIENTS + order + k] = of_cos * centre_waves[k] + of_sin * centre_waves[k + 1]
        results[COEFFICIENTS + order + k + 1] = (
            of_sin * centre_waves[k] - of_cos * centre_waves[k + 1]
        )


@kernel
def estimate(
    record: Record,
    weighted_before: NDArray[np.int64],
    scores: Floats,
    model: Model,
    bandwidth: float,
    targets: Floats,
    waves: Floats,
    first_column: int,
    out: Floats,
) -> None:
    """Estimate at the targets, leaving `out` alone where no bandwidth serves.

    Parameters
    ----------
    record
        The observations.
    weighted_before
        For each row, and for the end, the number of observations before it that have weight.
    scores
        The `failure_scores` of these settings.
    model, bandwidth
        What is fitted, and the first h to try, in microseconds.
    targets, waves
        Sorted times to estimate at, and their rows of the model's waves.
    first_column, out
        From that column on, `out` receives one for each target. With one row, it asks for the
        total alone.
    """
    order = model.order
    size = order + 1 + 2 * model.oscillations
    with_details = len(out) > 1
    sums_size = count_sums(model, with_details)
    windows = _open_windows(record, scores, targets, bandwidth)
    # The first `pending` places of the queue hold the targets that have no estimate yet.
    pending = len(targets)
    queue = np.empty(pending, uint64)
    for j in range(uint64(pending)):
        queue[j] = j

    # Room for 16 fits. `coefficients` holds XᵀWs until the equations are solved.
    window = stack_block(1)
    centre_waves = stack_block(1)
    results = stack_block(2)
    R = stack_block(MOST_COEFFICIENTS)
    inverse_factor = stack_block(MOST_COEFFICIENTS)
    coefficients = stack_block(1)
    sums = stack_block(SUMS_ROWS)
    # What `slide` remembers, and the largest Σw s² that has passed through it.
    held = np.empty(HELD_SIZE, np.int64)
    nodes = stack_block(1)
    kept = stack_block(SUMS_ROWS)
    forget(held)
    largest_squares = 0.0
    while pending:
        ready = _widen(record.time, weighted_before, size, bandwidth, windows, queue[:pending])
        pending = 0
        position = 0
        while position < ready:
            # Take neighbours, one to a lane, while their windows overlap enough to share a sweep.
            first = windows.first[queue[position]]
            last = windows.last[queue[position]]
            longest_sweep = 3 * (last - first) + 2 * LANES
            leader = queue[position]
            is_dense = last - first >= FEWEST_READINGS
            used = 1
            while used < LANES and position + used < ready:
                j = queue[uint64(position + used)]
                if windows.last[j] - first > longest_sweep:
                    break
                if is_dense and windows.half_width[j] != windows.half_width[leader]:
                    break
                first = min(first, windows.first[j])
                last = max(last, windows.last[j])
                used += 1

            # Load the lanes. Spare ones repeat the last window.
            for index in range(LANES):
                j = queue[uint64(position + min(index, used - 1))]
                # Fitting departures from a value in the window makes a flat window exactly flat.
                anchor = windows.first[j]
                while record.robust[uint64(anchor)] == 0.0:
                    anchor += 1
                set_lane(window, CENTRE, index, windows.centre[j])
                set_lane(window, HALF_WIDTH, index, windows.half_width[j])
                set_lane(window, BASELINE, index, record.sst[uint64(anchor)])
                for k in range(1, 2 * model.oscillations + 1, 2):
                    set_lane(centre_waves, k, index, waves[j, uint64(k)])
                    set_lane(centre_waves, k + 1, index, waves[j, uint64(k + 1)])

            trailer = queue[uint64(position + used - 1)]
            span = windows.centre[trailer] - windows.centre[leader]
            slides = is_dense and span <= WIDEST_GROUP * windows.half_width[leader]
            if slides:
                edges = Edges(
                    first,
                    windows.first[trailer],
                    _first_after(record.time, windows.centre[leader]),
                    _first_after(record.time, windows.centre[trailer]),
                    windows.last[leader],
                    last,
                )
                is_fresh = slide(
                    record, model, edges, window, with_details, held, nodes, kept, sums
                )
                largest_squares *= not is_fresh
            else:
                for place in range(sums_size):
                    sums[place] = 0.0
                add_readings(record, model, first, last, window, EITHER, with_details, sums)

            # Solve the weighted least squares, and evaluate each fit at its window's centre.
            assemble_matrix(sums, 0, model, R)
            assemble_vector(sums, model, coefficients)
            inverse_trace = invert_factor(R, size, inverse_factor)
            results[_VERDICT] = judge_condition(R, inverse_factor, inverse_trace, size)
            solve(inverse_factor, size, coefficients)
            total = window[BASELINE] + coefficients[0]
            for k in range(1, 2 * model.oscillations + 1):
                total += coefficients[order + k] * centre_waves[k]
            results[TOTAL] = total
            is_accepted = if_less(REFUSED, results[_VERDICT], 1.0, 0.0)
            if with_details and sum_lanes(is_accepted):
                _add_details(
                    model, sums, window, centre_waves, inverse_factor, coefficients, results
                )
                terms = sums[squares_place(model)]
                if slides:
                    largest_squares = max(largest_squares, sum_lanes(terms) / LANES)
                    terms = spread(largest_squares)
                for k in range(size):
                    terms += sums[0] * coefficients[k] * coefficients[k]
                is_lost = if_less(results[SQUARES], _LEAST_UNEXPLAINED * terms, is_accepted, 0.0)
                if sum_lanes(is_lost):
                    exact = residual_squares(record, model, first, last, window, coefficients)
                    results[SQUARES] = if_less(0.0, is_lost, exact, results[SQUARES])
                    forget(held)

            # Store the well-conditioned fits, and queue the others again, an hour wider.
            for index in range(used):
                j = queue[uint64(position + index)]
                if get_lane(results, _VERDICT, index) == REFUSED:
                    windows.half_width[j] += _HOUR
                    queue[pending] = j
                    pending += 1
                    continue
                column = uint64(first_column) + j
                if with_details:
                    before = weighted_before[uint64(windows.first[j])]
                    out[N_OBS, column] = weighted_before[uint64(windows.last[j])] - before
                    out[BANDWIDTH, column] = windows.half_width[j] / MICROSECONDS_PER_DAY
                    for row in range(DOF, len(out)):
                        out[uint64(row), column] = get_lane(results, row, index)
                out[TOTAL, column] = get_lane(results, TOTAL, index)
            position += used


@compiled
def _open_windows(record: Record, scores: Floats, centres: Floats, bandwidth: float) -> _Windows:
    """Find the window of half-width `bandwidth` about each of the sorted centres."""
    time = record.time
    count = len(centres)
    half_widths = np.empty(count)
    firsts = np.empty(count, np.int64)
    lasts = np.empty(count, np.int64)
    ruled_out = np.zeros(count, np.int64)
    first = last = _first_after(time, centres[0] - bandwidth)
    for j in range(uint64(count)):
        while first < len(time) and time[uint64(first)] <= centres[j] - bandwidth:
            first += 1
        while last < len(time) and time[uint64(last)] < centres[j] + bandwidth:
            last += 1
        half_widths[j] = bandwidth
        firsts[j] = first
        lasts[j] = last
        # The bound costs as much as a dense window's fit does.
        if len(scores) and last - first < FEWEST_READINGS:
            ruled_out[j] = ill_conditioned_widths(scores, time, record.robust, centres[j], first)
    return _Windows(centres, half_widths, firsts, lasts, ruled_out)


@compiled
def _widen(
    time: Floats,
    weighted_before: NDArray[np.int64],
    size: int,
    bandwidth: float,
    windows: _Windows,
    queue: NDArray[np.uint64],
) -> int:
    """Widen each queued window by hours, until it holds `size` observations that have weight.

    Those that get there are moved to the front of the queue. Returns how many they are.
    """
    ready = 0
    for j in queue:
        centre = windows.centre[j]
        width = windows.half_width[j]
        first = windows.first[j]
        last = windows.last[j]
        while width < _WIDEST:
            ruled_out = windows.ruled_out[j] & 1
            windows.ruled_out[j] >>= 1
            if not ruled_out:
                if width > bandwidth:
                    while first > 0 and time[first - 1] > centre - width:
                        first -= 1
                    while last < len(time) and time[last] < centre + width:
                        last += 1
                if weighted_before[uint64(last)] - weighted_before[uint64(first)] >= size:
                    windows.half_width[j] = width
                    windows.first[j] = first
                    windows.last[j] = last
                    queue[uint64(ready)] = j
                    ready += 1
                    break
            width += _HOUR
    return ready


@compiled
def _first_after(time: Floats, moment: float) -> int:
    """Find the first of the sorted times that is later than a moment."""
    low = 0
    high = len(time)
    while low < high:
        middle = (low + high) // 2
        if time[middle] <= moment:
            low = middle + 1
        else:
            high = middle
    return low
