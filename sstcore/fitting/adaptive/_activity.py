"""Compiled sums over time, by which the smoother learns how lively the sea is and where."""

import numpy as np

from sstcore.basics import Floats, Mask
from sstcore.fitting.adaptive._kalman import FIRST_DIURNAL, KINDS, NOISE
from sstcore.fitting.compiling import kernel

# Columns of `pool_evidence`'s outputs: by part, and for the noise.
NON_DIURNAL_FOUND, DIURNAL_FOUND, NON_DIURNAL_EXPECTED, DIURNAL_EXPECTED = range(4)
NOISE_FOUND, NOISE_EXPECTED = range(2)
# Added to a step's expected evidence, so that one of which nothing is expected can still count.
_LEAST_EXPECTED = 0.01


def decay_between(days: Floats, memory: float) -> Floats:
    """Give the factor by which a memory of so many days fades from each time to the next."""
    return np.exp(-np.diff(days, prepend=days[0]) / memory)


@kernel
def blur(values: Floats, decay: Floats) -> Floats:
    """Sum each column about each row, with weights that fall by `decay[k]` from row k − 1 to k."""
    count, width = values.shape
    sums = np.empty((count, width))
    # One sweep carries the earlier rows forwards, and a second the later rows backwards.
    carried = np.zeros(width)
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
    evidence: Floats,
    activity: Floats,
    varying: Mask,
    largest: float,
    totals: Floats,
    by_part: Floats,
    of_noise: Floats,
) -> None:
    """Add up the smoother's evidence, by kind and by part.

    Parameters
    ----------
    evidence
        For each step, each kind's squared shock that was found, and then those expected.
    activity
        The present activity of the non-diurnal part and the diurnal.
    varying
        The steps that count towards `totals` and `of_noise`.
    largest
        In those two, no step counts for more than this many times what was expected of it.
    totals
        Receives the sum of each column of `evidence`.
    by_part
        Receives for each step the non-diurnal and the diurnal shocks in units of the record's
        scales, and then the two that were expected.
    of_noise
        Receives for each step the noise that was found and the noise that was expected.
    """
    totals[:] = 0.0
    # The first step's shock is the state's prior, which says nothing of the sea.
    by_part[0] = 0.0
    of_noise[:] = 0.0
    for k in range(1, len(evidence)):
        non_diurnal = diurnal = non_diurnal_expected = diurnal_expected = 0.0
        for kind in range(FIRST_DIURNAL):
            non_diurnal += evidence[k, kind]
            non_diurnal_expected += evidence[k, KINDS + kind]
        for kind in range(FIRST_DIURNAL, NOISE):
            diurnal += evidence[k, kind]
            diurnal_expected += evidence[k, KINDS + kind]
        by_part[k, NON_DIURNAL_FOUND] = non_diurnal * activity[k, 0]
        by_part[k, DIURNAL_FOUND] = diurnal * activity[k, 1]
        by_part[k, NON_DIURNAL_EXPECTED] = non_diurnal_expected
        by_part[k, DIURNAL_EXPECTED] = diurnal_expected
        if not varying[k]:
            continue
        found = non_diurnal + diurnal + evidence[k, NOISE]
        expected = non_diurnal_expected + diurnal_expected + evidence[k, KINDS + NOISE]
        share = min(1.0, largest * (expected + _LEAST_EXPECTED) / found)
        for kind in range(KINDS):
            totals[kind] += share * evidence[k, kind]
            totals[KINDS + kind] += evidence[k, KINDS + kind]
        of_noise[k, NOISE_FOUND] = share * evidence[k, NOISE]
        of_noise[k, NOISE_EXPECTED] = evidence[k, KINDS + NOISE]
