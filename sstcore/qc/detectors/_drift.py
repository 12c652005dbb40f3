"""A steady departure from climatology, further than the ocean there goes by itself."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sstcore.basics import Floats
from sstcore.qc.detectors._fronts import typical_front
from sstcore.qc.detectors._record import DRIFT, Finding, Record, confidence_for, runs

# Anomalies in the open ocean seldom pass this. Near a front, half its range is allowed on top.
_OPEN_OCEAN = 2.0
# So is this share of a change in the climatology that the record does not follow, and whatever
# the record's own fronts have beyond this many °C.
_UNFOLLOWED_SHARE = 0.75
_USUAL_FRONT = 0.5
_FEWEST_DAYS = 8
_LONGEST_DAYS = 365


def find(record: Record) -> Iterator[Finding]:
    daily = pd.Series(record.sst - record.usual).groupby(record.hours // 24).median().dropna()
    if len(daily) < _FEWEST_DAYS + 3:
        return
    days, anomaly = daily.index.to_numpy(float), daily.to_numpy()
    rows = np.searchsorted(record.hours, days * 24)
    allowed = _OPEN_OCEAN + record.spread[rows] / 2
    for first, last in runs(np.abs(anomaly) > allowed):
        peak = first + int(np.abs(anomaly[first : last + 1]).argmax())
        # The ocean comes back gradually; a sensor stays wrong, or snaps back.
        snaps = (
            last + 2 < len(days)
            and abs(anomaly[last + 2]) < abs(anomaly[peak]) / 3
            and last - peak < 3
        )
        if last < len(days) - 1 and not snaps:
            continue
        since = max(0, first - _LONGEST_DAYS)
        start, size = _ramp(days[since : peak + 1], anomaly[since : peak + 1])
        onset = rows[since + start]
        # A current can keep its temperature while the climatology changes along the track.
        unfollowed = max(0, -np.sign(size) * (record.usual[rows[peak]] - record.usual[onset]))
        natural = (
            allowed[peak]
            + _UNFOLLOWED_SHARE * unfollowed
            + _front_allowance(record, onset, rows[peak])
        )
        if size * anomaly[peak] > 0 and abs(size) > natural:
            yield Finding(
                onset,
                rows[last + 1] - 1 if snaps else record.count - 1,
                DRIFT,
                f"It moves steadily {size:+.1f} °C from the climatology over "
                f"{days[peak] - days[since + start]:.0f} days, where ±{natural:.1f} °C is natural.",
                0.8 * confidence_for(abs(size), natural),
                unconfirmed=True,
            )


def smallest_drift(record: Record) -> float:
    """Give the least drift in °C that could be found at the record's end, or NaN if none could."""
    placed = np.flatnonzero(~np.isnan(record.usual))
    if len(np.unique(record.hours[placed] // 24)) < _FEWEST_DAYS + 3:
        return np.nan
    last = placed[-1]
    return float(_OPEN_OCEAN + record.spread[last] / 2 + _front_allowance(record, last, last))


def _front_allowance(record: Record, first: int, last: int) -> float:
    return max(0.0, typical_front(record, first, last) - _USUAL_FRONT)


def _ramp(days: Floats, anomaly: Floats) -> tuple[int, float]:
    """Fit a level and then a slope. Return where it starts, and its rise, or 0 if not steady."""
    if len(days) <= _FEWEST_DAYS:
        return 0, 0.0
    shapes = np.maximum(days - days[:-_FEWEST_DAYS, None], 0)
    centred = shapes - shapes.mean(axis=1, keepdims=True)
    slopes = centred @ anomaly / (centred**2).sum(axis=1)
    start = int(np.argmax(slopes * (centred @ anomaly)))
    rise = float(slopes[start] * shapes[start, -1])
    misfit = (anomaly - slopes[start] * shapes[start])[start:]
    steady = misfit.std() < abs(rise) / 7 and np.abs(np.diff(anomaly[start:])).max() < abs(rise) / 3
    return start, rise if steady else 0.0
