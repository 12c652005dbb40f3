"""Weighted sums over a window, and the normal equations made from them.

A block of `sums` has four parts, end to end:

- for XᵀWX, Σ w zᵖ × wave: every wave at p = 0, the model's own up to P, and 1 alone up to 2P;
- for XᵀWs, Σ w s zᵖ × wave: the model's own waves at p = 0, and 1 alone up to P;
- for XᵀW²X, the same as the first with w²;
- Σ w s².

Here s is the SST less the window's baseline. The last two parts serve only the standard errors.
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
from sstcore.fitting.lowess._waves import MICROSECONDS_PER_DAY, Model

# Observations are taken this many at a time, so that the weights stay in the first-level cache.
TILE = 75
_TILE_ROWS = 3
# The rows of a block that holds the largest model's sums.
SUMS_ROWS = 25
# Rows of a `window` block: its centre and h in microseconds, and the SST that is taken as zero.
CENTRE = 0
HALF_WIDTH = 1
BASELINE = 2
# The weight is a polynomial in the time on either side of the centre. Asked for by its side, it
# goes on as that polynomial past the centre and the edge.
BEFORE = -1.0
EITHER = 0.0
AFTER = 1.0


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
        A row for each, as `Model` describes it.
    """

    time: Floats
    sst: Floats
    robust: Floats
    waves: Floats


@compiled
def signal_start(model: Model) -> int:
    """Give the place of the sums for XᵀWs."""
    return model.all_columns + model.order * (model.own_columns + 1)


@compiled
def details_start(model: Model) -> int:
    """Give the place of the sums for XᵀW²X."""
    return signal_start(model) + model.own_columns + model.order


@compiled
def squares_place(model: Model) -> int:
    """Give the place of Σ w s², which is the last."""
    return details_start(model) + signal_start(model)


@compiled
def count_sums(model: Model, with_details: bool) -> int:
    """Count the sums that an estimate takes, with or without its standard errors."""
    return squares_place(model) + 1 if with_details else details_start(model)


@compiled
def _weigh(
    record: Record, first: int, count: int, window: Block, side: float, offset: Block, weight: Block
) -> None:
    """Fill in each observation's offset z in days and its weight δ (1 - |z/h|³)³."""
    centre = window[CENTRE]
    half_width = window[HALF_WIDTH]
    scale = 1.0 / half_width
    for i in range(count):
        row = uint64(first + i)
        delay = record.time[row] - centre
        # Times are whole microseconds, so this is exactly zero at the window's edge.
        if side == EITHER:
            inside = (half_width - magnitude(delay)) * scale
            inside = if_less(0.0, inside, inside, 0.0)
        else:
            inside = (half_width - side * delay) * scale
        # 1 - u³, where u = |z/h| = 1 - inside.
        core = inside * (3.0 + inside * (inside - 3.0))
        offset[i] = delay * (1.0 / MICROSECONDS_PER_DAY)
        weight[i] = core * core * (core * record.robust[row])


@compiled
def _add_waves(
    waves: Floats, first: int, count: int, weight: Block, columns: int, sums: Block, start: int
) -> None:
    """Add Σ weight × wave to `sums`, from `start` on, for the first `columns` but the 1."""
    # A wave at a time: more sums than its two would not fit in AVX2's registers.
    for k in range(1, columns, 2):
        of_cos = sums[start + k]
        of_sin = sums[start + k + 1]
        for i in range(count):
            # Unsigned indices spare Numba's test for negative ones.
            row = uint64(first + i)
            of_cos += weight[i] * waves[row, uint64(k)]
            of_sin += weight[i] * waves[row, uint64(k + 1)]
        sums[start + k] = of_cos
        sums[start + k + 1] = of_sin


@compiled
def _raise_power(count: int, offset: Block, weight: Block, sums: Block, at: int) -> None:
    """Multiply each weight by its z, and add them all to `sums[at]`."""
    total = sums[at]
    for i in range(count):
        raised = weight[i] * offset[i]
        weight[i] = raised
        total += raised
    sums[at] = total


@compiled
def _add_matrix_sums(
    waves: Floats,
    model: Model,
    first: int,
    count: int,
    offset: Block,
    weight: Block,
    sums: Block,
    at: int,
) -> None:
    """Add the sums for XᵀWX from `at` on, but for the first. It spoils `weight`."""
    _add_waves(waves, first, count, weight, model.all_columns, sums, at)
    for power in range(1, 2 * model.order + 1):
        start = at + _power_start(model, power)
        _raise_power(count, offset, weight, sums, start)
        if power <= model.order:
            _add_waves(waves, first, count, weight, model.own_columns, sums, start)


@compiled
def add_readings(
    record: Record,
    model: Model,
    first: int,
    last: int,
    window: Block,
    side: float,
    with_details: bool,
    sums: Block,
) -> None:
    """Add the rows from `first` up to `last` to the sums of each lane's window."""
    offset = stack_block(_TILE_ROWS)
    weight = stack_block(_TILE_ROWS)
    product = stack_block(_TILE_ROWS)
    baseline = window[BASELINE]
    signal = signal_start(model)
    for start in range(first, last, TILE):
        count = min(TILE, last - start)
        _weigh(record, start, count, window, side, offset, weight)
        if with_details:
            at = details_start(model)
            total = sums[at]
            squares = sums[squares_place(model)]
            for i in range(count):
                w = weight[i]
                departure = record.sst[uint64(start + i)] - baseline
                squares += w * departure * departure
                product[i] = w * w
                total += w * w
            sums[at] = total
            sums[squares_place(model)] = squares
            _add_matrix_sums(record.waves, model, start, count, offset, product, sums, at)
        total = sums[0]
        signal_total = sums[signal]
        for i in range(count):
            w = weight[i]
            weighted = w * (record.sst[uint64(start + i)] - baseline)
            product[i] = weighted
            total += w
            signal_total += weighted
        sums[0] = total
        sums[signal] = signal_total
        _add_waves(record.waves, start, count, product, model.own_columns, sums, signal)
        for power in range(model.order):
            _raise_power(count, offset, product, sums, signal + model.own_columns + power)
        _add_matrix_sums(record.waves, model, start, count, offset, weight, sums, 0)


@compiled
def assemble_matrix(sums: Block, at: int, model: Model, matrix: Block) -> None:
    """Build the lower triangle of XᵀWX from the sums at `at`, in the order 1, z, …, cos, sin."""
    order = model.order
    for p in range(order + 1):
        for q in range(p + 1):
            matrix[p, q] = sums[at + _power_start(model, p + q)]
        start = at + _power_start(model, p)
        for k in range(1, 2 * model.oscillations + 1):
            matrix[order + k, p] = sums[start + k]
    # cos α cos β = (cos (α - β) + cos (α + β)) / 2, and likewise for the other products.
    for n in range(model.oscillations):
        row = order + 2 * n + 1
        for k in range(n + 1):
            column = order + 2 * k + 1
            of_sum = at + model.products[uint64(n), uint64(k)]
            cos_sum = sums[of_sum]
            sin_sum = sums[of_sum + 1]
            cos_difference = sums[at]
            sin_difference = spread(0.0)
            if k < n:
                of_difference = at + model.products[uint64(k), uint64(n)]
                cos_difference = sums[of_difference]
                sin_difference = sums[of_difference + 1]
                matrix[row, column + 1] = 0.5 * (sin_sum - sin_difference)
            matrix[row, column] = 0.5 * (cos_difference + cos_sum)
            matrix[row + 1, column] = 0.5 * (sin_sum + sin_difference)
            matrix[row + 1, column + 1] = 0.5 * (cos_difference - cos_sum)


@compiled
def _power_start(model: Model, power: int) -> int:
    """Give the place of Σ w zᵖ among the sums for XᵀWX."""
    if power == 0:
        return 0
    with_waves = min(power - 1, model.order)
    return model.all_columns + with_waves * model.own_columns + power - 1 - with_waves


@compiled
def assemble_vector(sums: Block, model: Model, vector: Block) -> None:
    """Build XᵀWs, in the same order."""
    start = signal_start(model)
    vector[0] = sums[start]
    for p in range(model.order):
        vector[p + 1] = sums[start + model.own_columns + p]
    for k in range(1, 2 * model.oscillations + 1):
        vector[model.order + k] = sums[start + k]


@compiled
def residual_squares(
    record: Record, model: Model, first: int, last: int, window: Block, coefficients: Block
) -> Lanes:
    """Give Σ w r² over the rows from `first` up to `last`, one residual at a time."""
    offset = stack_block(_TILE_ROWS)
    weight = stack_block(_TILE_ROWS)
    order = model.order
    squares = spread(0.0)
    for start in range(first, last, TILE):
        count = min(TILE, last - start)
        _weigh(record, start, count, window, EITHER, offset, weight)
        for i in range(count):
            row = uint64(start + i)
            fitted = coefficients[order]
            for p in range(order - 1, -1, -1):
                fitted = fitted * offset[i] + coefficients[p]
            for k in range(1, 2 * model.oscillations + 1):
                fitted += coefficients[order + k] * record.waves[row, uint64(k)]
            residual = record.sst[row] - window[BASELINE] - fitted
            squares += weight[i] * residual * residual
    return squares
