"""Work out which parts of a suggestion are still open.

The rule is that every suspect reading is under a decision made while it was on screen, or is open.
A reading that a decision leaves out of the fit needs no other.
"""

from dataclasses import replace
from typing import NamedTuple

from sstcore.basics import HOUR, Window
from sstcore.qc.decisions._marks import REJECTED, Mark, seen_by
from sstcore.qc.decisions._outline import with_whole_days
from sstcore.qc.decisions._seen import Readings, Seen, Tally
from sstcore.qc.decisions._spans import common_part, overlap, share_covered, without

# An operator who marks this much of a suggestion by hand has judged the whole of it.
_JUDGED_WHOLE_SHARE = 0.9
# In °C. Readings are still those that were seen after rounding to tenths, or a recalibration.
_ROUNDING_CELSIUS = 0.06
_LARGEST_RECALIBRATION_CELSIUS = 1.0
# Open parts that are closer than this are offered as one, as the detectors' findings are.
_LEAST_GAP = 12 * HOUR


class Claim(NamedTuple):
    """A decision, with the times that it marks as bad or, if it is a rejection, as good."""

    mark: Mark
    window: Window


def open_parts(suggestion: Window, claims: list[Claim], readings: Readings | None) -> list[Window]:
    """Return the parts of a suggestion that no decision has settled.

    `readings` are the record's as it is now. Without them, only the decisions' spans can count.
    """
    claims = [claim for claim in claims if overlap(claim.window, suggestion)]
    if not claims:
        return [suggestion]
    left_out = [claim.window for claim in claims if claim.mark.kind != REJECTED]
    mostly_left_out = share_covered(suggestion, left_out) >= _JUDGED_WHOLE_SHARE
    settled = list(left_out)
    for claim in claims:
        others = [other.window for other in claims if other is not claim]
        for judged in _judged(claim, suggestion, others, mostly_left_out):
            settled += _seen_parts(judged, claim.mark, suggestion, readings)
    parts = without(suggestion, settled)
    if readings is not None:
        inside = (readings.within(part).time for part in parts)
        parts = [Window(time[0], time[-1]) for time in inside if len(time)]
    return [replace(suggestion, start=part.start, end=part.end) for part in _joined(parts)]


def _judged(
    claim: Claim, suggestion: Window, others: list[Window], mostly_left_out: bool
) -> list[Window]:
    """Return the times on which a decision gives a verdict, whether or not it saw them.

    Accepting or rejecting a suggestion judges all of it, however the edges were moved, and however
    the detectors have since moved them. It does not reach past another decision.
    """
    mark = claim.mark
    if mark.kind == REJECTED:
        judges_all = mark.reason == suggestion.reason
    else:
        judges_all = bool(mark.evidence) or mostly_left_out
    if not judges_all:
        return [claim.window]
    adjoining = [part for part in without(suggestion, others) if overlap(part, claim.window)]
    return [claim.window, *adjoining]


def _seen_parts(
    judged: Window, mark: Mark, suggestion: Window, readings: Readings | None
) -> list[Window]:
    """Return the parts of some times whose readings were on screen, as they are now."""
    seen = seen_by(mark)
    shown = common_part(judged, seen.span) if seen else None
    if seen is None or shown is None:
        return []
    if readings is None:
        return [shown]
    nearby = readings.within(with_whole_days(suggestion))
    return without(shown, _changed(nearby, seen, same_reason=mark.reason == suggestion.reason))


def _changed(readings: Readings, seen: Seen, same_reason: bool) -> list[Window]:
    """Find the times within what was seen whose readings have been added or changed since."""
    if seen.tally is None:
        return []
    now = Tally.of(readings.within(seen.span), seen.tally.hours)
    changed = now.unlike(seen.tally, _ROUNDING_CELSIUS)
    offset = now.offset_from(seen.tally)
    # An offset that brings a new kind of suggestion may itself be the failure.
    if same_reason and abs(offset) <= _LARGEST_RECALIBRATION_CELSIUS:
        recalibrated = now.unlike(seen.tally, _ROUNDING_CELSIUS, offset)
        changed = min(changed, recalibrated, key=sum)
    return now.windows(changed)


def _joined(parts: list[Window]) -> list[Window]:
    joined: list[Window] = []
    for part in parts:
        if joined and part.start - joined[-1].end <= _LEAST_GAP:
            joined[-1] = Window(joined[-1].start, part.end)
        else:
            joined.append(part)
    return joined
