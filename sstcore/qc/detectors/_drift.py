"""A steady departure from climatology, further than the ocean there goes by itself."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sstcore.basics import Floats
from sstcore.qc.detectors._fronts import typical_front
from sstcore.qc.detectors._record import DRIFT, Finding, Record, confidence_for, runs

# Anomalies in the open ocean seldom pass this.
_OPEN_OCEAN_ANOMALY_CELSIUS = 2.0
# Three things are allowed on top: this share of the climatology's range nearby, this share of a
# change in it that the record does not follow, and what the record's own fronts have beyond this.
_CLIMATOLOGY_RANGE_SHARE = 0.5
_UNFOLLOWED_SHARE = 0.75
_USUAL_FRONT_CELSIUS = 0.5

# These count the days that have an anomaly: the least for a record, the least for a ramp, and how
# far a ramp's start is sought before the anomaly becomes too large.
_FEWEST_DAYS = 11
_SHORTEST_RAMP_DAYS = 8
_LOOK_BACK_DAYS = 365
# A ramp is steady if its rise is these many times the scatter about it, and any one day's change.
_RISE_PER_SCATTER = 7
_RISE_PER_DAILY_CHANGE = 3
# The ocean comes back gradually; a sensor stays wrong, or snaps back. It snaps if the anomaly
# ends in under this time from its peak, and two days on has fallen by this factor.
_SNAP_DAYS = 3
_SNAP_RATIO = 3
# The climatology is poorer evidence than a daily analysis.
_CONFIDENCE_FACTOR = 0.8


def find(record: Record) -> Iterator[Finding]:
    """Find steady ramps in the daily anomaly that last to the record's end, or snap back."""
    daily = pd.Series(record.sst - record.climatology_sst).groupby(record.hours // 24).median()
    daily = daily.dropna()
    if len(daily) < _FEWEST_DAYS:
        return
    days = daily.index.to_numpy(float)
    anomaly = daily.to_numpy()
    row_of_day = np.searchsorted(record.hours, days * 24)
    allowed = _allowed_anomaly(record)[row_of_day]

    for first_day, last_day in runs(np.abs(anomaly) > allowed):
        peak_day = first_day + int(np.abs(anomaly[first_day : last_day + 1]).argmax())
        snaps_back = _snaps_back(anomaly, peak_day, last_day)
        if last_day < len(days) - 1 and not snaps_back:
            continue
        searched = slice(max(0, first_day - _LOOK_BACK_DAYS), peak_day + 1)
        start, rise = _steady_ramp(days[searched], anomaly[searched])
        onset_day = searched.start + start
        onset = row_of_day[onset_day]
        peak = row_of_day[peak_day]

        # A current can keep its temperature while the climatology changes along the track.
        climatology_change = record.climatology_sst[peak] - record.climatology_sst[onset]
        unfollowed = max(0, -np.sign(rise) * climatology_change)
        natural = (
            allowed[peak_day]
            + _UNFOLLOWED_SHARE * unfollowed
            + _front_allowance(record, onset, peak)
        )
        if rise * anomaly[peak_day] > 0 and abs(rise) > natural:
            last = row_of_day[last_day + 1] - 1 if snaps_back else record.count - 1
            evidence = (
                f"It moves steadily {rise:+.1f} °C from the climatology over "
                f"{days[peak_day] - days[onset_day]:.0f} days, where ±{natural:.1f} °C is natural."
            )
            confidence = _CONFIDENCE_FACTOR * confidence_for(abs(rise), natural)
            yield Finding(onset, last, DRIFT, evidence, confidence, unconfirmed=True)


def smallest_drift(record: Record) -> float:
    """Give the least drift in °C that could be found at the record's end, or NaN if none could."""
    placed = np.flatnonzero(~np.isnan(record.climatology_sst))
    if len(np.unique(record.hours[placed] // 24)) < _FEWEST_DAYS:
        return np.nan
    last = placed[-1]
    return float(_allowed_anomaly(record)[last] + _front_allowance(record, last, last))


def _allowed_anomaly(record: Record) -> Floats:
    """Give the anomaly in °C that the ocean may have by itself, at each reading."""
    return _OPEN_OCEAN_ANOMALY_CELSIUS + _CLIMATOLOGY_RANGE_SHARE * record.climatology_range


def _front_allowance(record: Record, first: int, last: int) -> float:
    """Give the °C by which the fronts near some rows are sharper than usual."""
    return max(0.0, typical_front(record, first, last) - _USUAL_FRONT_CELSIUS)


def _snaps_back(anomaly: Floats, peak_day: int, last_day: int) -> bool:
    """Say whether a run of large anomalies ends abruptly, soon after its peak."""
    return (
        last_day + 2 < len(anomaly)
        and abs(anomaly[last_day + 2]) < abs(anomaly[peak_day]) / _SNAP_RATIO
        and last_day - peak_day < _SNAP_DAYS
    )


def _steady_ramp(days: Floats, anomaly: Floats) -> tuple[int, float]:
    """Fit a level and then a slope. Return where it starts, and its rise, or 0 if not steady."""
    if len(days) <= _SHORTEST_RAMP_DAYS:
        return 0, 0.0
    # One candidate a row, for each day on which the ramp could start.
    ramps = np.maximum(days - days[:-_SHORTEST_RAMP_DAYS, None], 0)
    centred = ramps - ramps.mean(axis=1, keepdims=True)
    products = centred @ anomaly
    slopes = products / (centred**2).sum(axis=1)
    explained_squares = slopes * products
    start = int(np.argmax(explained_squares))

    rise = float(slopes[start] * ramps[start, -1])
    scatter = (anomaly - slopes[start] * ramps[start])[start:].std()
    largest_change = np.abs(np.diff(anomaly[start:])).max()
    is_steady = (
        scatter < abs(rise) / _RISE_PER_SCATTER
        and largest_change < abs(rise) / _RISE_PER_DAILY_CHANGE
    )
    return start, rise if is_steady else 0.0
