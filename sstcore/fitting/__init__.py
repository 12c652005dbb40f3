"""`fit` and its result, over one folder for each estimator."""

from sstcore.fitting._daily import local_hours, warming_by_day, why_no_days, without_tides
from sstcore.fitting._fit import (
    FigureOptions,
    FitResult,
    as_published,
    blanked,
    checker_of,
    daily_of,
    drifter_of,
    estimator_for,
    estimator_of,
    fit,
    fit_record,
    fit_statistics,
    model_of,
    warm_up,
    withheld_windows,
    withhold,
)
from sstcore.fitting._hourly_fit import HourlyFit, fit_hourly
from sstcore.fitting._hours import hours_of
from sstcore.fitting._notes import changes_from
from sstcore.fitting._published import published_settings
from sstcore.fitting._statistics import weighted_rms
from sstcore.fitting._warming import SOLAR, measure_days
