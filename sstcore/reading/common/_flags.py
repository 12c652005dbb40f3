"""Providers' quality flags: which value a flag is about, and which of its codes mean bad."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sstcore.basics import Floats, Mask
from sstcore.reading.common._names import Name, best_matches
from sstcore.reading.common._report import FileReport

# Bits of a row's `faults`.
BAD_SST, BAD_TIME, BAD_POSITION = 1, 2, 4
FAULTS = {"sst": BAD_SST, "time": BAD_TIME, "position": BAD_POSITION}
_SUBJECTS = {"sst": "temperatures", "time": "times", "position": "positions"}

_STANDARD = r"\b(qc\d?|qartod|quality control)\b"
_ANY = _STANDARD + r"|\b(flags?|flg|quality|qual|qf|qaqc|qa)\b"
_FILLER = _ANY + r"|\b(agg|aggregate|rollup|primary|summary|code|data|value|seadatanet|overall)\b"
# These say why a value failed, and another flag says whether it did.
_DETAIL = r"\b(failed|tests|executed|secondary|adjusted)\b"
_BAD = r"bad|fail|suspect|wrong|doubtful|dubious|reject|erroneous|questionable|invalid|unusable"
_WORDS = _BAD + r"|good|pass|ok|valid|accept|missing|unknown|not|no|probably"


@dataclass(frozen=True)
class Scheme:
    """The `bad` codes of a flag, and its bad bits."""

    bad: tuple[float, ...] = (3, 4)
    bits: int = 0

    def marks(self, codes: Floats) -> Mask:
        marked = np.isin(codes, self.bad)
        return marked | (np.nan_to_num(codes).astype(np.int64) & self.bits != 0)

    def __str__(self) -> str:
        codes = [f"{code:g}" for code in self.bad] + ([f"bits {self.bits}"] if self.bits else [])
        return f"bad: {', '.join(codes) or 'none'}"


def is_flag(name: Name) -> bool:
    return bool(re.search(_ANY, name.words))


def subject_of(flag: Name, used: dict[str, list[Name]], others: Iterable[Name]) -> str | None:
    """The key of `FAULTS` that a flag is about, or None if it is about one of the `others`."""
    if re.search(_DETAIL, flag.words) and not any(
        re.search(_DETAIL, name.words) for name in used["sst"]
    ):
        return None
    owners = [(name.words, subject) for subject, names in used.items() for name in names]
    owners += [(name.words, "") for name in others if name.words and not is_flag(name)]
    about = Name.parse(re.sub(_FILLER, " ", flag.words)).words
    text = f" {about} ", f" {flag.words} "
    named = [each for each in owners if any(f" {each[0]} " in words for words in text)]
    # "air temp qc" belongs to "air temp" and not to "temp", whether or not there is such a column.
    if named and not Name.parse(about).is_unlike((best := max(named, key=_length))[1]):
        return best[1] or None
    if re.fullmatch(r"position|pos|gps|location|fix|(lat|lon)[a-z]*( lon[a-z]*)?", about):
        return "position"
    for subject in ("sst", "time"):
        if best_matches(subject, [Name.parse(about)]):
            return subject
    return None if about else "sst"


def _length(owner: tuple[str, str]) -> int:
    return len(owner[0])


def means_bad(meaning: str) -> bool:
    words = re.sub(r"[^a-z]+", " ", meaning.lower())
    return bool(re.search(rf"(?<!not )(?<!no )\b({_BAD})|\bnot (good|valid|usable)", words))


def declared_scheme(
    meanings: str, values: Sequence[float], masks: Sequence[float]
) -> Scheme | None:
    """From CF's `flag_meanings`, with `flag_values` or `flag_masks`."""
    names = meanings.replace(",", " ").split()
    codes = values or masks
    if not names or len(names) != len(codes) or not re.search(_WORDS, meanings.lower()):
        return None
    bad = tuple(code for code, name in zip(codes, names, strict=True) if means_bad(name))
    return Scheme(bad) if values else Scheme((), sum(map(int, set(bad))))


def usual_scheme(flag: Name, codes: Floats) -> Scheme | None:
    """Copernicus, OceanSITES, Argo, IMOS and QARTOD all count 0 to 9, with 3 and 4 as bad."""
    known = codes[~np.isnan(codes) & (codes >= 0)]
    digits = not len(known) or np.isin(known, range(10)).mean() > 0.9
    return Scheme() if re.search(_STANDARD, flag.words) and digits else None


def is_worded(cells: Iterable[str]) -> bool:
    """Whether a flag is written as "good", "fail" and the like."""
    distinct = {cell.lower() for cell in cells}
    return bool(distinct) and all(re.match(_WORDS, cell) for cell in distinct)


def report_flag(report: FileReport, name: str, subject: str, how: object, kept: bool) -> None:
    """`how` describes the flag's scheme, or is None if that is not understood."""
    about = f"{name!r}, on {_SUBJECTS[subject]}"
    if how is None:
        report.caution(f"The flag {about}, is not understood, so nothing is left out for it.")
    else:
        report.assume(f"Flag: {about} ({how}){'; ignored, as you chose' if kept else ''}.")
