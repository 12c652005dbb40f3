"""The model's variances, and how one pass of the smoother corrects them.

A pass gives, for each step and each kind of shock, the squared shock that was found and the one
that was expected. The likelihood is greatest where their sums agree, so each variance is scaled by
their ratio: over the whole record for the scales, and over hours or days for the local factors.
"""

import numpy as np

from sstcore.basics import Floats, Mask
from sstcore.fitting.adaptive._activity import (
    NOISE_FOUND,
    NON_DIURNAL_EXPECTED,
    blur,
    decay_between,
    pool_evidence,
)
from sstcore.fitting.adaptive._kalman import ABRUPT_SHOCK, FIRST_DIURNAL, KINDS, NOISE

# °C² a day for each kind of shock. The search climbs much faster than it falls, so it starts low.
_FIRST_SCALES = np.array([6e-5, 0.009, 0.0018, 0.002, 4e-5])
# The first noise variance is this share of the squared mean size of second differences, none of
# which counts for more than this many °C.
_FIRST_NOISE_SHARE = 0.21
_LARGEST_SECOND_DIFFERENCE = 1
# The level's intensity in the first step, which leaves it free by several degrees.
_FREE_START = 0.5

# Priors are given as a number of readings' worth of evidence.
_SCALE_PRIOR = 0.17
# That prior draws a scale towards its first value, as if it were at most this many times below it.
_LARGEST_PRIOR_RATIO = 1e3
# Added to each kind's weight within its part, so that the weights never add up to 0.
_LEAST_KIND_WEIGHT = 1e-3
# The kinds in one part are hard to tell apart, so their proportions are moved this much farther.
_OVER_RELAXATION = 0.3
# No step counts for more than this many times what was expected of it.
_LARGEST_EVIDENCE = 30.0

# Activity is measured over this many days, for the non-diurnal part and for the diurnal.
_ACTIVITY_DAYS = 0.13
_ACTIVITY_PRIORS = (1.9, 0.1)
# Each part borrows this share of the other's evidence.
_BORROWED_SHARE = 0.3

# The noise is measured over this many days.
_NOISE_DAYS = 2.5
_NOISE_PRIOR = 4.0
# A lively sea can pass for somewhat more noise. So a local noise variance that departs from the
# typical one by under the first log ratio is ignored, and it is believed in full from the second.
_SIGNIFICANT_LOG_RATIOS = (0.75, 1.5)
# In calm water one rounding error lasts for many readings, so only this share of a²/12 is noise.
_ROUNDING_AS_NOISE = 0.6
# In °C², for a sensor whose resolution is 0.
_LEAST_NOISE = 1e-6

# 0 for the non-diurnal kinds of shock, and 1 for the diurnal.
_PART_OF_KIND = (np.arange(NOISE) >= FIRST_DIURNAL).astype(int)


class Variances:
    """A scale for each kind of shock times the local activity of its part, and the local noise.

    A part is the non-diurnal SST or the diurnal anomaly. Its activity is a factor about 1 that says
    how much livelier than usual it is at each step. Only the `varying` readings, which lie in no
    long run of one value, are evidence for the scales and the noise.
    """

    def __init__(
        self, days: Floats, sst: Floats, plausible: Mask, varying: Mask, resolution: float
    ) -> None:
        self.least_noise = max(_ROUNDING_AS_NOISE * resolution**2 / 12, _LEAST_NOISE)
        self._varying = varying
        second_differences = np.abs(np.diff(sst[plausible & varying], 2))
        roughness = np.minimum(second_differences, _LARGEST_SECOND_DIFFERENCE)
        noise = _FIRST_NOISE_SHARE * roughness.mean() ** 2 if len(roughness) else 0.0
        self._first_scales = np.append(_FIRST_SCALES, noise + self.least_noise)
        self._scales = self._first_scales.copy()
        self._activity = np.ones((len(days), 2))
        self._noise = np.full(len(days), self._scales[NOISE])
        # A step's evidence lies at its middle, so a long gap is far from the readings at its ends.
        middles = (days + np.concatenate([days[:1], days[:-1]])) / 2
        self._activity_decay = decay_between(middles, _ACTIVITY_DAYS)
        self._noise_decay = decay_between(days, _NOISE_DAYS)

    def intensity(self) -> Floats:
        """Tabulate each kind of variance at each step."""
        intensity = np.empty((len(self._activity), KINDS))
        for kind, part in enumerate(_PART_OF_KIND):
            intensity[:, kind] = self._scales[kind] * self._activity[:, part]
        intensity[:, NOISE] = self._noise
        return free_start(intensity)

    def update(self, evidence: Floats, with_activity: bool) -> None:
        """Correct the variances by the evidence of one pass."""
        totals = np.empty((2, KINDS))
        by_part = np.empty((len(evidence), 4))
        of_noise = np.empty((len(evidence), 2))
        pool_evidence(
            evidence,
            self._activity,
            self._varying,
            _LARGEST_EVIDENCE,
            totals.ravel(),
            by_part,
            of_noise,
        )
        found, expected = np.maximum(totals, 0)
        prior_ratio = np.sqrt(np.minimum(self._first_scales / self._scales, _LARGEST_PRIOR_RATIO))
        ratio = (found + _SCALE_PRIOR * prior_ratio) / (expected + _SCALE_PRIOR)
        shock_ratio = ratio[:NOISE]
        # Each part's ratio is the mean of its kinds', weighted by the evidence expected of them.
        kind_weight = expected[:NOISE] + _LEAST_KIND_WEIGHT
        part_weight = np.bincount(_PART_OF_KIND, kind_weight)
        part_ratio = np.bincount(_PART_OF_KIND, shock_ratio * kind_weight) / part_weight
        shock_ratio = shock_ratio * (shock_ratio / part_ratio[_PART_OF_KIND]) ** _OVER_RELAXATION
        if with_activity:
            shock_ratio *= self._update_activity(by_part, part_ratio)[_PART_OF_KIND]
        self._scales[:NOISE] *= shock_ratio
        self._scales[NOISE] = max(self._scales[NOISE] * ratio[NOISE], self.least_noise)
        self._update_noise(of_noise)

    def _update_activity(self, by_part: Floats, part_ratio: Floats) -> Floats:
        """Set each part's activity, less the `part_ratio` that the scales have just taken up.

        Returns each part's mean level, which is moved from its activity to its scales.
        """
        nearby = np.maximum(blur(by_part, self._activity_decay), 0).T
        found = nearby[:NON_DIURNAL_EXPECTED] / part_ratio[:, None]
        expected = nearby[NON_DIURNAL_EXPECTED:]
        levels = np.empty(2)
        for part, other in ((0, 1), (1, 0)):
            prior = _ACTIVITY_PRIORS[part]
            activity = found[part] + _BORROWED_SHARE * found[other] + prior
            activity /= expected[part] + _BORROWED_SHARE * expected[other] + prior
            levels[part] = np.sqrt(activity[self._varying]).mean() ** 2
            self._activity[:, part] = activity / levels[part]
        return levels

    def _update_noise(self, of_noise: Floats) -> None:
        """Set the noise to its nearby mean, drawn towards the record's typical noise."""
        of_noise[:, NOISE_FOUND] *= self._noise
        found, expected = np.maximum(blur(of_noise, self._noise_decay), 0).T
        noise = (found + _NOISE_PRIOR * self._scales[NOISE]) / (expected + _NOISE_PRIOR)
        self._scales[NOISE] = max(np.median(noise[self._varying]), self.least_noise)
        departure = np.log(noise / self._scales[NOISE])
        departure *= np.interp(np.abs(departure), _SIGNIFICANT_LOG_RATIOS, (0, 1))
        self._noise = np.maximum(self._scales[NOISE] * np.exp(departure), self.least_noise)


def free_start(intensity: Floats) -> Floats:
    """Leave the level free at the first step."""
    intensity[0, ABRUPT_SHOCK] = _FREE_START
    return intensity
