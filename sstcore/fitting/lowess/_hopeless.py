"""Tell, from one sum for 16 widths, most windows whose condition number must be over the limit.

For any unit vector v, with f(z) = x(z)·v, the least eigenvalue of XᵀWX is at most Σ w f², and the
greatest is at least Σ w, which is its first element. So a window fails if Σ w (1 - limit × f²) > 0.
The v for each width is the one that is worst under even sampling. A window that passes this test
is still judged in full, so no result depends on it.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from sstcore.basics import Floats
from sstcore.fitting.compiling import LANES, compiled, get_lane, load_row, spread, stack_block
from sstcore.fitting.lowess._algebra import MAX_CONDITION
from sstcore.fitting.lowess._moments import MICROSECONDS_PER_DAY

# Bins of z are five minutes wide.
_BINS_A_DAY, _SAMPLES = 288, 4


@lru_cache(maxsize=64)
def failure_scores(order: int, harmonics: int, bandwidth: float) -> Floats:
    """The least term in each bin of z, with a column for each hour of widening.

    Widths that are not worth the test hold NaN, and there are no rows if none is.
    """
    reach = int(np.ceil((bandwidth + LANES / 24) * _BINS_A_DAY))
    z = np.arange(-reach * _SAMPLES, reach * _SAMPLES + 1) / (_BINS_A_DAY * _SAMPLES)
    angles = 2 * np.pi * np.outer(np.arange(1, harmonics + 1), z)
    basis = np.vstack([z ** np.arange(order + 1)[:, None], np.cos(angles), np.sin(angles)])
    scores, used = np.full((2 * reach, LANES), np.nan), 0
    for hours in range(LANES):
        width = bandwidth + hours / 24
        kernel = np.maximum(1 - np.abs(z / width) ** 3, 0) ** 3
        # Without BLAS, whose threads would go on spinning beside the fit's.
        values, vectors = np.linalg.eigh(np.einsum("ik,jk->ij", basis * kernel, basis))
        if values[0] * MAX_CONDITION > kernel.sum():
            break
        terms = kernel * (1 - 1.01 * MAX_CONDITION * (vectors[:, :1] * basis).sum(axis=0) ** 2)
        # Between two samples, a term falls short of them by less than the step between them.
        least = np.minimum(terms[1:], terms[:-1]) - np.abs(np.diff(terms)) - 1e-4
        scores[:, hours] = least.reshape(-1, _SAMPLES).min(axis=1)
        used = int(np.ceil(width * _BINS_A_DAY))
    return scores[reach - used : reach + used]


@compiled
def hopeless_widths(scores: Any, time: Any, robust: Any, centre: float, first: int) -> int:
    """Bit k is set if the window fails after k hours of widening. `first` is a row near it."""
    scale, half = _BINS_A_DAY / MICROSECONDS_PER_DAY, len(scores) // 2
    start, end = centre - half / scale, centre + half / scale
    while first > 0 and time[first - 1] > start:
        first -= 1
    total = spread(0.0)
    for i in range(np.uint64(first), np.uint64(len(time))):
        if time[i] >= end:
            break
        place = min(max(int((time[i] - start) * scale), 0), len(scores) - 1)
        total += robust[i] * load_row(scores, place)
    totals, bits = stack_block(1), 0
    totals[0] = total
    for hours in range(LANES):
        bits |= (get_lane(totals, 0, hours) > 0) << hours
    return bits
