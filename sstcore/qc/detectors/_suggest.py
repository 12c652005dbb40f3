"""`suggest`: run the detectors and merge what they find."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sstcore.basics import Drifter, Window, format_time
from sstcore.qc.detectors import _air, _analysis, _drift, _noise, _range, _step, _stuck, _transfer
from sstcore.qc.detectors._analysis import Differences
from sstcore.qc.detectors._neighbours import with_neighbours
from sstcore.qc.detectors._record import REASONS, STEP, STUCK, Finding, Record
from sstcore.qc.references import (
    Climatology,
    DailyGrids,
    Matchups,
    default_climatology,
    matchups_of,
)

_SUDDEN = (_range, _stuck, _noise, _step, _air, _transfer)
_NEIGHBOUR_HOURS = 12
# The evidence says how long its window is, if that differs by this ratio from what it describes.
_UNLIKE_LENGTH_RATIO = 1.25
_NO_DRIFT_CHECK = "Drift was not checked: that needs positions at sea on 11 days or more."


class Examination(NamedTuple):
    """What the detectors made of one record, before its neighbours are heard.

    Attributes
    ----------
    windows
        The suggestions, in order of time.
    unconfirmed
        Those that a passing drifter may disprove.
    differences
        The record less a daily analysis, if there is one.
    drift_limit
        A sentence on the smallest drift that could have been found.
    """

    windows: list[Window]
    unconfirmed: list[Window]
    differences: Differences | None
    drift_limit: str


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
        neighbours: Other drifters. Those within 50 km at the time bear on the confidence, and
            can disprove a lasting step, or a drift from the climatology.

    >>> import sstcore
    >>> broken = sstcore.simulate(failures=[sstcore.Failure("step", 10, 14)]).drifter
    >>> [window.reason for window in suggest(broken)]
    ['step offset']
    """
    examination = examine(drifter, climatology, matchups_of(drifter, grids) if grids else None)
    others = list(neighbours) if examination.windows else []
    return with_neighbours(examination.windows, examination.unconfirmed, drifter, lambda _: others)


def examine(
    drifter: Drifter, climatology: Climatology | None, matchups: Matchups | None
) -> Examination:
    """Run every detector on a record, and merge what they find into windows."""
    if len(drifter.sst) < 3:
        return Examination([], [], None, _NO_DRIFT_CHECK)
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
    if matchups is not None:
        everywhere = _analysis.daily_differences(drifter, matchups, np.ones(record.count, bool))
        findings = [each for each in findings if not _is_disproved(each, drifter, everywhere)]
        sound = np.ones(record.count, bool)
        for found in findings:
            sound[found.first : found.last + 1] = False
        daily = _analysis.daily_differences(drifter, matchups, sound)
    slow: list[Finding] = []
    if daily and daily.enough:
        slow += _analysis.find(record, daily)
    # The climatology is the poorer witness, and is asked only where the analysis falls short.
    if not slow and not (daily and _covers_the_end(daily, drifter)):
        slow += [each for each in _drift.find(record) if not _is_disproved(each, drifter, daily)]
    windows, unconfirmed = [], []
    for first, last in record.spell_rows:
        within = [each for each in findings + slow if each.first <= last and each.last >= first]
        for group in _grouped(within, record):
            windows.append(_merged(group, record, first, last))
            if all(each.unconfirmed for each in group):
                unconfirmed.append(windows[-1])
    return Examination(windows, unconfirmed, daily, _drift_limit(record, daily))


def _is_disproved(finding: Finding, drifter: Drifter, daily: Differences | None) -> bool:
    window = Window(drifter.time[finding.first], drifter.time[finding.last])
    return finding.unconfirmed and daily is not None and _analysis.shows_the_sea(daily, window)


def _drift_limit(record: Record, daily: Differences | None) -> str:
    if daily and daily.enough:
        size, days = _analysis.smallest_drift(daily)
        source = "daily analysis"
        if not _covers_the_end(daily, record.drifter):
            source += f" up to {format_time(daily.time[-1], 'D')}"
        return f"Drift under {size:.1f} °C in {days:.0f} days could be missed ({source})."
    size = _drift.smallest_drift(record)
    if np.isnan(size):
        return _NO_DRIFT_CHECK
    return f"Drift under {size:.1f} °C would be missed, and more could be (climatology only)."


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


def _merged(group: list[Finding], record: Record, first: int, last: int) -> Window:
    """Make one window of some findings, within the rows `first` to `last`.

    Of the findings that cover much of it, the most telling gives its reason.
    """
    first = max(first, group[0].first)
    last = min(last, max(each.last for each in group))
    lengths = [min(each.last, last) - max(each.first, first) for each in group]
    large = [
        each for each, length in zip(group, lengths, strict=True) if length >= max(lengths) / 2
    ]
    chief = min(large, key=lambda each: (REASONS.index(each.reason), each.first - each.last))
    confidence = round(float(max(each.confidence for each in large)), 2)
    evidence = chief.evidence
    shorter, longer = sorted((record.lasting(first, last), record.lasting(chief.first, chief.last)))
    if longer > _UNLIKE_LENGTH_RATIO * shorter:
        evidence += f" This window covers {record.duration(first, last)}."
    time = record.drifter.time
    return Window(time[first], time[last], chief.reason, evidence, confidence)
