"""Tell a stuck sensor's readings from those that vary, before their unit is known."""

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Floats, Mask

# Differences are in the file's own degrees. Readings this close are one level.
_LEVEL_DEGREES = 0.055
# A stuck sensor flickers this far from its level.
_FLICKER_DEGREES = 0.55
# The sea spreads over the levels within this distance, even if it is calm and the steps coarse.
_NEIGHBOURHOOD_DEGREES = 3.0
# A stuck level has this share of its neighbourhood's readings, and this many.
_STUCK_SHARE = 0.8
_FEWEST_READINGS = 12
# Under this share of a record, readings that vary may be a stuck sensor's glitches.
_GLITCH_SHARE = 0.1
# From one reading to the next the sea typically changes by less than this, and glitches by more.
_SEA_STEP_DEGREES = 1.0


def is_stuck(values: Floats) -> Mask:
    """Mark the readings at or beside a level that has nearly all the readings around it.

    Their order plays no part, so the rows of several buoys may be interleaved.
    """
    ordered = np.sort(values)
    levels = np.unique(ordered)
    at_level = _count_near(ordered, levels, _LEVEL_DEGREES)
    around = _count_near(ordered, levels, _NEIGHBOURHOOD_DEGREES)
    stuck_levels = levels[(at_level >= _FEWEST_READINGS) & (at_level >= _STUCK_SHARE * around)]
    return _count_near(stuck_levels, values, _FLICKER_DEGREES) > 0


def is_a_record(varying: Floats, total: int) -> bool:
    """Say whether the readings that vary, of `total` in all, are more than a few glitches."""
    if len(varying) < _FEWEST_READINGS:
        return False
    if len(varying) >= _GLITCH_SHARE * total:
        return True
    return bool(np.median(np.abs(np.diff(varying))) <= _SEA_STEP_DEGREES and np.ptp(varying) > 0)


def _count_near(ordered: Floats, centres: Floats, reach: float) -> NDArray[np.intp]:
    last = np.searchsorted(ordered, centres + reach, side="right")
    return last - np.searchsorted(ordered, centres - reach)
