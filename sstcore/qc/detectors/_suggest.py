"""`suggest`: run the detectors and merge what they find."""

from sstcore.basics import Drifter, Window
from sstcore.qc.detectors import _air, _drift, _noise, _range, _step, _stuck
from sstcore.qc.detectors._record import REASONS, Finding, Record
from sstcore.qc.references import Climatology, default_climatology

_DETECTORS = (_range, _stuck, _noise, _step, _air, _drift)
_NEIGHBOUR_HOURS = 12


def suggest(drifter: Drifter, climatology: Climatology | None = None) -> list[Window]:
    """Propose the windows in which the sensor failed, in order of time. Nothing is applied.

    >>> import sstcore
    >>> broken = sstcore.simulate(failures=[sstcore.Failure("step", 10, 14)]).drifter
    >>> [window.reason for window in suggest(broken)]
    ['step offset']
    """
    if len(drifter.sst) < 3:
        return []
    record = Record(drifter, climatology or default_climatology())
    findings = [finding for detector in _DETECTORS for finding in detector.find(record)]
    groups: list[list[Finding]] = []
    last = 0
    for finding in sorted(findings, key=lambda finding: finding.first):
        if groups and (
            finding.first <= last + 3 or record.lasting(last, finding.first) <= _NEIGHBOUR_HOURS
        ):
            groups[-1].append(finding)
        else:
            groups.append([finding])
        last = max(last, finding.last)
    return [_merged(group, drifter) for group in groups]


def _merged(group: list[Finding], drifter: Drifter) -> Window:
    """Of the findings that cover much of the window, the most telling gives its reason."""
    longest = max(each.last - each.first for each in group)
    chief = min(
        (each for each in group if each.last - each.first >= longest / 2),
        key=lambda each: (REASONS.index(each.reason), each.first - each.last),
    )
    last = max(each.last for each in group)
    return Window(drifter.time[group[0].first], drifter.time[last], chief.reason, chief.evidence)
