"""What both estimators share: parameters, variables, flags and doubt."""

from sstcore.fitting.common._doubt import (
    ASTRAY,
    CANCELLING,
    COUNT_HOURS,
    LARGEST_ERROR,
    OUTSIDE,
    RANGE_HOURS,
    REJECTED,
    UNSUPPORTED,
    Evidence,
    Witnesses,
)
from sstcore.fitting.common._flags import COLDEST, FEW_OBSERVATIONS, LARGE_DIURNAL_ERROR, WARMEST
from sstcore.fitting.common._parameters import MAX_BANDWIDTH, METHODS, OUTLIER_RULES, Parameters
from sstcore.fitting.common._screen import PLAUSIBLE, screen
from sstcore.fitting.common._threads import checked_threads, core_count, run_in_shares, side_by_side
from sstcore.fitting.common._uncertainty import (
    checked_resolution,
    estimate_resolution,
    residual_variance,
)
from sstcore.fitting.common._variables import (
    ATTRIBUTES,
    Variables,
    arrays_of,
    as_dataset,
    name_parts,
)

__all__ = [
    "ASTRAY",
    "ATTRIBUTES",
    "CANCELLING",
    "COLDEST",
    "COUNT_HOURS",
    "FEW_OBSERVATIONS",
    "LARGEST_ERROR",
    "LARGE_DIURNAL_ERROR",
    "MAX_BANDWIDTH",
    "METHODS",
    "OUTLIER_RULES",
    "OUTSIDE",
    "PLAUSIBLE",
    "RANGE_HOURS",
    "REJECTED",
    "UNSUPPORTED",
    "WARMEST",
    "Evidence",
    "Parameters",
    "Variables",
    "Witnesses",
    "arrays_of",
    "as_dataset",
    "checked_resolution",
    "checked_threads",
    "core_count",
    "estimate_resolution",
    "name_parts",
    "residual_variance",
    "run_in_shares",
    "screen",
    "side_by_side",
]
