"""Compiled sums over time, by which the smoother learns how lively the sea is and where."""

import numpy as np

from sstcore.basics import Floats
from sstcore.fitting.adaptive._kalman import FIRST_DIURNAL, KINDS, NOISE
from sstcore.fitting.compiling import kernel


@kernel
def blur(values: Floats, decay: Floats) -> Floats:
    """Sum each column with weights that fall by `decay[k]` between rows k − 1 and k."""
    count, width = values.shape
    sums, carried = np.empty((count, width)), np.zeros(width)
    for k in range(count):
        for j in range(width):
            carried[j] = sums[k, j] = carried[j] * decay[k] + values[k, j]
    for j in range(width):
        carried[j] = 0.0
    for k in range(count - 1, -1, -1):
        for j in range(width):
            sums[k, j] += carried[j]
            carried[j] = (carried[j] + values[k, j]) * decay[k]
    return sums


@kernel
def pool_evidence(
    evidence: Floats, activity: Floats, most: float, totals: Floats, by_part: Floats
) -> None:
    """Add the smoother's evidence up in two ways.

    `totals` gets each column's sum over time, in which no step counts for more than `most` times
    what was expected of it. `by_part` gets, for each step, the non-diurnal and the diurnal shocks
    in units of the record's intensities, and then the two that were expected.
    """
    for j in range(2 * KINDS):
        totals[j] = 0.0
    for k in range(len(evidence)):
        steady = daily = steady_expected = daily_expected = 0.0
        # The first step's shock is the state's prior, which says nothing of the sea.
        if k:
            for j in range(FIRST_DIURNAL):
                steady += evidence[k, j]
                steady_expected += evidence[k, KINDS + j]
            for j in range(FIRST_DIURNAL, NOISE):
                daily += evidence[k, j]
                daily_expected += evidence[k, KINDS + j]
            expected = steady_expected + daily_expected + evidence[k, KINDS + NOISE]
            share = min(1.0, most * (expected + 0.01) / (steady + daily + evidence[k, NOISE]))
            for j in range(KINDS):
                totals[j] += share * evidence[k, j]
                totals[KINDS + j] += evidence[k, KINDS + j]
        by_part[k, 0], by_part[k, 1] = steady * activity[k, 0], daily * activity[k, 1]
        by_part[k, 2], by_part[k, 3] = steady_expected, daily_expected
