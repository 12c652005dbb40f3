"""Keep an estimate from claiming a peak or a trough far beyond anything that was measured."""

import math

import numpy as np

from sstcore.basics import Floats, Mask

_REACH_DAYS = 0.5
# An estimate may go freely this far past the readings, in °C, and then at most this much further.
_FREE, _GRUDGING = 0.5, 0.45


def overreach(days: Floats, total: Floats, kept_days: Floats, kept: Floats, plain: Mask) -> Floats:
    """How much to take off each total.

    It is held against the `plain` readings within 12 hours, which are those that passed the screen,
    but is never taken past the line that joins all the `kept` ones.
    """
    withheld = np.zeros(len(days))
    if not plain.any():
        return withheld
    off_line = total - np.interp(days, kept_days, kept)
    plain_days, plain_sst = kept_days[plain], kept[plain]
    for k in np.flatnonzero(np.abs(total - np.interp(days, plain_days, plain_sst)) > _FREE / 2):
        first, last = np.searchsorted(plain_days, days[k] + np.array([-_REACH_DAYS, _REACH_DAYS]))
        # In the middle of a long gap, the readings at its two ends serve.
        around = plain_sst[first:last] if last > first else plain_sst[max(first - 1, 0) : last + 1]
        excess = total[k] - min(max(total[k], around.min() - _FREE), around.max() + _FREE)
        withheld[k] = excess - _GRUDGING * math.tanh(excess / _GRUDGING)
    return np.clip(withheld, np.minimum(off_line, 0), np.maximum(off_line, 0))
