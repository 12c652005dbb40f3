"""Quality flags, 0 (no estimate) to 5 (best)."""

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Floats

BEST_FLAG = 5
# The paper's range of possible SST, in °C.
COLDEST = -2.0
WARMEST = 50.0
# An anomaly's best flag needs an error under this, in °C, and more observations than this.
LARGE_DIURNAL_ERROR = 1.0
FEW_OBSERVATIONS = 24

RANGE_FLAG_MEANINGS = (
    "no estimate",
    "no uncertainty",
    "interval wholly outside range",
    "estimate outside range but interval reaches in",
    "estimate inside range but interval reaches out",
    "interval wholly inside range",
)
DIURNAL_FLAG_MEANINGS = (
    "no estimate",
    "no uncertainty",
    "anomaly within its error",
    "anomaly above an error of 1 K or more",
    "anomaly above its error from 24 observations or fewer",
    "anomaly above its error from over 24 observations",
)


def range_flags(estimate: Floats, error: Floats) -> NDArray[np.int8]:
    """Flag estimate ± error against the possible range of SST, -2 to 50 °C."""
    margin = np.minimum(estimate - COLDEST, WARMEST - estimate)
    # Each test that is passed raises the flag by one.
    flags = np.int8(2) + (margin >= -error) + (margin >= 0) + (margin >= error)
    return _mark_missing(flags, estimate, error)


def diurnal_flags(anomaly: Floats, error: Floats, n_obs: Floats) -> NDArray[np.int8]:
    """Flag whether a diurnal anomaly stands out from its error, and how well it is sampled."""
    significant = np.abs(anomaly) > error
    precise = significant & (error < LARGE_DIURNAL_ERROR)
    flags = np.int8(2) + significant + precise + (precise & (n_obs > FEW_OBSERVATIONS))
    return _mark_missing(flags, anomaly, error)


def _mark_missing(flags: NDArray[np.int8], estimate: Floats, error: Floats) -> NDArray[np.int8]:
    flags[np.isnan(error)] = 1
    flags[np.isnan(estimate)] = 0
    return flags
