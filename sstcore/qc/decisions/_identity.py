"""Tell whether two records are of one sensor on one deployment, by their names and their tracks."""

import re
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sstcore.basics import DAY, Floats, Times, km_between
from sstcore.qc.decisions._outline import Outline, family_of
from sstcore.reading.records import LONGEST_SILENCE, is_placeholder

# Exports may round positions to a tenth of a degree.
_ROUNDING_KM = 15
# A buoy that is within this of where it was has been lying there, however long ago that was.
_SAME_PLACE_KM = 100
# A WMO number can go to another buoy after about three months of silence.
LONGEST_SURE_GAP = 75 * DAY
# A name such as "data" is trusted only across a gap like that between two exports.
_LONGEST_NAMELESS_GAP = 2 * DAY
_SAME_TIME = np.timedelta64(1, "m")
# In °C: the same value as exports round it, to hundredths and to tenths.
_SAME_HUNDREDTHS_CELSIUS = 0.006
_SAME_TENTHS_CELSIUS = 0.051
# In °C, for records with no positions: the largest recalibration, what may be left after it, and
# how far one reading may lie from the others of its day.
_LARGEST_RECALIBRATION_CELSIUS = 2.0
_RECALIBRATED_CELSIUS = 0.3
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
    """A drifter can ride a fast current for some days, but over months it wanders."""

    fast_km_a_day: float
    fast_days: float
    slow_km_a_day: float

    def reach_km(self, days: Floats) -> Floats:
        fast = np.minimum(days, self.fast_days)
        km: Floats = _ROUNDING_KM + self.fast_km_a_day * fast + self.slow_km_a_day * (days - fast)
        return km


_USUAL = _DriftSpeeds(fast_km_a_day=220, fast_days=3, slow_km_a_day=20)
_POSSIBLE = _DriftSpeeds(fast_km_a_day=260, fast_days=10, slow_km_a_day=50)


def series_label(id: str) -> str:
    """Return the label that parts one series from others of its id, as in "55366 (hull)"."""
    labels = _DEPLOYMENT_LABEL.sub("", id.removeprefix(family_of(id)))
    return _FILE_LABEL.sub("", labels)


def compare_records(now: Outline, then: Outline) -> Match:
    """Judge whether a record is the one of which `then` holds a few readings."""
    labels = [series_label(outline.id) for outline in (now, then)]
    if not now.count or (all(labels) and labels[0] != labels[1]):
        return Match.OTHER
    by_track = _compare_tracks(now, then)
    if _very_same_readings(now, then):
        return Match.UNSURE if by_track is Match.OTHER else Match.SAME
    match = _compare_temperatures(now, then) if by_track is None else by_track
    return match if _names_suffice(now, then) else min(match, Match.UNSURE)


def redeployments(outline: Outline) -> Times:
    """Find the silences after which a record goes on where its buoy could not have drifted.

    Returns the middle of each.
    """
    time, north, east = _track(outline)
    silences = np.diff(time)
    km = km_between(north[:-1], east[:-1], north[1:], east[1:])
    long_enough = silences > _POSSIBLE.fast_days * DAY
    too_far = km > _POSSIBLE.reach_km(silences / DAY)
    middles: Times = time[:-1] + silences // 2
    return middles[long_enough & too_far]


def _names_suffice(now: Outline, then: Outline) -> bool:
    """Say whether the names say enough for records that are merely alike to be taken as one."""
    family = family_of(now.id)
    shared_days = len(_same_days(now, then)[0]) > 0
    if is_placeholder(family) or not re.search(r"\d", family):
        # Two buoys called "data" may have been deployed side by side.
        follows_on = not shared_days and _gap(now, then) <= _LONGEST_NAMELESS_GAP
        return now.id == then.id and bool(follows_on)
    if shared_days:
        return _DEPLOYMENT_LABEL.sub("", now.id) == _DEPLOYMENT_LABEL.sub("", then.id)
    return now.id == then.id


def _track(outline: Outline) -> tuple[Times, Floats, Floats]:
    placed = ~np.isnan(outline.values[1])
    north, east = outline.values[1:, placed].astype(float)
    return outline.time[placed], north, east


def _compare_tracks(now: Outline, then: Outline) -> Match | None:
    """Compare each earlier fix with the nearest in time. Return None if either has no track."""
    time, north, east = _track(now)
    earlier_time, earlier_north, earlier_east = _track(then)
    if not (len(time) and len(earlier_time)):
        return None
    apart = np.abs(time[:, None] - earlier_time)
    nearest = apart.argmin(axis=0)
    days = apart.min(axis=0) / DAY
    km = km_between(north[nearest], east[nearest], earlier_north, earlier_east)
    simultaneous = days <= 1
    if simultaneous.any():
        agreeing = (km <= _POSSIBLE.reach_km(days))[simultaneous]
        if agreeing.mean() > 0.5:
            return Match.SAME
        return Match.UNSURE if agreeing.any() else Match.OTHER
    closest = days.argmin()
    gap = days[closest] * DAY
    if gap > LONGEST_SILENCE or km[closest] > _POSSIBLE.reach_km(days)[closest]:
        return Match.OTHER
    drifted_there = gap <= LONGEST_SURE_GAP and km[closest] <= _USUAL.reach_km(days)[closest]
    return Match.SAME if drifted_there or km[closest] <= _SAME_PLACE_KM else Match.UNSURE


def _same_days(now: Outline, then: Outline) -> tuple[np.ndarray, np.ndarray]:
    """Return the places, in each outline, of the days that both have."""
    _, ours, theirs = np.intersect1d(now.days.cell, then.days.cell, return_indices=True)
    return ours, theirs


def _gap(now: Outline, then: Outline) -> np.timedelta64:
    """Give the shortest time between a reading of one outline and a reading of the other."""
    gap: np.timedelta64 = np.abs(now.time[:, None] - then.time).min()
    return gap


def _very_same_readings(now: Outline, then: Outline) -> bool:
    """Say whether most shared days have the same reading at the same time, up to rounding."""
    ours, theirs = _same_days(now, then)
    if not len(ours):
        return False
    present = now.values[0, ours]
    earlier = then.values[0, theirs]
    in_tenths = any(np.allclose(sst, sst.round(1), 0, 1e-3) for sst in (present, earlier))
    same_value = np.abs(present - earlier) <= (
        _SAME_TENTHS_CELSIUS if in_tenths else _SAME_HUNDREDTHS_CELSIUS
    )
    same_time = np.abs(now.time[ours] - then.time[theirs]) <= _SAME_TIME
    return bool(np.mean(same_value & same_time) > 0.5)


def _compare_temperatures(now: Outline, then: Outline) -> Match:
    """Compare records that have no tracks. Temperatures can confirm a match, but never deny one."""
    ours, theirs = _same_days(now, then)
    if not len(ours):
        return match_across(_gap(now, then))
    earlier = then.values[0, theirs]
    difference = now.values[0, ours] - earlier
    offset = np.clip(
        np.median(difference), -_LARGEST_RECALIBRATION_CELSIUS, _LARGEST_RECALIBRATION_CELSIUS
    )
    recalibrated = np.abs(difference - offset) <= _RECALIBRATED_CELSIUS
    low, high = (edge[ours] / 1000 for edge in (now.days.low, now.days.high))
    among_its_day = (earlier >= low - _WITHIN_A_DAY_CELSIUS) & (
        earlier <= high + _WITHIN_A_DAY_CELSIUS
    )
    same_time = np.abs(now.time[ours] - then.time[theirs]) <= _SAME_TIME
    agreeing = np.where(same_time, recalibrated, among_its_day)
    return Match.SAME if agreeing.mean() > 0.5 else Match.UNSURE


def match_across(gap: np.timedelta64) -> Match:
    """Judge by the time between two records of one name, where nothing else is known."""
    if gap <= LONGEST_SURE_GAP:
        return Match.SAME
    return Match.UNSURE if gap <= LONGEST_SILENCE else Match.OTHER
