"""Find a record's scales, its lively stretches and its outliers, by smoothing it again and again.

Each pass compares the shocks that the smoother found with those that it expected, and scales each
variance by their ratio: over the whole record for the scales, and over hours for the activity.
"""

from dataclasses import dataclass

import numpy as np

from sstcore.basics import Floats, Mask
from sstcore.fitting.adaptive._activity import blur, pool_evidence
from sstcore.fitting.adaptive._kalman import FIRST_DIURNAL, KINDS, MISS, MISS_VARIANCE, NOISE, WALK
from sstcore.fitting.adaptive._model import Model
from sstcore.fitting.common import PLAUSIBLE, Parameters, screen

_PASSES = 10
# Activity and outliers wait for the scales to settle, or they would take over from them.
_FIRST_LOCAL_PASS = 3
_SHAPE_PASSES, _SHAPE_DAYS = (0, 3), 26.0
# °C² a day for each kind of shock. The search climbs much faster than it falls, so it starts low.
_FIRST_SCALES = np.array([6e-5, 0.009, 0.0018, 0.002, 4e-5])
_FIRST_NOISE = 0.21
# How many readings' worth of belief the first scales get, and how far a pass overshoots.
_BELIEF, _HASTE = 0.17, 0.3
_MOST_EVIDENCE = 30.0
# Activity is measured over this many days, and drawn towards 1 by so many readings' worth of
# belief, for the non-diurnal part and the diurnal. Each borrows a share of the other's evidence.
_ACTIVITY_DAYS, _ACTIVITY_BELIEF, _BORROWED = 0.15, np.array([2.1, 0.1]), 0.3
# In calm water one rounding error lasts for many readings, so not all of a²/12 is noise.
_ROUNDING_AS_NOISE, _LEAST_NOISE = 0.5, 1e-6
# A reading that failed the screen must come this much nearer to be taken back.
_ON_PROBATION = 0.6
# The level's intensity in the first step, which leaves it free by several degrees.
_FREE_START = 0.5
_PART_OF_KIND = (np.arange(NOISE) >= FIRST_DIURNAL).astype(int)


@dataclass(frozen=True)
class Learnt:
    """For each reading: the intensities since the one before, and the day's usual `shape` there.

    `miss` is its distance from the estimate made without it, and it has no `weight` from `limit`
    on. It is `trusted` if it passed the screen.
    """

    intensity: Floats
    shape: Floats
    weight: Floats
    miss: Floats
    limit: Floats
    trusted: Mask


def free_start(intensity: Floats) -> Floats:
    intensity[0, WALK] = _FREE_START
    return intensity


def learn(days: Floats, sst: Floats, parameters: Parameters, resolution: float) -> Learnt:
    """`sst` is relative to a typical value."""
    model, count = Model(days, parameters.harmonics), len(days)
    trusted = screen(days, sst) == PLAUSIBLE
    if not parameters.iterations or 2 * trusted.sum() < count:
        trusted[:] = True
    variances = _Variances(days, sst[trusted], resolution)
    weight, limit = trusted.astype(float), np.full(count, np.inf)
    for number in range(_PASSES):
        smoothed = model.smooth(sst, weight, free_start(variances.intensity()))
        miss, local = smoothed.found[:, MISS], number >= _FIRST_LOCAL_PASS
        if local and parameters.iterations:
            spread = np.sqrt(np.maximum(smoothed.found[:, MISS_VARIANCE], 0) + variances.noise)
            limit = parameters.outlier_factor * _typical_miss(miss, spread, variances.least_noise)
            limit = np.where(trusted, limit, _ON_PROBATION * limit)
            weight = np.maximum(1 - (miss / limit) ** 2, 0) ** 2
        variances.update(smoothed.evidence, local)
        if number in _SHAPE_PASSES:
            usual = blur(model.coefficients(smoothed.states), _decay(days, _SHAPE_DAYS))
            size = np.sqrt(np.einsum("ij,ij->i", usual, usual))
            model.set_shape(usual / np.maximum(size, 1e-30)[:, None])
    return Learnt(variances.intensity(), model.shape, weight, miss.copy(), limit, trusted)


def _typical_miss(miss: Floats, spread: Floats, least_noise: float) -> Floats:
    """M for each reading: the record's median miss, or more where the sea is lively."""
    size = np.abs(miss)
    return np.maximum(np.median(size / spread) * spread, max(np.median(size), least_noise**0.5))


def _decay(days: Floats, memory: float) -> Floats:
    return np.exp(-np.diff(days, prepend=days[0]) / memory)


class _Variances:
    """A scale for each kind of shock, times the local activity of its part; and the noise."""

    def __init__(self, days: Floats, trusted_sst: Floats, resolution: float) -> None:
        self.least_noise = max(_ROUNDING_AS_NOISE * resolution**2 / 12, _LEAST_NOISE)
        bends = np.minimum(np.abs(np.diff(trusted_sst, 2)), 1)
        noise = _FIRST_NOISE * bends.mean() ** 2 if len(bends) else 0.0
        self._first = self._scales = np.append(_FIRST_SCALES, noise + self.least_noise)
        self._activity = np.ones((len(days), 2))
        # A step's evidence lies at its middle, so a long gap is far from the readings at its ends.
        middles = (days + np.concatenate([days[:1], days[:-1]])) / 2
        self._decay = _decay(middles, _ACTIVITY_DAYS)

    @property
    def noise(self) -> float:
        return float(self._scales[NOISE])

    def intensity(self) -> Floats:
        intensity = np.empty((len(self._activity), KINDS))
        for kind, part in enumerate(_PART_OF_KIND):
            intensity[:, kind] = self._scales[kind] * self._activity[:, part]
        intensity[:, NOISE] = self.noise
        return intensity

    def update(self, evidence: Floats, local: bool) -> None:
        totals, by_part = np.empty((2, KINDS)), np.empty((len(evidence), 4))
        pool_evidence(evidence, self._activity, _MOST_EVIDENCE, totals.ravel(), by_part)
        found, expected = np.maximum(totals, 0)
        prior = np.sqrt(np.minimum(self._first / self._scales, 1e3))
        ratio = (found + _BELIEF * prior) / (expected + _BELIEF)
        share = expected[:NOISE] + 1e-3
        weighted = np.bincount(_PART_OF_KIND, ratio[:NOISE] * share)
        of_part = weighted / np.bincount(_PART_OF_KIND, share)
        # The kinds in one part are hard to tell apart, so their proportions need a push to move.
        ratio[:NOISE] *= (ratio[:NOISE] / of_part[_PART_OF_KIND]) ** _HASTE
        if local:
            ratio[:NOISE] *= self._update_activity(by_part, of_part)[_PART_OF_KIND]
        self._scales = self._scales * ratio
        self._scales[NOISE] = max(self.noise, self.least_noise)

    def _update_activity(self, by_part: Floats, explained: Floats) -> Floats:
        """Leave out what the scales have just `explained`, and return each part's new level."""
        near, levels = np.maximum(blur(by_part, self._decay), 0).T, np.empty(2)
        for part, other in ((0, 1), (1, 0)):
            found = near[part] / explained[part] + near[other] * (_BORROWED / explained[other])
            expected = near[2 + part] + _BORROWED * near[2 + other]
            activity = (found + _ACTIVITY_BELIEF[part]) / (expected + _ACTIVITY_BELIEF[part])
            levels[part] = np.sqrt(activity).mean() ** 2
            self._activity[:, part] = activity / levels[part]
        return levels
