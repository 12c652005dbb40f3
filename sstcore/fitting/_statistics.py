"""The two statistics by which the paper compares models."""

from typing import NamedTuple

import numpy as np

from sstcore.basics import Floats


class FitStatistics(NamedTuple):
    """The weighted RMS residual and the root of the median error variance, in °C."""

    wrmse: float
    root_median_variance: float


def weighted_rms(values: Floats, weights: Floats) -> float:
    """Give √(Σ δ r² / Σ δ) over the values that exist."""
    values, weights = _counted(values, weights)
    return float(np.sqrt(np.average(values**2, weights=weights))) if len(values) else np.nan


def weighted_median(values: Floats, weights: Floats) -> float:
    """Give the smallest value at or below which half of the weight lies."""
    values, weights = _counted(values, weights)
    if not len(values):
        return np.nan
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(below, below[-1] / 2)]])


def _counted(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Drop the values that are missing or have no weight."""
    usable = ~np.isnan(values) & (weights > 0)
    return values[usable], weights[usable]
