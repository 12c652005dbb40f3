"""How far the temperature rises and falls back within a day."""

from typing import NamedTuple

import numpy as np

from sstcore.basics import Floats
from sstcore.qc.detectors._record import Record

# A daily swing beyond the first is suspect, and one beyond the second is more than water has.
SUSPECT_SWING_CELSIUS = 2.5
SWING_BEYOND_WATER_CELSIUS = 8.0

# The envelopes span a day, made odd so that it has a middle.
_ENVELOPE_HOURS = 25
# The hourly series runs on for this long from each reading, and skips the rest of a silence.
_FILLED_HOURS = 6
# With readings this far apart, a median of three would flatten the daily swing.
_SPARSE_INTERVAL_HOURS = 2.5
# A peak recurs if it is at most this many times one that comes a day before or after.
_RECURRING_RATIO = 3


class DailySwing(NamedTuple):
    """An hourly series: `hours` since the first reading, and `sst` and its `swing` in °C."""

    hours: Floats
    sst: Floats
    swing: Floats


def daily_swing(record: Record) -> DailySwing:
    """Measure, each hour, the gap between the temperature's upper and lower daily envelopes.

    The envelopes meet along a one-way change, so a front has no swing.
    """
    from scipy import ndimage  # Slow to import, and not needed until a drifter is reviewed.

    reported = np.unique(record.hours // 1)
    hours = np.unique(reported[:, None] + np.arange(_FILLED_HOURS))
    hours = hours[hours <= reported[-1]]
    intervals = np.diff(np.unique(record.hours))
    is_sparse = len(reported) > 1 and np.median(intervals) >= _SPARSE_INTERVAL_HOURS
    despiked = _without_lone_spikes(record) if is_sparse else record.despiked
    sst = np.interp(hours, record.hours, despiked)
    upper = ndimage.grey_closing(sst, _ENVELOPE_HOURS, mode="nearest")
    lower = ndimage.grey_opening(sst, _ENVELOPE_HOURS, mode="nearest")
    return DailySwing(hours, sst, upper - lower)


def _without_lone_spikes(record: Record) -> Floats:
    """Smooth away only the peaks that have none like them a day before or after."""
    peaks = record.sst - record.despiked
    day_before = np.interp(record.hours - 24, record.hours, peaks, left=0, right=0)
    day_after = np.interp(record.hours + 24, record.hours, peaks, left=0, right=0)
    repeat = np.maximum(np.sign(peaks) * day_before, np.sign(peaks) * day_after)
    return np.where(repeat >= np.abs(peaks) / _RECURRING_RATIO, record.sst, record.despiked)
