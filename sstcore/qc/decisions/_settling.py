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
# Readings are still those that were seen if they have only been rounded to tenths,
_ROUNDING_CELSIUS = 0.06
# or all shifted by no more than this.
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
        for judged in _judged_times(claim, suggestion, others, mostly_left_out):
            settled += _seen_parts(judged, claim.mark, suggestion, readings)
    parts = without(suggestion, settled)
    if readings is not None:
        parts = _trimmed_to_readings(parts, readings)
    return [replace(suggestion, start=part.start, end=part.end) for part in _joined(parts)]


def _judged_times(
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
    """Return the parts of `judged` that were on screen, and whose readings have not changed."""
    seen = seen_by(mark)
    if seen is None:
        return []
    shown = common_part(judged, seen.span)
    if shown is None:
        return []
    if readings is None:
        return [shown]
    nearby = readings.within(with_whole_days(suggestion))
    same_reason = mark.reason == suggestion.reason
    return without(shown, _changed_times(nearby, seen, same_reason))


def _changed_times(readings: Readings, seen: Seen, same_reason: bool) -> list[Window]:
    """Find the times within what was seen whose readings have been added or changed since."""
    if seen.tally is None:
        return []
    now = Tally.of(readings.within(seen.span), seen.tally.hours)
    changed = now.changed_since(seen.tally, _ROUNDING_CELSIUS)
    offset = now.offset_from(seen.tally)
    # An offset that brings a new kind of suggestion may itself be the failure.
    if same_reason and abs(offset) <= _LARGEST_RECALIBRATION_CELSIUS:
        changed_beyond_offset = now.changed_since(seen.tally, _ROUNDING_CELSIUS, offset)
        if changed_beyond_offset.sum() < changed.sum():
            changed = changed_beyond_offset
    return now.windows(changed)


def _trimmed_to_readings(parts: list[Window], readings: Readings) -> list[Window]:
    """Shrink each part to its first and last readings, and drop those that have none."""
    trimmed = []
    for part in parts:
        time = readings.within(part).time
        if len(time):
            trimmed.append(Window(time[0], time[-1]))
    return trimmed


def _joined(parts: list[Window]) -> list[Window]:
    """Join parts, given in order, across the short gaps between them."""
    joined: list[Window] = []
    for part in parts:
        if joined and part.start - joined[-1].end <= _LEAST_GAP:
            joined[-1] = Window(joined[-1].start, part.end)
        else:
            joined.append(part)
    return joined
