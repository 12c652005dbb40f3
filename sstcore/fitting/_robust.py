"""Robust weights: Cleveland's bisquare of each residual against the median residual."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sstcore._times import Floats, Mask
from sstcore.fitting._smoother import Smoother

# Residuals below this are rounding noise from a window that was fitted exactly.
_NEGLIGIBLE = 1e-6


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
    for _ in range(parameters.iterations):
        residual = smoother.sst - smoother.totals(weight)
        size = np.abs(residual)
        scale, mostly_exact = _median_residual(size)
        limit = np.broadcast_to(parameters.outlier_factor * scale, size.shape)
        weight = np.where(size < limit, (1 - (size / limit) ** 2) ** 2, 0.0)
        yield RobustPass(residual, limit, weight, mostly_exact)


def _median_residual(size: Floats) -> tuple[float, bool]:
    """Return M, and whether most residuals were too small to count towards it."""
    known = size[~np.isnan(size)]
    if not len(known):
        return np.inf, False
    median = float(np.median(known))
    if median >= _NEGLIGIBLE:
        return median, False
    telling = known[known >= _NEGLIGIBLE]
    return (float(np.median(telling)) if len(telling) else np.inf), True
