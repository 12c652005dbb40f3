"""How sharp the sea's own changes are along a record. A failure must stand out from them."""

import numpy as np
import pandas as pd

from sstcore.qc.detectors._record import Record

# Fronts count if they lie within this many hours of the stretch in question.
_NEARBY_HOURS = 60 * 24
# A suspect jump shows in the daily medians for this many hours either side.
_ECHO_HOURS = 36


def typical_front(record: Record, first: int, last: int, suspects: tuple[int, ...] = ()) -> float:
    """Give the second largest change in °C near some rows, away from the `suspects` rows.

    A change is from one reading to the next, or from one day's median to the next day's. The
    largest is passed over, since it may be another failure.
    """
    hours = record.hours
    day = (hours // 24).astype(int)
    steps = np.abs(np.diff(record.despiked, prepend=record.despiked[0]))
    # Across a silence, a change need not be sharp.
    steps[np.diff(hours, prepend=hours[0]) > 24] = 0
    counted = (hours > hours[first] - _NEARBY_HOURS) & (hours < hours[last] + _NEARBY_HOURS)
    for row in suspects:
        counted &= np.abs(hours - hours[row]) > _ECHO_HOURS
    days = pd.DataFrame({"step": steps, "sst": record.despiked})[counted].groupby(day[counted])
    medians = days.sst.median()
    daily = medians.diff().abs().where(medians.index.to_series().diff() == 1, 0)
    changes = np.sort(np.maximum(days.step.max(), daily))
    return float(changes[-2]) if len(changes) > 1 else 0.0
