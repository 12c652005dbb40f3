"""Tell whether two records are of one sensor on one deployment, by their names and their tracks.

Throughout, `now` outlines a record as it is today, and `then` holds the few readings that a
decision kept of the record on which it was made.
"""

import re
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sstcore.basics import DAY, Floats, Indices, Mask, Times, km_between
from sstcore.qc.decisions._outline import Outline, family_of
from sstcore.qc.decisions._seen import MILLIDEGREES_A_DEGREE
from sstcore.reading.records import LONGEST_SILENCE, is_placeholder

# Exports may round positions to a tenth of a degree.
_ROUNDING_KM = 15
# A buoy that is within this of where it was has been lying there, however long ago that was.
_SAME_PLACE_KM = 100
# Fixes that are no further apart in time than this are compared as simultaneous.
_SIMULTANEOUS_DAYS = 1

# A WMO number can go to another buoy after about three months of silence.
_LONGEST_SURE_GAP = 75 * DAY
# A name such as "data" is trusted only across a gap like that between two exports.
_LONGEST_NAMELESS_GAP = 2 * DAY

# Two readings can be the same one if their times are this close.
_SAME_TIME = np.timedelta64(1, "m")
# Two values are the same within these, if exports round them to hundredths, or to tenths.
_SAME_HUNDREDTHS_CELSIUS = 0.006
_SAME_TENTHS_CELSIUS = 0.051
# Values that all lie this near to whole tenths have been rounded to tenths.
_WHOLE_TENTH_CELSIUS = 1e-3

# The next three are for records with no positions. A recalibration shifts readings by at most this,
_LARGEST_RECALIBRATION_CELSIUS = 2.0
# and with that shift taken off, two copies of one reading agree to within this.
_RECALIBRATED_CELSIUS = 0.3
# One reading may lie this far outside the range of the others of its day.
_WITHIN_A_DAY_CELSIUS = 2.0

# These labels depend on what else was opened, so they say nothing of which sensor it is.
_DEPLOYMENT_LABEL = re.compile(r" \((\d{4}(-\d\d-\d\d)?|fitted)\)")
_FILE_LABEL = re.compile(r" \((\.|(/|[A-Za-z]:\\|\\\\).*|.*\.[A-Za-z]\w{1,6}( \d+)?)\)$")


class Match(IntEnum):
    """Whether a decision is about a record. The lesser of two is the more doubtful."""

    OTHER = 0
    UNSURE = 1
    SAME = 2


class _DriftSpeeds(NamedTuple):
    """A bound on how far a buoy drifts.

    It can ride a fast current for some days, but over months it wanders.
    """

    fast_km_a_day: float
    fast_days: float
    slow_km_a_day: float

    def reach_km(self, days: Floats) -> Floats:
        """Give the greatest distance between two fixes that are so many days apart."""
        fast_days = np.minimum(days, self.fast_days)
        slow_days = days - fast_days
        km: Floats = _ROUNDING_KM + self.fast_km_a_day * fast_days + self.slow_km_a_day * slow_days
        return km


_USUAL_DRIFT = _DriftSpeeds(fast_km_a_day=220, fast_days=3, slow_km_a_day=20)
_POSSIBLE_DRIFT = _DriftSpeeds(fast_km_a_day=260, fast_days=10, slow_km_a_day=50)


class _SharedDays(NamedTuple):
    """The days that two outlines both have, as indices into each."""

    now: Indices
    then: Indices

    @property
    def exist(self) -> bool:
        return len(self.now) > 0


def series_label(id: str) -> str:
    """Return the label that parts one series from others of its id, as in "55366 (hull)"."""
    labels = _DEPLOYMENT_LABEL.sub("", id.removeprefix(family_of(id)))
    return _FILE_LABEL.sub("", labels)


def compare_records(now: Outline, then: Outline) -> Match:
    """Judge whether a record is the one of which `then` holds a few readings."""
    if not now.count or _are_different_series(now.id, then.id):
        return Match.OTHER
    match = _compare_tracks(now, then)
    shared = _shared_days(now, then)
    if _have_same_readings(now, then, shared):
        return Match.UNSURE if match is Match.OTHER else Match.SAME
    if match is None:
        match = _compare_temperatures(now, then, shared)
    return match if _names_suffice(now, then, shared) else min(match, Match.UNSURE)


def match_by_gap(gap: np.timedelta64) -> Match:
    """Judge by the time between two records of one name, where nothing else is known."""
    if gap <= _LONGEST_SURE_GAP:
        return Match.SAME
    return Match.UNSURE if gap <= LONGEST_SILENCE else Match.OTHER


def redeployments(outline: Outline) -> Times:
    """Find the silences after which a record goes on where its buoy could not have drifted.

    Returns the middle of each.
    """
    time, latitude, longitude = outline.track()
    silences = np.diff(time)
    km = km_between(latitude[:-1], longitude[:-1], latitude[1:], longitude[1:])
    long_enough = silences > _POSSIBLE_DRIFT.fast_days * DAY
    too_far = km > _POSSIBLE_DRIFT.reach_km(silences / DAY)
    middles: Times = time[:-1] + silences // 2
    return middles[long_enough & too_far]


def _are_different_series(id: str, other_id: str) -> bool:
    """Say whether two ids each name a series, and not the same one."""
    label = series_label(id)
    other_label = series_label(other_id)
    return bool(label and other_label) and label != other_label


def _names_suffice(now: Outline, then: Outline, shared: _SharedDays) -> bool:
    """Say whether the names say enough for records that are merely alike to be taken as one."""
    family = family_of(now.id)
    if is_placeholder(family) or not re.search(r"\d", family):
        # Two buoys called "data" may have been deployed side by side.
        follows_on = not shared.exist and _shortest_gap(now, then) <= _LONGEST_NAMELESS_GAP
        return now.id == then.id and bool(follows_on)
    if shared.exist:
        return _DEPLOYMENT_LABEL.sub("", now.id) == _DEPLOYMENT_LABEL.sub("", then.id)
    return now.id == then.id


def _compare_tracks(now: Outline, then: Outline) -> Match | None:
    """Compare each earlier fix with the nearest in time. Return None if either has no track."""
    track = now.track()
    earlier = then.track()
    if not (len(track.time) and len(earlier.time)):
        return None
    time_apart = np.abs(track.time[:, None] - earlier.time)
    nearest = time_apart.argmin(axis=0)
    days = time_apart.min(axis=0) / DAY
    km = km_between(
        track.latitude[nearest], track.longitude[nearest], earlier.latitude, earlier.longitude
    )
    possible_km = _POSSIBLE_DRIFT.reach_km(days)

    simultaneous = days <= _SIMULTANEOUS_DAYS
    if simultaneous.any():
        agreeing = (km <= possible_km)[simultaneous]
        if _mostly(agreeing):
            return Match.SAME
        return Match.UNSURE if agreeing.any() else Match.OTHER

    # The tracks do not overlap, so ask whether the buoy could have drifted from one to the other.
    closest = days.argmin()
    gap = days[closest] * DAY
    gap_km = km[closest]
    if gap > LONGEST_SILENCE or gap_km > possible_km[closest]:
        return Match.OTHER
    drifted_there = gap <= _LONGEST_SURE_GAP and gap_km <= _USUAL_DRIFT.reach_km(days)[closest]
    return Match.SAME if drifted_there or gap_km <= _SAME_PLACE_KM else Match.UNSURE


def _have_same_readings(now: Outline, then: Outline, shared: _SharedDays) -> bool:
    """Say whether most shared days have the same reading at the same time, up to rounding."""
    if not shared.exist:
        return False
    sst = now.sst[shared.now]
    earlier_sst = then.sst[shared.then]
    in_tenths = any(
        np.allclose(values, values.round(1), rtol=0, atol=_WHOLE_TENTH_CELSIUS)
        for values in (sst, earlier_sst)
    )
    tolerance = _SAME_TENTHS_CELSIUS if in_tenths else _SAME_HUNDREDTHS_CELSIUS
    same_value = np.abs(sst - earlier_sst) <= tolerance
    return _mostly(same_value & _at_same_time(now, then, shared))


def _compare_temperatures(now: Outline, then: Outline, shared: _SharedDays) -> Match:
    """Compare records that have no tracks. Temperatures can confirm a match, but never deny one."""
    if not shared.exist:
        return match_by_gap(_shortest_gap(now, then))
    earlier_sst = then.sst[shared.then]

    # Readings of the same time should differ by no more than a recalibration.
    difference = now.sst[shared.now] - earlier_sst
    offset = np.clip(
        np.median(difference), -_LARGEST_RECALIBRATION_CELSIUS, _LARGEST_RECALIBRATION_CELSIUS
    )
    recalibrated = np.abs(difference - offset) <= _RECALIBRATED_CELSIUS

    # Any other should lie near the range of its day.
    lowest = now.days.low[shared.now] / MILLIDEGREES_A_DEGREE - _WITHIN_A_DAY_CELSIUS
    highest = now.days.high[shared.now] / MILLIDEGREES_A_DEGREE + _WITHIN_A_DAY_CELSIUS
    fits_its_day = (earlier_sst >= lowest) & (earlier_sst <= highest)

    agreeing = np.where(_at_same_time(now, then, shared), recalibrated, fits_its_day)
    return Match.SAME if _mostly(agreeing) else Match.UNSURE


def _shared_days(now: Outline, then: Outline) -> _SharedDays:
    _, in_now, in_then = np.intersect1d(now.days.cell, then.days.cell, return_indices=True)
    return _SharedDays(in_now, in_then)


def _at_same_time(now: Outline, then: Outline, shared: _SharedDays) -> Mask:
    """Tell on which shared days the two outlines' readings were taken at the same time."""
    same_time: Mask = np.abs(now.time[shared.now] - then.time[shared.then]) <= _SAME_TIME
    return same_time


def _shortest_gap(now: Outline, then: Outline) -> np.timedelta64:
    """Give the shortest time between a reading of one outline and a reading of the other."""
    gap: np.timedelta64 = np.abs(now.time[:, None] - then.time).min()
    return gap


def _mostly(agreeing: Mask) -> bool:
    """Say whether more than half are true."""
    return bool(agreeing.mean() > 0.5)
