"""The sums of windows that hold many readings, in a time that does not grow with their number.

Between the centre and an edge, a reading's terms are polynomials in the centre's time. So are the
sums over all such readings, and their values at 16 Chebyshev nodes give them for any centre among
the nodes. As the centre moves on, only the readings that pass it or an edge change those values.
The polynomials' degree is 9 + 2P, and 18 + 2P for the errors. Beyond 15 the interpolation is not
exact, but the nodes lie so close that it misses by under a part in 10⁹.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sstcore.fitting.compiling import (
    LANES,
    Block,
    compiled,
    get_lane,
    set_lane,
    spread,
    stack_block,
)
from sstcore.fitting.lowess._moments import (
    AFTER,
    BASELINE,
    BEFORE,
    CENTRE,
    EITHER,
    HALF_WIDTH,
    Record,
    add_readings,
    count_sums,
)
from sstcore.fitting.lowess._waves import Model

# With fewer readings in a window, summing them all is as fast.
FEWEST_READINGS = 400
# The nodes span this share of the half-width. The sums are made afresh when the centre leaves them.
_NODES_SPAN = 0.25
# Centres that are fitted together must lie within this share of the half-width.
WIDEST_GROUP = _NODES_SPAN / 4
_NODES = np.cos(np.pi * (np.arange(LANES) + 0.5) / LANES)[::-1].copy()
# Lagrange's polynomial for a node is the product of x's distances to the others, times this.
_NODE_SCALES = 1 / np.prod(_NODES[:, None] - _NODES + np.eye(LANES), axis=1)
# Places in `held`: the kept sums are of the rows from the first to the second of these, before the
# centre, and from the third to the fourth, after it. They serve centres up to the time `_UNTIL`.
_BEFORE_FIRST, _BEFORE_LAST, _AFTER_FIRST, _AFTER_LAST, _SINCE, _UNTIL = range(6)
HELD_SIZE = 6


class Edges(NamedTuple):
    """The rows at which a group of windows differ. Each run stops short of its last row.

    Attributes
    ----------
    first, last
        The rows that any of the windows holds.
    before_first, before_last
        Those that all of them hold before their centres.
    after_first, after_last
        Those that all of them hold after their centres.
    """

    first: int
    before_first: int
    before_last: int
    after_first: int
    after_last: int
    last: int


@compiled
def forget(held: NDArray[np.int64]) -> None:
    """Have the next window's sums made afresh."""
    held[_SINCE] = 1
    held[_UNTIL] = 0


@compiled
def slide(
    record: Record,
    model: Model,
    edges: Edges,
    window: Block,
    with_details: bool,
    held: NDArray[np.int64],
    nodes: Block,
    kept: Block,
    sums: Block,
) -> bool:
    """Set the sums of windows of one width, with centres that rise and lie close together.

    Parameters
    ----------
    record, model
        The observations, and what is fitted.
    edges
        Which rows the windows share. The others must be weighed for each.
    window
        The lanes' windows. Their baseline is replaced by that of the kept sums.
    with_details, sums
        Whether the standard errors' sums are wanted too, and where all are put.
    held, nodes, kept
        What is remembered from call to call: which rows, the nodes' windows, and their sums.

    Returns
    -------
    bool
        Whether the kept sums were made afresh.
    """
    size = count_sums(model, with_details)
    earliest = get_lane(window, CENTRE, 0)
    half_width = get_lane(window, HALF_WIDTH, 0)
    is_among_nodes = (
        held[_SINCE] <= earliest and get_lane(window, CENTRE, LANES - 1) <= held[_UNTIL]
    )
    is_fresh = not (is_among_nodes and half_width == get_lane(nodes, HALF_WIDTH, 0))
    if is_fresh:
        held[_SINCE] = earliest
        held[_UNTIL] = earliest + _NODES_SPAN * half_width
        held[_BEFORE_FIRST] = held[_BEFORE_LAST] = edges.before_first
        held[_AFTER_FIRST] = held[_AFTER_LAST] = edges.after_first
        for node in range(LANES):
            set_lane(nodes, CENTRE, node, earliest + (_NODES[node] + 1) * _reach(held))
        nodes[HALF_WIDTH] = half_width
        nodes[BASELINE] = get_lane(window, BASELINE, 0)
        for place in range(size):
            kept[place] = 0.0
    window[BASELINE] = nodes[BASELINE]

    # Each of the four ends moves. Readings enter at the last of a run, and leave at its first.
    ends = (edges.before_first, edges.before_last, edges.after_first, edges.after_last)
    for end, new in enumerate(ends):
        old = held[end]
        held[end] = new
        if new != old:
            for place in range(size):
                sums[place] = 0.0
            side = BEFORE if end <= _BEFORE_LAST else AFTER
            add_readings(
                record, model, min(old, new), max(old, new), nodes, side, with_details, sums
            )
            sign = 1.0 if (new > old) == (end % 2 == 1) else -1.0
            for place in range(size):
                kept[place] += sign * sums[place]

    _interpolate(nodes, kept, size, window, _reach(held), sums)
    unshared = (
        (edges.first, edges.before_first),
        (edges.before_last, edges.after_first),
        (edges.after_last, edges.last),
    )
    for first, last in unshared:
        add_readings(record, model, first, last, window, EITHER, with_details, sums)
    return is_fresh


@compiled
def _reach(held: NDArray[np.int64]) -> float:
    """Give half of the nodes' span, in microseconds."""
    reach: float = (held[_UNTIL] - held[_SINCE]) / 2
    return reach


@compiled
def _interpolate(
    nodes: Block, kept: Block, size: int, window: Block, reach: float, sums: Block
) -> None:
    """Set the first `size` sums at each lane's centre, from those `kept` at the nodes."""
    distances = stack_block(1)
    basis = stack_block(1)
    product = spread(1.0)
    for node in range(LANES):
        distances[node] = (window[CENTRE] - get_lane(nodes, CENTRE, node)) * (1 / reach)
        basis[node] = product * _NODE_SCALES[node]
        product *= distances[node]
    product = spread(1.0)
    total = spread(0.0)
    for node in range(LANES - 1, -1, -1):
        basis[node] *= product
        product *= distances[node]
        total += basis[node]
    # The nodes' times are rounded, which this division makes up for.
    for node in range(LANES):
        basis[node] /= total
    for place in range(size):
        value = spread(0.0)
        for node in range(LANES):
            value += basis[node] * get_lane(kept, place, node)
        sums[place] = value
