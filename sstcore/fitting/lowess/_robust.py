"""Robust weights: Cleveland's bisquare of each residual against the median residual."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sstcore.basics import Floats, Mask
from sstcore.fitting.estimates import distinct_rows
from sstcore.fitting.lowess._smoother import Smoother

# Residuals below this, in °C, are rounding noise from a window that was fitted exactly.
_NEGLIGIBLE = 1e-6
# The local rule. A median of nine ignores bursts of up to four bad points.
_NEIGHBOURS = 9
# A reading is suspect if it is further from that median than both this, in °C, and so many
# typical steps. The typical step is the median of this many.
_LEAST_SUSPECT = 0.3
_SUSPECT_STEPS = 4
_STEPS_AROUND = 25
# A suspect that is this far off, in °C, is a gross error.
_GROSS_ERROR = 1.5


@dataclass(frozen=True)
class RobustPass:
    """One robust pass. Each array has a value for each observation.

    Attributes
    ----------
    residual
        The observation less its estimate, in °C, or NaN where there is no estimate.
    limit
        D·M, the size of residual from which the weight is 0, in °C.
    weight
        The weight that follows, δ = (1 − (residual / limit)²)².
    mostly_exact
        Whether over half of the residuals were negligible, so that M came from the others.
    """

    residual: Floats
    limit: Floats
    weight: Floats
    mostly_exact: bool

    @property
    def outlier(self) -> Mask:
        """Whether each observation lost its weight by its residual, not for want of an estimate."""
        return (self.weight == 0) & ~np.isnan(self.residual)


def robust_passes(smoother: Smoother) -> Iterator[RobustPass]:
    """Yield each pass in turn. The last one's weights are the fit's."""
    parameters = smoother.parameters
    weight = np.ones(len(smoother.sst))
    gross = None
    if parameters.outliers == "local":
        # Neighbours are counted among the distinct readings, in an order of their own.
        rows, copy_of = distinct_rows(smoother.time, smoother.sst)
        weight, gross = _screen(smoother.sst[rows])
        weight = weight[copy_of]
        gross = gross[copy_of]
    for _ in range(parameters.iterations):
        residual = smoother.sst - smoother.totals(weight)
        size = np.abs(residual)
        scale, mostly_exact = _median_residual(size)
        limit = np.full(len(size), parameters.outlier_factor * scale)
        if gross is not None:
            nearby = _running_median(np.fmax(size[rows], 0), _NEIGHBOURS)[copy_of]
            limit = np.where(gross, limit, np.maximum(limit, parameters.outlier_factor * nearby))
        weight = np.fmax(1 - np.square(size / limit), 0) ** 2
        yield RobustPass(residual, limit, weight, mostly_exact)


def _screen(sst: Floats) -> tuple[Floats, Mask]:
    """Give starting weights that leave out likely spikes, and mark the gross errors among them.

    The limit is never raised for a gross error, or the misfit that it causes would excuse it.
    """
    # Rounded, so that an added constant cannot decide a tie.
    sst = np.round(sst - sst[0], 6)
    departure = np.abs(sst - _running_median(sst, _NEIGHBOURS))
    usual_step = _running_median(np.abs(np.diff(sst, prepend=sst[1])), _STEPS_AROUND)
    suspect = departure > np.maximum(_SUSPECT_STEPS * usual_step, _LEAST_SUSPECT)
    return np.where(suspect, 0.0, 1.0), suspect & (departure > _GROSS_ERROR)


def _running_median(values: Floats, width: int) -> Floats:
    """Give the median of the `width` values about each, reflecting the series at its ends."""
    from scipy.ndimage import median_filter  # Slow to import, and the default rule needs none.

    padded = np.pad(values, width // 2, mode="reflect")
    medians: Floats = median_filter(padded, width)[width // 2 : -(width // 2)]
    return medians


def final_pass(smoother: Smoother) -> RobustPass | None:
    """Make every pass and give the last, or None if there are no iterations."""
    last = None
    for robust_pass in robust_passes(smoother):
        last = robust_pass
    return last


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
    nonzero = known[known >= _NEGLIGIBLE]
    return (float(np.median(nonzero)) if len(nonzero) else np.inf), True
