"""How the errors of local fits at nearby times are correlated."""

import numpy as np

from sstcore.basics import Floats

# The evenly spaced readings are ten minutes apart.
_STEPS_PER_HOUR = 6


def hourly_correlation(order: int, harmonics: int, bandwidth: float) -> Floats:
    """Give the correlation between the errors of two totals that are 0 to 24 hours apart.

    A total is a weighted sum of readings. These are the weights of evenly spaced readings with
    independent errors, and the correlation is that of two such sets of weights, shifted.
    """
    reach = int(bandwidth * 24 * _STEPS_PER_HOUR)
    days = np.arange(-reach, reach + 1) / (24 * _STEPS_PER_HOUR)
    angles = 2 * np.pi * np.outer(days, np.arange(1, harmonics + 1))
    design = np.c_[days[:, None] ** np.arange(order + 1), np.cos(angles), np.sin(angles)]
    root_tricube = np.maximum(1 - np.abs(days / bandwidth) ** 3, 0) ** 1.5
    weights = design[reach] @ np.linalg.pinv(design * root_tricube[:, None]) * root_tricube
    padded = np.r_[weights, np.zeros(24 * _STEPS_PER_HOUR)]
    covariance = np.correlate(padded, weights)[::_STEPS_PER_HOUR]
    correlation: Floats = covariance / covariance[0]
    return correlation
