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
    """Replace `matrix` by scale × matrix², four entries at a time to save on loads."""
    full = stack_block(16)
    for row in range(size):
        for column in range(row + 1):
            full[row, column] = full[column, row] = matrix[row, column]
    for upper in range(0, size, 2):
        lower = min(upper + 1, size - 1)
        for left in range(0, upper + 1, 2):
            right = min(left + 1, size - 1)
            a = b = c = d = spread(0.0)
            for k in range(size):
                a += full[upper, k] * full[left, k]
                b += full[upper, k] * full[right, k]
                c += full[lower, k] * full[left, k]
                d += full[lower, k] * full[right, k]
            matrix[upper, left], matrix[upper, right] = a * scale, b * scale
            matrix[lower, left], matrix[lower, right] = c * scale, d * scale


@compiled
def _bracket(matrix: Block, size: int, squarings: int, scale: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Bounds on scale × λ^(1/2^squarings) for the largest eigenvalue λ, and trace(matrix²).

    λ is at most √trace(A²), and at least both trace(A²)/trace(A) and (A²)₀₀/A₀₀.
    """
    squares, first = trace_of_product(matrix, matrix, size), spread(0.0)
    for row in range(size):
        first += matrix[row, 0] * matrix[row, 0]
    by_trace, by_first = squares / trace(matrix, size), first / matrix[0, 0]
    low, high = if_less(by_trace, by_first, by_first, by_trace), sqrt(squares)
    for _ in range(squarings):
        low, high = sqrt(low), sqrt(high)
    return scale * low, scale * high, squares


@compiled
def _any_zero(values: Lanes) -> bool:
    found = False
    for index in range(LANES):
        found |= lane(values, index) == 0.0
    return found


@compiled
def judge_condition(matrix: Block, inverse_factor: Block, inverse_trace: Lanes, size: int) -> Lanes:
    """Return 1 where the 2-norm condition number is at most 1e4, and -1 elsewhere.

    Squaring the matrix or its inverse tightens the bounds on its largest eigenvalue, until they
    fall on one side of the limit, which is exact and needs no eigenvalue solver. `matrix` is
    overwritten.
    """
    limit = MAX_CONDITION / (trace(matrix, size) * inverse_trace)
    verdict = if_less(1.0, limit, 1.0, if_less(1.0 / (size * size), limit, 0.0, -1.0))
    if not _any_zero(verdict):
        return verdict
    inverse = stack_block(16)
    invert(inverse_factor, size, inverse)
    low, high, squares = _bracket(matrix, size, 0, spread(1.0))
    inverse_low, inverse_high, inverse_squares = _bracket(inverse, size, 0, spread(1.0))
    for done in range(1, 60):
        passes = if_less(MAX_CONDITION, high * inverse_high, 0.0, 1.0)
        found = if_less(MAX_CONDITION, low * inverse_low, -1.0, passes)
        verdict = if_less(0.0, verdict * verdict, verdict, found)
        if not _any_zero(verdict):
            break
        _square(matrix, size, 1.0 / squares)
        low, high, squares = _bracket(matrix, size, done, high)
        # One eigenvalue usually rules the inverse, so its bounds start close.
        if done > 1:
            _square(inverse, size, 1.0 / inverse_squares)
            inverse_low, inverse_high, inverse_squares = _bracket(
                inverse, size, done - 1, inverse_high
            )
    return if_less(verdict, 0.0, -1.0, 1.0)
