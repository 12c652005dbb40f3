"""How sharp the sea's own changes are along a record. A failure must stand out from them."""

import numpy as np
import pandas as pd

from sstcore.qc.detectors._record import Record

# Fronts count if they lie within this time of the stretch in question.
_NEARBY_HOURS = 60 * 24
# A suspect jump shows in the daily medians for this long on either side.
_SUSPECT_MARGIN_HOURS = 36
# Across a longer silence, a change need not be sharp.
_LONGEST_INTERVAL_HOURS = 24


def typical_front(record: Record, first: int, last: int, suspects: tuple[int, ...] = ()) -> float:
    """Give the second largest change in °C near some rows, away from the `suspects` rows.

    A change is from one reading to the next, or from one day's median to the next day's. The
    largest is passed over, since it may be a failure that has not been found. Days in or beside
    one that has been found do not count.
    """
    hours = record.hours
    steps = np.abs(np.diff(record.despiked, prepend=record.despiked[0]))
    steps[np.diff(hours, prepend=hours[0]) > _LONGEST_INTERVAL_HOURS] = 0
    counted = (hours > hours[first] - _NEARBY_HOURS) & (hours < hours[last] + _NEARBY_HOURS)
    for row in suspects:
        counted &= np.abs(hours - hours[row]) > _SUSPECT_MARGIN_HOURS

    day = (hours // 24).astype(int)
    failed_days = np.unique(day[record.failed])
    counted &= ~np.isin(day, [failed_days - 1, failed_days, failed_days + 1])
    by_day = pd.DataFrame({"step": steps, "sst": record.despiked})[counted].groupby(day[counted])
    medians = by_day.sst.median()
    follows_a_day = medians.index.to_series().diff() == 1
    day_to_day = medians.diff().abs().where(follows_a_day, 0)
    changes = np.sort(np.maximum(by_day.step.max(), day_to_day))
    return float(changes[-2]) if len(changes) > 1 else 0.0
