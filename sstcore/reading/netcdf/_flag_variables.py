"""A dataset's variables of quality flags."""

from typing import Any, NamedTuple

import numpy as np

from sstcore.basics import Floats
from sstcore.files import attribute, declared_numbers, numbers
from sstcore.reading.common import (
    FileReport,
    Name,
    Scheme,
    declared_scheme,
    is_flag,
    report_flag,
    subject_of,
    usual_scheme,
)

_SAMPLE = 10_000


class Flag(NamedTuple):
    name: str
    subject: str
    scheme: Scheme


def flag_codes(variable: Any, raw: Any) -> Floats:
    """Argo and SeaDataNet write a flag as a character, or as that character's number."""
    raw = np.asarray(raw)
    if raw.dtype.kind in "SUO":
        codes = raw.astype("S1").view(np.uint8).reshape(raw.shape) - 48.0
        return np.where((codes >= 0) & (codes <= 9), codes, np.nan)
    return numbers(variable, raw)


def find_flags(
    dataset: Any, owners: dict[str, list[Any]], report: FileReport, ignored: bool
) -> list[Flag]:
    """`owners` has the variables in use for each subject. The report tells of each flag."""
    used = {subject: [Name.parse(each.name) for each in found] for subject, found in owners.items()}
    taken = {each.name for found in owners.values() for each in found}
    others = [Name.parse(name) for name in dataset.variables if name not in taken]
    linked = {
        name: subject
        for subject, found in reversed(owners.items())
        for each in found
        for name in attribute(each, "ancillary_variables").replace(",", " ").split()
    }
    flags = []
    for variable in dataset.variables.values():
        name, meanings = Name.parse(variable.name), attribute(variable, "flag_meanings")
        if variable.name in taken or not (is_flag(name) or (meanings and variable.name in linked)):
            continue
        subject = linked.get(variable.name) or subject_of(name, used, others)
        if subject is None or not any(_lines_up(variable, each) for each in owners[subject]):
            continue
        values, masks = (declared_numbers(variable, key) for key in ("flag_values", "flag_masks"))
        scheme = declared_scheme(meanings, values, masks)
        if scheme is None and not masks:
            first = variable[(slice(_SAMPLE),) * variable.ndim] if variable.ndim else variable[...]
            scheme = usual_scheme(name, flag_codes(variable, first).ravel())
        report_flag(report, variable.name, subject, scheme, ignored)
        if scheme and not ignored:
            flags.append(Flag(variable.name, subject, scheme))
    return flags


def _lines_up(flag: Any, owner: Any) -> bool:
    """Whether there is a flag for each value or row. Copernicus gives POSITION_QC its own axis."""
    along = flag.ndim and set(flag.dimensions) <= set(owner.dimensions) and flag.size > 1
    return bool(along or flag.shape == owner.shape)
