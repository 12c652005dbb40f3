"""`fit` and its result, over one folder for each estimator."""

from sstcore.fitting._fit import (
    FitResult,
    estimator_for,
    estimator_of,
    fit,
    fit_record,
    fit_statistics,
    warm_up,
    withhold,
    witnesses_of,
)
from sstcore.fitting._hourly_fit import HourlyFit, fit_hourly
from sstcore.fitting._hours import hours_of

__all__ = [
    "FitResult",
    "HourlyFit",
    "estimator_for",
    "estimator_of",
    "fit",
    "fit_hourly",
    "fit_record",
    "fit_statistics",
    "hours_of",
    "warm_up",
    "withhold",
    "witnesses_of",
]
