"""Keep an estimate from claiming a peak or a trough far beyond anything that was measured."""

import math

import numpy as np

from sstcore.basics import Floats, Mask

# An estimate is compared with the readings within this many days.
_REACH_DAYS = 0.5
# It may go freely this far outside their range, in °C.
_FREE_OVERSHOOT = 0.5
# Any more is compressed smoothly, to at most this many °C.
_COMPRESSED_OVERSHOOT = 0.45


def overshoot(
    days: Floats, total: Floats, kept_days: Floats, kept_sst: Floats, plausible: Mask
) -> Floats:
    """Give the amount to take off each total, in °C, to hold it near the plausible readings.

    No total is taken past the linear interpolation of the kept readings.

    Parameters
    ----------
    days, total
        The estimates' times and values.
    kept_days, kept_sst
        The times and values of the readings that have weight.
    plausible
        Which of those passed the screen.
    """
    withheld = np.zeros(len(days))
    if not plausible.any():
        return withheld
    plausible_days = kept_days[plausible]
    plausible_sst = kept_sst[plausible]
    # Only the totals that stray from the plausible readings are worth a search.
    departure = np.abs(total - np.interp(days, plausible_days, plausible_sst))
    for k in np.flatnonzero(departure > _FREE_OVERSHOOT / 2):
        nearby = _readings_near(days[k], plausible_days, plausible_sst)
        lowest = nearby.min() - _FREE_OVERSHOOT
        highest = nearby.max() + _FREE_OVERSHOOT
        excess = total[k] - min(max(total[k], lowest), highest)
        allowed = _COMPRESSED_OVERSHOOT * math.tanh(excess / _COMPRESSED_OVERSHOOT)
        withheld[k] = excess - allowed
    above_line = total - np.interp(days, kept_days, kept_sst)
    return np.clip(withheld, np.minimum(above_line, 0), np.maximum(above_line, 0))


def _readings_near(day: float, days: Floats, sst: Floats) -> Floats:
    """Give the readings within reach of a time, or deep in a gap, those at the gap's two ends."""
    first, last = np.searchsorted(days, day + np.array([-_REACH_DAYS, _REACH_DAYS]))
    if last > first:
        return sst[first:last]
    return sst[max(first - 1, 0) : last + 1]
