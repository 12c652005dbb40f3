"""The compiled Kalman filter and smoother, for a state of up to 16 numbers that each just decay.

The backward pass is the disturbance smoother of Durbin and Koopman, which inverts no matrix. A row
of a covariance is one SIMD number, so a step costs about as much as the state is long.
"""

from typing import Any

import numpy as np

from sstcore.fitting.compiling import (
    LANES,
    Block,
    Lanes,
    compiled,
    get_lane,
    kernel,
    load_row,
    set_lane,
    spread,
    stack_block,
    store_row,
    sum_lanes,
)

# The state. LEVEL + LAG is the slow temperature: shocks of the SMOOTH kind push the two opposite
# ways, so their sum only moves as LAG decays. The harmonics' coefficients come last.
LEVEL, LAG, FAST, WARMING, WAVES = range(5)
# Kinds of variance, as columns of `intensity`. The last is a reading's noise.
WALK, SMOOTH, RIPPLE, WEATHER, SEASON, NOISE = range(6)
KINDS, FIRST_DIURNAL = 6, WEATHER
# Columns of `found`.
MISS, MISS_VARIANCE, VARIANCE, VARIANCE1, VARIANCE2 = range(5)


@compiled
def _times(matrix: Block, size: int, vector: Block, row: int) -> Lanes:
    """A symmetric matrix times `vector[row]`."""
    product = spread(0.0)
    for i in range(size):
        product += matrix[i] * get_lane(vector, row, i)
    return product


@compiled
def _shock(model: Any, intensity: Any, k: int, masks: Block) -> Lanes:
    """The variance that step k adds to each part of the state."""
    gained = masks[0] * intensity[k, 0]
    for kind in range(1, NOISE):
        gained += masks[kind] * intensity[k, kind]
    return gained * load_row(model[1], k)


@kernel
def smooth(
    model: Any,
    size: int,
    sst: Any,
    weight: Any,
    intensity: Any,
    states: Any,
    steady_links: Any,
    found: Any,
    evidence: Any,
) -> None:
    """Smooth one record. A time with weight 0 is only estimated.

    Args:
        model: For each step, each part's decay and its variance per unit of intensity; what LEVEL
            and LAG lose in covariance per unit; and what a reading and its non-diurnal part see.
        size: How long the state is.
        sst: The readings.
        weight: Their robust weights, which divide their noise variance.
        intensity: Each kind of variance at each step.
        states: Receives the smoothed state.
        steady_links: Room like `states`, or no rows if the estimates' variances are not wanted.
        found: Receives each reading's miss from the estimate made without it, that estimate's
            variance, and the variances of the total, the non-diurnal part and the diurnal part.
        evidence: Receives for each step and kind the squared shock found, and then the one
            expected, in units of its intensity. Their sums agree where the likelihood is greatest.
    """
    decays, unit_shocks, opposed, design, steady_design = model
    count, detailed = len(sst), len(steady_links) > 0
    matrix, unit, masks, held = stack_block(1), stack_block(1), stack_block(1), stack_block(1)
    for i in range(LANES):
        unit[i] = masks[i] = matrix[i] = spread(0.0)
        set_lane(unit, i, i, 1.0)
    masks[WALK], masks[SMOOTH] = unit[LEVEL], unit[LEVEL] + unit[LAG]
    masks[RIPPLE], masks[WEATHER] = unit[FAST], unit[WARMING]
    for i in range(WAVES, size):
        masks[SEASON] += unit[i]

    # Forwards. `matrix` is the state's covariance, and `link` its covariance with the reading.
    precisions = np.empty(count)
    state = link = spread(0.0)
    precision = 0.0
    for k in range(count):
        decay, seen = load_row(decays, k), load_row(design, k)
        shock, apart = _shock(model, intensity, k, masks), opposed[k] * intensity[k, SMOOTH]
        held[0], held[1] = decay * link, seen
        for i in range(size):
            kept = matrix[i] * decay * decays[k, i] - held[0] * (get_lane(held, 0, i) * precision)
            matrix[i] = kept + unit[i] * shock
        matrix[LEVEL] -= unit[LAG] * apart
        matrix[LAG] -= unit[LEVEL] * apart
        state *= decay
        link = _times(matrix, size, held, 1)
        variance, surprise = sum_lanes(link * seen), sst[k] - sum_lanes(state * seen)
        precision = weight[k] / (weight[k] * variance + intensity[k, NOISE])
        state += link * (surprise * precision)
        store_row(states, k, link)
        found[k, MISS], found[k, MISS_VARIANCE], precisions[k] = surprise, variance, precision
        if detailed:
            held[1] = load_row(steady_design, k)
            store_row(steady_links, k, _times(matrix, size, held, 1))

    # Backwards. `pull` is how later readings would move the state, and `matrix` is its covariance.
    pull = spread(0.0)
    for i in range(size):
        matrix[i] = spread(0.0)
    for k in range(count - 1, -1, -1):
        decay, seen, link = load_row(decays, k), load_row(design, k), load_row(states, k)
        precision, variance = precisions[k], found[k, MISS_VARIANCE]
        held[0] = link
        echo = _times(matrix, size, held, 0)
        explained, miss = sum_lanes(echo * link), found[k, MISS] - sum_lanes(link * pull)
        share = 1 + precision * explained
        found[k, MISS] = miss / share
        found[k, MISS_VARIANCE] = (variance - (1 - variance * precision) * explained) / share
        noise = intensity[k, NOISE] / weight[k] if weight[k] > 0 else 0.0
        evidence[k, NOISE] = (precision * miss) ** 2 * noise
        evidence[k, KINDS + NOISE] = precision * share * noise
        pull += seen * (precision * miss)
        held[1] = (seen * (share / 2) - echo) * precision
        diagonal = spread(0.0)
        for i in range(size):
            matrix[i] += seen * get_lane(held, 1, i) + held[1] * design[k, i]
            diagonal += matrix[i] * unit[i]
        if detailed:
            held[1], steady = load_row(steady_links, k), load_row(steady_design, k)
            held[2] = link - held[1]
            for row, part in enumerate((seen, steady, seen - steady)):
                later = sum_lanes(_times(matrix, size, held, row) * held[row])
                found[k, VARIANCE + row] = sum_lanes(held[row] * part) - later
        store_row(states, k, pull)

        held[0], held[1] = (
            pull * pull * load_row(unit_shocks, k),
            diagonal * load_row(unit_shocks, k),
        )
        shared = states[k, LEVEL] * states[k, LAG], get_lane(matrix, LEVEL, LAG)
        for row in range(2):
            at, level = row * KINDS, get_lane(held, row, LEVEL)
            evidence[k, at + WALK] = level
            evidence[k, at + SMOOTH] = (
                level + get_lane(held, row, LAG) - 2 * opposed[k] * shared[row]
            )
            evidence[k, at + RIPPLE] = get_lane(held, row, FAST)
            evidence[k, at + WEATHER] = get_lane(held, row, WARMING)
            evidence[k, at + SEASON] = sum_lanes(held[row] * masks[SEASON])
            for kind in range(NOISE):
                evidence[k, at + kind] *= intensity[k, kind]
        pull *= decay
        for i in range(size):
            matrix[i] = matrix[i] * decay * decays[k, i]

    # Forwards again, adding up the shocks that the pulls imply.
    state = spread(0.0)
    for k in range(count):
        apart = opposed[k] * intensity[k, SMOOTH]
        crossed = unit[LEVEL] * states[k, LAG] + unit[LAG] * states[k, LEVEL]
        shock = _shock(model, intensity, k, masks) * load_row(states, k) - crossed * apart
        state = state * load_row(decays, k) + shock
        store_row(states, k, state)
