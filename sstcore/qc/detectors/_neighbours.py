"""Whether drifters nearby saw what a suggestion says of this one."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from sstcore.basics import DAY, HOUR, Drifter, Floats, Times, Window, covered, km_between
from sstcore.qc.detectors._record import BIAS, DRIFT, DRY, NOISE, RANGE, STUCK, running_median

NEAR_KM = 50
_BEFORE = 2 * DAY
_LONGEST_WAIT = 3 * HOUR
_CALM, _SAME_WATER = 0.3, 1.5
# A passing drifter vouches for this one if, over so many readings, it is within this many °C.
_FEWEST_PASSING = 3
_VOUCHING = 0.6


def with_neighbours(
    windows: Sequence[Window],
    unconfirmed: Collection[Window],
    drifter: Drifter,
    near: Callable[[Window], Sequence[Drifter]],
) -> list[Window]:
    """Weigh each suggestion by the drifters `near` it, and withdraw those that they disprove."""
    kept = []
    for window in windows:
        neighbours = near(window)
        if not (window in unconfirmed and is_vouched_for(window, drifter, neighbours)):
            kept.append(weighed(window, drifter, neighbours))
    return kept


def weighed(window: Window, drifter: Drifter, neighbours: Sequence[Drifter]) -> Window:
    """The suggestion, with what the neighbours saw added to its evidence and its confidence."""
    rows = Window(window.start - _BEFORE, window.end + _BEFORE).covers(drifter.time)
    own = drifter.select(rows)
    verdicts = [each for other in neighbours if (each := _verdict(window, own, other))]
    if not verdicts or window.confidence is None:
        return window
    # One that agrees is enough, since two sensors seldom fail alike at once.
    agrees, km, id = min(verdicts, key=lambda each: (not each[0], each[1]))
    if not agrees:
        said, confidence = "did not see this", window.confidence + (1 - window.confidence) / 3
    elif window.reason in (DRY, RANGE):
        # Buoys share decks and ice floes.
        said, confidence = "saw the same, and may be out of the water too", window.confidence
    else:
        said, confidence = "saw the same, so it is probably the sea", window.confidence / 3
    evidence = f"{window.evidence} Its neighbour {id}, {km:.0f} km away, {said}."
    return replace(window, evidence=evidence, confidence=round(min(confidence, 0.99), 2))


def is_vouched_for(window: Window, drifter: Drifter, neighbours: Sequence[Drifter]) -> bool:
    """Say whether a drifter that passed at any time in the window read the same temperature."""
    start = window.start
    if window.reason == DRIFT:
        # Early in a drift, a failing sensor still agrees with a sound one.
        start += (window.end - window.start) / 3
    own = drifter.select(Window(start, window.end).covers(drifter.time))
    if len(own.time) < _FEWEST_PASSING:
        return False
    for other in neighbours:
        if other.id == own.id or len(other.time) < _FEWEST_PASSING:
            continue
        km = km_between(*own.position_at(own.time), *other.position_at(own.time))
        apart = np.abs(running_median(own.sst, 3) - _at(other, own.time))
        near = (km <= NEAR_KM) & ~np.isnan(apart)
        if near.sum() >= _FEWEST_PASSING and not _is_a_copy(apart[near], km[near]):
            # The closest readings are the likeliest to be of the same water.
            closest = apart[near][km[near] <= np.median(km[near])]
            if np.median(closest) < _VOUCHING:
                return True
    return False


def _is_a_copy(apart: Floats, km: Floats) -> bool:
    """Say whether a neighbour is this drifter again, under another name."""
    return bool(np.mean(apart < 1e-6) > 0.95 and np.median(km) < 0.01)


def _verdict(window: Window, own: Drifter, other: Drifter) -> tuple[bool, float, str] | None:
    """Whether it agrees, its distance and its id; or None if it was not there to see."""
    if len(other.time) < 3 or len(own.time) < 3 or other.id == own.id:
        return None
    km = km_between(*own.position_at(own.time), *other.position_at(own.time))
    ours, theirs = running_median(own.sst, 3), _at(other, own.time)
    near = (km <= NEAR_KM) & ~np.isnan(theirs)
    during = window.covers(own.time)
    inside = near & during
    if inside.sum() < max(4, during.sum() / 2):
        return None
    apart = np.abs(ours - theirs)[inside]
    if _is_a_copy(apart, km[inside]):
        return None
    if window.reason == STUCK:
        agrees = np.ptp(theirs[inside]) < _CALM and np.median(apart) < _SAME_WATER
    elif window.reason == NOISE:
        seen = other.sst[window.covers(other.time)]
        agrees = len(seen) > 3 and _roughness(seen) > _roughness(own.sst[inside]) / 2
    elif window.reason == BIAS or (outside := near & ~during).sum() < 4:
        agrees = np.median(apart) < _CALM
    elif window.reason == DRIFT:
        # Over months both follow the seasons, so only their difference at the end can tell.
        late = (ours - theirs)[inside][-(inside.sum() // 5 + 1) :]
        agrees = abs(np.median(late) - np.median((ours - theirs)[outside])) < _CALM
    else:
        edges = covered(
            own.time, [Window(at - _BEFORE, at + _BEFORE) for at in (window.start, window.end)]
        )
        inside = inside & edges if (inside & edges).any() else inside
        mine, others = (each[inside] - np.median(each[outside]) for each in (ours, theirs))
        agrees = np.mean(np.abs(mine - others)) < np.mean(np.abs(mine)) / 2
    return bool(agrees), float(np.median(km[inside])), other.id


def _at(other: Drifter, time: Times) -> Floats:
    """Its temperature at those times, where it reported near enough to them."""
    after = np.searchsorted(other.time, time).clip(1, len(other.time) - 1)
    wait = np.minimum(np.abs(other.time[after] - time), np.abs(time - other.time[after - 1]))
    sst = np.interp(time.astype(float), other.time.astype(float), running_median(other.sst, 3))
    return np.where(wait <= _LONGEST_WAIT, sst, np.nan)


def _roughness(sst: Floats) -> float:
    return float(np.median(np.abs(np.diff(sst, 2))))
