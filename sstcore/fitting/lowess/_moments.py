"""Weighted sums over a window, and the normal equations made from them.

The harmonics are tabulated once against absolute time. That rotates each (cos, sin) pair of the
published basis, which changes neither the estimates nor the condition number. Products of two
harmonics are then sums of harmonics up to 2N, so XᵀWX needs O(N) sums, not O(N²).
"""

from typing import NamedTuple

from numpy import uint64

from sstcore.basics import Floats
from sstcore.fitting.compiling import (
    Block,
    Lanes,
    compiled,
    if_less,
    magnitude,
    spread,
    stack_block,
)

MICROSECONDS_PER_DAY = 86_400e6
# Observations are taken this many at a time, so that the weights stay in the first-level cache.
TILE = 68
# Rows of a `window` block: its centre and h in microseconds, and the SST that is taken as zero.
CENTRE = 0
HALF_WIDTH = 1
BASELINE = 2
# In a `sums` block, Σ w zᵖ × (column k of the waves) is at index p × SUMS_PER_POWER + k.
SUMS_PER_POWER = 28


class Record(NamedTuple):
    """The observations as compiled code takes them, in order of time.

    Attributes
    ----------
    time
        In whole microseconds.
    sst
        In °C.
    robust
        The robust weights δ.
    waves
        For each, 1, cos θ, sin θ, cos 2θ, … up to harmonic 2N, where θ is its time of day.
    """

    time: Floats
    sst: Floats
    robust: Floats
    waves: Floats


@compiled
def weigh(
    time: Floats,
    robust: Floats,
    first: int,
    count: int,
    window: Block,
    offset: Block,
    weight: Block,
) -> None:
    """Fill in each observation's offset z in days and its weight δ (1 - |z/h|³)³."""
    centre = window[CENTRE]
    half_width = window[HALF_WIDTH]
    scale = 1.0 / half_width
    for i in range(count):
        delay = time[first + i] - centre
        # Times are whole microseconds, so this is exactly zero at the window's edge.
        inside = (half_width - magnitude(delay)) * scale
        u = 1.0 - inside
        # 1 - u³ = (1 - u)(1 + u + u²), where u = |z/h|.
        core = if_less(0.0, inside, inside * (1.0 + u + u * u), 0.0)
        offset[i] = delay * (1.0 / MICROSECONDS_PER_DAY)
        weight[i] = core * core * (core * robust[first + i])


@compiled
def add_sums(
    waves: Floats,
    first: int,
    count: int,
    offset: Block,
    weight: Block,
    powers: int,
    first_columns: int,
    later_columns: int,
    last_power_with_waves: int,
    sums: Block,
) -> None:
    """Add Σ weight zᵖ wave to `sums`, for p below `powers`. `weight` is overwritten.

    It takes `first_columns` of the waves for p = 0, then `later_columns` of them up to
    p = `last_power_with_waves`, and from there on only the constant.
    """
    for power in range(powers):
        start = power * SUMS_PER_POWER
        total = sums[start]
        if power > last_power_with_waves:
            for i in range(count):
                weight[i] *= offset[i]
                total += weight[i]
            sums[start] = total
            continue
        if power:
            for i in range(count):
                weight[i] *= offset[i]
        # Four columns at a time, so that each weight is loaded once for four sums.
        for k in range(0, later_columns if power else first_columns, 4):
            at = start + k
            a, b, c, d = sums[at], sums[at + 1], sums[at + 2], sums[at + 3]
            for i in range(count):
                w = weight[i]
                # Unsigned indices spare Numba's test for negative ones.
                row = uint64(first + i)
                column = uint64(k)
                a += w * waves[row, column]
                b += w * waves[row, column + uint64(1)]
                c += w * waves[row, column + uint64(2)]
                d += w * waves[row, column + uint64(3)]
            sums[at], sums[at + 1], sums[at + 2], sums[at + 3] = a, b, c, d


@compiled
def clear_sums(sums: Block, powers: int, columns: int) -> None:
    """Zero the sums, and the three after them that `add_sums` may also touch."""
    for power in range(powers):
        for k in range(columns + 3):
            sums[power * SUMS_PER_POWER + k] = 0.0


@compiled
def assemble(sums: Block, order: int, harmonics: int, matrix: Block) -> None:
    """Build the lower triangle of XᵀWX, in the order 1, z, …, cos θ, sin θ, and so on."""
    for p in range(order + 1):
        for q in range(p + 1):
            matrix[p, q] = sums[(p + q) * SUMS_PER_POWER]
        for k in range(1, 2 * harmonics + 1):
            matrix[order + k, p] = sums[p * SUMS_PER_POWER + k]
    # cos nθ cos kθ = (cos (n - k)θ + cos (n + k)θ) / 2, and likewise for the other products.
    for n in range(1, harmonics + 1):
        row = order + 2 * n - 1
        for k in range(1, n + 1):
            column = order + 2 * k - 1
            cos_sum = sums[2 * (n + k) - 1]
            sin_sum = sums[2 * (n + k)]
            cos_difference = sums[0]
            sin_difference = spread(0.0)
            if k < n:
                cos_difference = sums[2 * (n - k) - 1]
                sin_difference = sums[2 * (n - k)]
                matrix[row, column + 1] = 0.5 * (sin_sum - sin_difference)
            matrix[row, column] = 0.5 * (cos_difference + cos_sum)
            matrix[row + 1, column] = 0.5 * (sin_sum + sin_difference)
            matrix[row + 1, column + 1] = 0.5 * (cos_difference - cos_sum)


@compiled
def normal_equations(
    record: Record,
    order: int,
    harmonics: int,
    first: int,
    last: int,
    window: Block,
    matrix: Block,
    vector: Block,
) -> None:
    """Set `matrix` to XᵀWX and `vector` to XᵀW(s - baseline), over rows `first` up to `last`."""
    time, sst, robust, waves = record
    offset = stack_block(4)
    weight = stack_block(4)
    signal = stack_block(4)
    sums = stack_block(12)
    signal_sums = stack_block(7)
    # How many columns of the waves reach harmonic N, and 2N.
    to_n = 2 * harmonics + 1
    to_2n = 4 * harmonics + 1
    clear_sums(sums, 2 * order + 1, to_2n)
    clear_sums(signal_sums, order + 1, to_n)
    baseline = window[BASELINE]
    for start in range(first, last, TILE):
        count = min(TILE, last - start)
        weigh(time, robust, start, count, window, offset, weight)
        for i in range(count):
            signal[i] = weight[i] * (sst[start + i] - baseline)
        add_sums(waves, start, count, offset, weight, 2 * order + 1, to_2n, to_n, order, sums)
        add_sums(waves, start, count, offset, signal, order + 1, to_n, to_n, 0, signal_sums)
    assemble(sums, order, harmonics, matrix)
    for p in range(order + 1):
        vector[p] = signal_sums[p * SUMS_PER_POWER]
    for k in range(1, to_n):
        vector[order + k] = signal_sums[k]


@compiled
def variance_sums(
    record: Record,
    order: int,
    harmonics: int,
    first: int,
    last: int,
    window: Block,
    coefficients: Block,
    matrix: Block,
) -> tuple[Lanes, Lanes]:
    """Set `matrix` to XᵀW²X, and return Σw and Σw r².

    The residuals are summed one by one: the shortcut sᵀWs - βᵀXᵀWs cancels to about 1e-13 and
    would miss a flat window.
    """
    time, sst, robust, waves = record
    offset = stack_block(4)
    weight = stack_block(4)
    sums = stack_block(12)
    # How many columns of the waves reach harmonic N, and 2N.
    to_n = 2 * harmonics + 1
    to_2n = 4 * harmonics + 1
    clear_sums(sums, 2 * order + 1, to_2n)
    total = spread(0.0)
    squares = spread(0.0)
    for start in range(first, last, TILE):
        count = min(TILE, last - start)
        weigh(time, robust, start, count, window, offset, weight)
        for i in range(count):
            fitted = coefficients[order]
            for p in range(order - 1, -1, -1):
                fitted = fitted * offset[i] + coefficients[p]
            for k in range(1, to_n):
                fitted += coefficients[order + k] * waves[uint64(start + i), uint64(k)]
            residual = sst[start + i] - window[BASELINE] - fitted
            total += weight[i]
            squares += weight[i] * residual * residual
            weight[i] *= weight[i]
        add_sums(waves, start, count, offset, weight, 2 * order + 1, to_2n, to_n, order, sums)
    assemble(sums, order, harmonics, matrix)
    return total, squares
