"""`suggest`: run the detectors and merge what they find."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from sstcore.basics import Drifter, Window
from sstcore.qc.detectors import _air, _analysis, _drift, _noise, _range, _step, _stuck
from sstcore.qc.detectors._analysis import Differences
from sstcore.qc.detectors._neighbours import weighed
from sstcore.qc.detectors._record import REASONS, STEP, STUCK, Finding, Record
from sstcore.qc.references import Climatology, DailyGrids, default_climatology

_SUDDEN = (_range, _stuck, _noise, _step, _air)
_NEIGHBOUR_HOURS = 12


def suggest(
    drifter: Drifter,
    climatology: Climatology | None = None,
    grids: DailyGrids | None = None,
    neighbours: Iterable[Drifter] = (),
) -> list[Window]:
    """Propose the windows in which the sensor failed, in order of time. Nothing is applied.

    Args:
        drifter: The record to check.
        climatology: The usual SST; the World Ocean Atlas by default.
        grids: A daily analysis, against which slow drift and constant bias are found.
        neighbours: Other drifters. Those within 50 km at the time bear on the confidence.

    >>> import sstcore
    >>> broken = sstcore.simulate(failures=[sstcore.Failure("step", 10, 14)]).drifter
    >>> [window.reason for window in suggest(broken)]
    ['step offset']
    """
    windows = examine(drifter, climatology, grids)[0]
    others = list(neighbours) if windows else []
    return [weighed(window, drifter, others) for window in windows]


def examine(
    drifter: Drifter, climatology: Climatology | None, grids: DailyGrids | None
) -> tuple[list[Window], Differences | None]:
    """The suggestions, and the differences from the analysis if there is one."""
    if len(drifter.sst) < 3:
        return [], None
    record = Record(drifter, climatology or default_climatology())
    findings = [
        replace(found, first=found.first + spell.offset, last=found.last + spell.offset)
        for spell in record.spells()
        for detector in _SUDDEN
        for found in detector.find(spell)
    ]
    findings = [each for each in findings if not _is_recovery(each, findings)]
    # That it is in the same place after a silence is the best sign that it is not afloat.
    findings += _air.ashore(record)
    daily = None
    if grids:
        sound = np.ones(record.count, bool)
        for found in findings:
            sound[found.first : found.last + 1] = False
        analysis = grids.collocate(drifter.time, *record.position)
        daily = _analysis.daily_differences(drifter, analysis, sound)
    slow: list[Finding] = []
    if daily and daily.enough:
        slow += _analysis.find(record, daily)
    # The climatology is the poorer witness, and is asked only where the analysis falls short.
    if not slow and not (daily and _covers_the_end(daily, drifter)):
        slow += _drift.find(record)
    windows = []
    for first, last in record.spell_rows:
        within = [
            replace(each, first=max(each.first, first), last=min(each.last, last))
            for each in findings + slow
            if each.first <= last and each.last >= first
        ]
        windows += [_merged(group, drifter) for group in _grouped(within, record)]
    return windows, daily


def _is_recovery(found: Finding, findings: list[Finding]) -> bool:
    """The jump with which a stuck sensor comes back to life is no offset."""
    return found.reason == STEP and any(
        each.reason == STUCK
        and min(abs(found.first - 1 - each.last), abs(found.last - each.last)) <= 1
        for each in findings
    )


def _covers_the_end(daily: Differences, drifter: Drifter) -> bool:
    return daily.enough and bool(drifter.time[-1] - daily.time[-1] < np.timedelta64(10, "D"))


def _grouped(findings: list[Finding], record: Record) -> Iterator[list[Finding]]:
    group: list[Finding] = []
    last = 0
    for finding in sorted(findings, key=lambda finding: finding.first):
        near = finding.first <= last + 3 or record.lasting(last, finding.first) <= _NEIGHBOUR_HOURS
        if group and not near:
            yield group
            group = []
        group.append(finding)
        last = max(last, finding.last)
    if group:
        yield group


def _merged(group: list[Finding], drifter: Drifter) -> Window:
    """Of the findings that cover much of the window, the most telling gives its reason."""
    longest = max(each.last - each.first for each in group)
    large = [each for each in group if each.last - each.first >= longest / 2]
    chief = min(large, key=lambda each: (REASONS.index(each.reason), each.first - each.last))
    start, end = drifter.time[[group[0].first, max(each.last for each in group)]]
    confidence = round(float(max(each.confidence for each in large)), 2)
    return Window(start, end, chief.reason, chief.evidence, confidence)
