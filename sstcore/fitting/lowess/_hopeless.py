"""Tell, from one cheap sum, most windows whose condition number must be over the limit.

For any unit vector v, with f(z) = x(z)·v, the least eigenvalue of XᵀWX is at most Σ w f², and the
greatest is at least Σ w, which is its first element. So a window fails if Σ w (1 - limit × f²) > 0.
The v for each width is the one that is worst under even sampling. A window that passes this test
is still judged in full, so no result depends on it.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from sstcore.basics import Floats
from sstcore.fitting.compiling import compiled
from sstcore.fitting.lowess._algebra import MAX_CONDITION

_BINS, _SAMPLES = 128, 8


@lru_cache(maxsize=64)
def failure_scores(order: int, harmonics: int, bandwidth: float) -> Floats:
    """A row for each hour of widening that is worth the test: the least term in each bin of z/h."""
    along, rows = np.linspace(-1, 1, _BINS * _SAMPLES + 1), []
    kernel = (1 - np.abs(along) ** 3) ** 3
    for width in np.arange(bandwidth, 2, 1 / 24):
        angles = 2 * np.pi * np.outer(np.arange(1, harmonics + 1), along * width)
        powers = (along * width) ** np.arange(order + 1)[:, None]
        basis = np.vstack([powers, np.cos(angles), np.sin(angles)])
        # Without BLAS, whose threads would go on spinning beside the fit's.
        values, vectors = np.linalg.eigh(np.einsum("ik,jk->ij", basis * kernel, basis))
        if values[0] * MAX_CONDITION > kernel.sum():
            break
        terms = kernel * (1 - 1.01 * MAX_CONDITION * (vectors[:, :1] * basis).sum(axis=0) ** 2)
        # Between two samples, a term falls short of them by less than the step between them.
        least = np.minimum(terms[1:], terms[:-1]) - np.abs(np.diff(terms)) - 1e-4
        rows.append(least.reshape(_BINS, _SAMPLES).min(axis=1))
    return np.reshape(rows, (len(rows), _BINS))


@compiled
def is_hopeless(
    scores: Any, row: int, time: Any, robust: Any, first: int, last: int, start: float, width: float
) -> bool:
    """`start` is the time of the window's earlier edge."""
    total, scale = 0.0, _BINS / (2 * width)
    for i in range(np.uint64(first), np.uint64(last)):
        place = min(int((time[i] - start) * scale), _BINS - 1)
        total += robust[i] * scores[np.uint64(row), np.uint64(place)]
    return total > 0
