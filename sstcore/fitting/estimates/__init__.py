"""What both estimators share: parameters, variables, flags and doubt."""

from sstcore.fitting.estimates._doubt import (
    ASTRAY,
    BEYOND_LINE,
    CANCELLING,
    COUNT_HOURS,
    LARGEST_ERROR,
    OUTSIDE,
    RANGE_HOURS,
    REJECTED,
    UNSAMPLED,
    UNSAMPLED_HOURS,
    UNSUPPORTED,
    DoubtChecker,
    Evidence,
)
from sstcore.fitting.estimates._flags import (
    BEST_FLAG,
    COLDEST,
    FEW_OBSERVATIONS,
    LARGE_DIURNAL_ERROR,
    WARMEST,
)
from sstcore.fitting.estimates._inertial import inertial_frequency
from sstcore.fitting.estimates._parameters import (
    MAX_BANDWIDTH,
    Parameters,
    as_attributes,
    cycles_of,
    is_daily,
    method_of,
    uses,
)
from sstcore.fitting.estimates._sampling import SAMPLED_DAYS, distinct_rows, unsampled_hours
from sstcore.fitting.estimates._screen import EXCURSION, PLAUSIBLE, screen
from sstcore.fitting.estimates._threads import (
    checked_threads,
    core_count,
    run_in_shares,
    side_by_side,
)
from sstcore.fitting.estimates._uncertainty import (
    FEWEST_DOF,
    checked_resolution,
    estimate_resolution,
    residual_variance,
)
from sstcore.fitting.estimates._variables import (
    ATTRIBUTES,
    DAILY_ATTRIBUTES,
    Variables,
    arrays_of,
    as_dataset,
    attributes_for,
    diurnal_anomaly,
    name_parts,
    not_diurnal,
    oscillations,
    sound,
)
from sstcore.fitting.estimates._wording import most_general, worded
