"""Level 3 alone, which is all that an hourly product needs, for two thirds of the work."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sstcore.basics import Floats, Times, Window
from sstcore.fitting._fit import blanked, estimator_for, hourly_estimates
from sstcore.fitting._hours import hours_of
from sstcore.fitting.common import Parameters, Witnesses

_TRIED = 32


class HourlyFit(NamedTuple):
    """As those parts of a `FitResult`."""

    hourly: xr.Dataset
    parameters: Parameters
    resolution: float
    notes: tuple[str, ...]


def fit_hourly(
    time: Times,
    sst: Floats,
    parameters: Parameters,
    resolution: float | None,
    withheld: Sequence[Window],
) -> HourlyFit | None:
    """On one thread. None if the record may have no estimate at all, which takes `fit` to tell."""
    estimator = estimator_for(time, sst, parameters, resolution, 1)
    if np.isnan(estimator.totals(estimator.time[:: 1 + len(time) // _TRIED])).all():
        return None
    hours, gap_note = hours_of(estimator.time)
    witnesses = Witnesses(estimator.time, estimator.sst, estimator.weight)
    hourly = blanked(hourly_estimates(estimator, witnesses, hours), withheld)
    notes = tuple(filter(None, (estimator.note, gap_note)))
    return HourlyFit(hourly, parameters, estimator.resolution, notes)
