"""Robust weights: Cleveland's bisquare of each residual against the median residual."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sstcore.basics import Floats, Mask
from sstcore.fitting.estimates import distinct_rows
from sstcore.fitting.lowess._smoother import Smoother

# Residuals below this are rounding noise from a window that was fitted exactly.
_NEGLIGIBLE = 1e-6
# The local rule. A median of nine ignores bursts of up to four bad points.
_NEIGHBOURS = 9
_LEAST_SUSPECT, _GLARING = 0.3, 1.5


@dataclass(frozen=True)
class RobustPass:
    """One pass: its residuals, the size D·M that they were held to, and the weights that follow."""

    residual: Floats
    limit: Floats
    weight: Floats
    mostly_exact: bool

    @property
    def outlier(self) -> Mask:
        return (self.weight == 0) & ~np.isnan(self.residual)


def robust_passes(smoother: Smoother) -> Iterator[RobustPass]:
    """Yield each pass in turn. The last one's weights are the fit's."""
    parameters = smoother.parameters
    weight = np.ones(len(smoother.sst))
    glaring = None
    if parameters.outliers == "local":
        # Neighbours are counted among the distinct readings, in an order of their own.
        rows, copy_of = distinct_rows(smoother.time, smoother.sst)
        weight, glaring = _screen(smoother.sst[rows])
        weight = weight[copy_of]
        glaring = glaring[copy_of]
    for _ in range(parameters.iterations):
        residual = smoother.sst - smoother.totals(weight)
        size = np.abs(residual)
        scale, mostly_exact = _median_residual(size)
        limit = np.full(len(size), parameters.outlier_factor * scale)
        if glaring is not None:
            nearby = _running_median(np.fmax(size[rows], 0), _NEIGHBOURS)[copy_of]
            limit = np.where(glaring, limit, np.maximum(limit, parameters.outlier_factor * nearby))
        weight = np.fmax(1 - np.square(size / limit), 0) ** 2
        yield RobustPass(residual, limit, weight, mostly_exact)


def _screen(sst: Floats) -> tuple[Floats, Mask]:
    """Starting weights that leave out likely spikes, and which of those are glaring.

    A glaring one may not shelter behind the misfit that it causes around itself.
    """
    # Rounded, so that an added constant cannot decide a tie.
    sst = np.round(sst - sst[0], 6)
    departure = np.abs(sst - _running_median(sst, _NEIGHBOURS))
    usual_step = _running_median(np.abs(np.diff(sst, prepend=sst[1])), 25)
    suspect = departure > np.maximum(4 * usual_step, _LEAST_SUSPECT)
    return np.where(suspect, 0.0, 1.0), suspect & (departure > _GLARING)


def _running_median(values: Floats, width: int) -> Floats:
    from scipy.ndimage import median_filter  # Slow to import, and the default rule needs none.

    padded = np.pad(values, width // 2, mode="reflect")
    medians: Floats = median_filter(padded, width)[width // 2 : -(width // 2)]
    return medians


def final_pass(smoother: Smoother) -> RobustPass | None:
    return next(iter(deque(robust_passes(smoother), maxlen=1)), None)


def _median_residual(size: Floats) -> tuple[float, bool]:
    """Return M, and whether most residuals were too small to count towards it."""
    known = size[~np.isnan(size)]
    if not len(known):
        return np.inf, False
    # One partition is enough here; NumPy's median partitions at several places.
    half = len(known) // 2
    known.partition(half)
    median = float(known[half] if len(known) % 2 else (known[:half].max() + known[half]) / 2)
    if median >= _NEGLIGIBLE:
        return median, False
    telling = known[known >= _NEGLIGIBLE]
    return (float(np.median(telling)) if len(telling) else np.inf), True
