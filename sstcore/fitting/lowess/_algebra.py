"""Small symmetric matrices, one per lane. Only lower triangles are stored unless said."""

from sstcore.fitting.compiling import (
    LANES,
    Block,
    Lanes,
    compiled,
    if_less,
    lane,
    spread,
    sqrt,
    stack_block,
)

MAX_CONDITION = 1e4


@compiled
def invert_factor(matrix: Block, size: int, inverse: Block) -> Lanes:
    """Set `inverse` to L⁻¹, where LLᵀ = matrix, and return trace(matrix⁻¹), or NaN if singular."""
    factor = stack_block(16)
    for column in range(size):
        pivot = matrix[column, column]
        for k in range(column):
            pivot -= factor[column, k] * factor[column, k]
        scale = 1.0 / sqrt(pivot)
        inverse[column, column] = scale
        for row in range(column + 1, size):
            entry = matrix[row, column]
            for k in range(column):
                entry -= factor[row, k] * factor[column, k]
            factor[row, column] = entry * scale
    total = spread(0.0)
    for row in range(size):
        scale = inverse[row, row]
        total += scale * scale
        for column in range(row):
            entry = spread(0.0)
            for k in range(column, row):
                entry -= factor[row, k] * inverse[k, column]
            entry *= scale
            inverse[row, column] = entry
            total += entry * entry
    return total


@compiled
def solve(inverse_factor: Block, size: int, vector: Block) -> None:
    """Replace `vector` by matrix⁻¹ vector."""
    for row in range(size - 1, -1, -1):
        entry = spread(0.0)
        for k in range(row + 1):
            entry += inverse_factor[row, k] * vector[k]
        vector[row] = entry
    for row in range(size):
        entry = spread(0.0)
        for k in range(row, size):
            entry += inverse_factor[k, row] * vector[k]
        vector[row] = entry


@compiled
def invert(inverse_factor: Block, size: int, inverse: Block) -> None:
    """Set `inverse` to matrix⁻¹."""
    for row in range(size):
        for column in range(row + 1):
            entry = spread(0.0)
            for k in range(row, size):
                entry += inverse_factor[k, row] * inverse_factor[k, column]
            inverse[row, column] = entry


@compiled
def trace(matrix: Block, size: int) -> Lanes:
    total = spread(0.0)
    for row in range(size):
        total += matrix[row, row]
    return total


@compiled
def trace_of_product(left: Block, right: Block, size: int) -> Lanes:
    diagonal, below = spread(0.0), spread(0.0)
    for row in range(size):
        diagonal += left[row, row] * right[row, row]
        for column in range(row):
            below += left[row, column] * right[row, column]
    return diagonal + 2.0 * below


@compiled
def bilinear(matrix: Block, size: int, left: Block, right: Block) -> Lanes:
    """leftᵀ matrix right."""
    total = spread(0.0)
    for row in range(size):
        total += matrix[row, row] * left[row] * right[row]
        for column in range(row):
            total += matrix[row, column] * (left[row] * right[column] + left[column] * right[row])
    return total


@compiled
def _square(matrix: Block, size: int, scale: Lanes) -> None:
    """Replace `matrix` by scale × matrix²."""
    full = stack_block(16)
    for row in range(size):
        for column in range(row + 1):
            full[row, column] = full[column, row] = matrix[row, column]
    for row in range(size):
        for column in range(row + 1):
            entry = spread(0.0)
            for k in range(size):
                entry += full[row, k] * full[column, k]
            matrix[row, column] = entry * scale


@compiled
def _any_zero(values: Lanes) -> bool:
    found = False
    for index in range(LANES):
        found |= lane(values, index) == 0.0
    return found


@compiled
def judge_condition(matrix: Block, inverse_factor: Block, inverse_trace: Lanes, size: int) -> Lanes:
    """Return 1 where the 2-norm condition number is at most 1e4, and -1 elsewhere.

    The largest eigenvalue of A lies between trace(A²)/trace(A) and √trace(A²). Squaring the matrix
    and its inverse tightens both bounds until they fall on one side of the limit, which is exact
    and needs no eigenvalue solver. `matrix` is overwritten.
    """
    matrix_trace = trace(matrix, size)
    limit = MAX_CONDITION / (matrix_trace * inverse_trace)
    verdict = if_less(1.0, limit, 1.0, if_less(1.0 / (size * size), limit, 0.0, -1.0))
    if not _any_zero(verdict):
        return verdict
    inverse = stack_block(16)
    invert(inverse_factor, size, inverse)
    for _ in range(60):
        matrix_square = trace_of_product(matrix, matrix, size)
        inverse_square = trace_of_product(inverse, inverse, size)
        traces = matrix_trace * inverse_trace
        lower = matrix_square * inverse_square / (traces * traces)
        found = if_less(limit, lower, -1.0, if_less(limit * limit, lower, 0.0, 1.0))
        verdict = if_less(0.0, verdict * verdict, verdict, found)
        if not _any_zero(verdict):
            break
        limit = limit * limit / lower
        _square(matrix, size, 1.0 / matrix_square)
        _square(inverse, size, 1.0 / inverse_square)
        matrix_trace = inverse_trace = spread(1.0)
    return if_less(verdict, 0.0, -1.0, 1.0)
