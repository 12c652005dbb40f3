"""Estimate the model's variances and the robust weights, by repeated smoothing.

docs/method.md has the equations, under "Learning the variances".
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sstcore.basics import Floats, Mask
from sstcore.fitting.adaptive._activity import blur, decay_between
from sstcore.fitting.adaptive._kalman import NOISE
from sstcore.fitting.adaptive._model import Model
from sstcore.fitting.adaptive._variances import Variances
from sstcore.fitting.estimates import PLAUSIBLE, Parameters, screen

_PASSES = 10
# Activity and outliers wait for the scales to settle, or they would take over from them.
_FIRST_LOCAL_PASS = 3
# The day's usual shape is estimated after these passes, as a mean over this many days.
_SHAPE_PASSES = (0, 3)
_SHAPE_DAYS = 26.0
# The screen is ignored if less than this share of the readings pass it.
_LEAST_PLAUSIBLE_SHARE = 0.5
# A reading that failed the screen is held to this share of the outlier limit.
_SCREENED_LIMIT_SHARE = 0.6
# A run of one value that has this many readings and lasts this many days tells nothing of the
# variances. It may be a stuck sensor's.
_CONSTANT_READINGS = 16
_CONSTANT_DAYS = 2.0
# A long record is learnt in segments of at least this many readings and days. Its sea changes
# over years, and a segment's tables stay in the processor's cache.
_SEGMENT_READINGS = 8000
_SEGMENT_DAYS = 180.0
# Each segment is learnt together with this many days of its neighbours.
_OVERLAP_DAYS = 6.0


class Learnt(NamedTuple):
    """What was learnt of a record. Each array has a row for each reading.

    Attributes
    ----------
    intensity
        Each kind of shock's variance per day since the reading before, and the noise variance.
    shape
        The harmonic coefficients of the day's usual shape, scaled to length 1.
    weight
        The robust weight.
    miss
        The deletion residual: the reading less the estimate that was made without it, in °C.
    limit
        The size of miss, D·M, from which the weight is 0.
    plausible
        Whether the reading passed the screen.
    """

    intensity: Floats
    shape: Floats
    weight: Floats
    miss: Floats
    limit: Floats
    plausible: Mask


def learn(days: Floats, sst: Floats, parameters: Parameters, resolution: float) -> Learnt:
    """Learn a record's variances and weights. `sst` is in °C from a typical value."""
    count = int(min(len(days) / _SEGMENT_READINGS, (days[-1] - days[0]) / _SEGMENT_DAYS))
    if count < 2:
        return _learn_segment(days, sst, parameters, resolution)
    pieces = []
    for first, end in pairwise(np.linspace(0, len(days), count + 1).astype(int)):
        # At least one reading before, since a segment's first step has no intensity.
        start = max(np.searchsorted(days, days[first] - _OVERLAP_DAYS) - 1, 0)
        stop = np.searchsorted(days, days[end - 1] + _OVERLAP_DAYS)
        around = sst[start:stop] - np.median(sst[start:stop])
        learnt = _learn_segment(days[start:stop], around, parameters, resolution)
        pieces.append([values[first - start : end - start] for values in learnt])
    return Learnt(*map(np.concatenate, zip(*pieces, strict=True)))


def _learn_segment(days: Floats, sst: Floats, parameters: Parameters, resolution: float) -> Learnt:
    """Alternate between smoothing the readings, and correcting the variances and weights."""
    model = Model(days, parameters.harmonics)
    plausible = screen(days, sst) == PLAUSIBLE
    if not parameters.iterations or plausible.mean() < _LEAST_PLAUSIBLE_SHARE:
        plausible[:] = True
    varying = ~_in_constant_run(days, sst, plausible)
    variances = Variances(days, sst, plausible, varying, resolution)
    weight = plausible.astype(float)
    limit = np.full(len(days), np.inf)
    for number in range(_PASSES):
        intensity = variances.intensity()
        smoothed = model.smooth(sst, weight, intensity)
        miss = smoothed.deletion_residual
        is_local = number >= _FIRST_LOCAL_PASS
        if is_local and parameters.iterations:
            miss_variance = np.maximum(smoothed.deletion_variance, 0) + intensity[:, NOISE]
            typical = _typical_miss(miss, np.sqrt(miss_variance), varying, variances.least_noise)
            limit = parameters.outlier_factor * typical
            limit = np.where(plausible, limit, _SCREENED_LIMIT_SHARE * limit)
            # Cleveland's bisquare, as in the paper's method.
            weight = np.maximum(1 - (miss / limit) ** 2, 0) ** 2
        variances.update(smoothed.evidence, is_local)
        if number in _SHAPE_PASSES:
            model.set_shape(_usual_shape(days, model.coefficients(smoothed.states)))
    return Learnt(variances.intensity(), model.shape, weight, miss, limit, plausible)


def _usual_shape(days: Floats, coefficients: Floats) -> Floats:
    """Average the harmonic coefficients over the weeks about each time, and scale to length 1."""
    usual = blur(coefficients, decay_between(days, _SHAPE_DAYS))
    length = np.sqrt(np.einsum("ij,ij->i", usual, usual))
    # With no daily cycle at all, the shape stays 0.
    return usual / np.maximum(length, 1e-30)[:, None]


def _in_constant_run(days: Floats, sst: Floats, plausible: Mask) -> Mask:
    """Mark the readings in long runs of one value, which spikes do not interrupt."""
    rows = np.flatnonzero(plausible)
    starts = np.flatnonzero(np.r_[True, np.diff(sst[rows]) != 0])
    ends = np.r_[starts[1:], len(rows)] - 1
    is_long = ends - starts >= _CONSTANT_READINGS
    is_long &= days[rows[ends]] - days[rows[starts]] >= _CONSTANT_DAYS
    constant = np.zeros(len(days), bool)
    for first, last in zip(rows[starts[is_long]], rows[ends[is_long]], strict=True):
        constant[first + 1 : last + 1] = True
    return constant


def _typical_miss(miss: Floats, spread: Floats, varying: Mask, least_noise: float) -> Floats:
    """Give M for each reading: the median miss, or more where the expected `spread` is wider."""
    size = np.abs(miss)
    scaled = np.median((size / spread)[varying]) * spread
    return np.maximum(scaled, max(np.median(size[varying]), least_noise**0.5))
