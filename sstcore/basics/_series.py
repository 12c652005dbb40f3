"""Turn whatever the caller holds into one sorted series that can be fitted."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sstcore.basics._errors import InputError
from sstcore.basics._times import Floats, Mask, Times, TimesLike, as_times

# No thermometer reports this; it is a fill such as -1e34, and would swamp every sum it entered.
_FILL_MAGNITUDE = 1e9


def clean_series(time: TimesLike, sst: ArrayLike) -> tuple[Times, Floats]:
    """Drop missing values and sort by time, keeping the order of equal times."""
    times = as_times(time)
    values = as_temperatures(sst)
    if len(times) != len(values):
        raise InputError(
            f"There are {len(times)} times but {len(values)} temperatures. Give one of each."
        )
    present = is_present(times, values)
    times, values = times[present], values[present]
    if np.any(times[1:] < times[:-1]):
        order = np.argsort(times, kind="stable")
        times, values = times[order], values[order]
    if len(values) < 2:
        count = "one valid observation" if len(values) else "no valid observations"
        raise InputError(f"The series has {count}. A fit needs at least two.")
    if values.min() == values.max():
        raise InputError(
            f"The series is constant: every value is {values[0]:g} °C. "
            "A fit needs temperatures that vary."
        )
    return times, values


def is_present(times: Times, sst: Floats) -> Mask:
    """Tell which rows have both a time and a temperature that is not a fill."""
    return ~np.isnat(times) & (np.abs(sst) < _FILL_MAGNITUDE)


def as_temperatures(sst: ArrayLike) -> Floats:
    """Convert temperatures to one row of floats, with NaN for those that are missing."""
    if isinstance(sst, np.ma.MaskedArray):
        sst = np.where(np.ma.getmaskarray(sst), np.nan, sst.data)
    array = np.atleast_1d(np.asarray(sst))
    if array.ndim != 1:
        raise InputError(f"Temperatures must be one-dimensional, not of shape {array.shape}.")
    if array.dtype.kind in "Mmcb":  # Dates, durations, complex numbers and booleans.
        raise InputError(f"Temperatures must be numbers in °C, not {array.dtype}.")
    if array.dtype.kind == "O":
        array = np.where(pd.isna(array), np.nan, array)
    try:
        return array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"Temperatures must be numbers in °C: {error}.") from None
