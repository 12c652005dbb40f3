"""What `read` made of a file, for people."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, SupportsInt

from sstcore.basics import plural
from sstcore.reading.records._options import ReadOptions

ALREADY_FITTED = "The file is already fitted: its sst holds estimates, not observations."
SPLIT = (
    "Its rows are several series, which were told apart by {!r}. If they are one, give "
    "--split-column none."
)
# A reason that starts with this word costs a row only its position.
POSITION = "position"
NO_TEMPERATURE = "no temperature (blank or fill value)"
NO_TIME = "no time (blank or fill value)"
# Where an id stands in a file's name. The first pattern that matches is taken.
_ID_PATTERNS = (
    r"^(\d{4}[A-Z]\d+)_",  # AWI
    r"(?<!\d)(3\d{14})(?!\d)",  # An IMEI
    r"(?i)(?:^|[_-])id_?(\d+)",  # A number labelled "id"
    r"^drifter_(?:hourly_|6h_)?(\d{4,})$",  # GDP
    r"^drifting-buoys-(\d+)",  # Coriolis
)


class ColumnRole(NamedTuple):
    """What a column or variable was taken for, and why.

    Attributes
    ----------
    column : str
        The name of the column or variable.
    role : str
        One of time, SST, position, id, depth, flag, other sensor, fitted or unused.
    reason : str
        Why it was given that role.
    """

    column: str
    role: str
    reason: str


@dataclass
class FileReport:
    """What `read` made of one file.

    Attributes
    ----------
    path : Path or None
        The file.
    format : str
        What it was recognised as.
    assumed : list[str]
        Sentences on the columns, units and time zone taken.
    skipped : Counter[str]
        Rows left out on opening, by reason. `Drifter.skipped` has those left out later.
    error : str
        Why the file did not open, or "" if it did.
    ids : list[str]
        The drifters in it.
    columns : list[str]
        The names of its columns or variables.
    preview : list[list[str]]
        A table's first rows, as text.
    cautions : list[str]
        Those of `assumed` that every user should hear.
    roles : list[ColumnRole]
        Every column or variable, with its role and the reason.
    options : ReadOptions
        The choices that it was read with, those from ``sstcore.toml`` among them.
    """

    path: Path | None
    format: str = ""
    assumed: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    error: str = ""
    ids: list[str] = field(default_factory=list, repr=False)
    columns: list[str] = field(default_factory=list, repr=False)
    preview: list[list[str]] = field(default_factory=list, repr=False)
    cautions: list[str] = field(default_factory=list, repr=False)
    roles: list[ColumnRole] = field(default_factory=list, repr=False)
    options: ReadOptions = field(default_factory=ReadOptions, repr=False)

    def describe(self) -> list[str]:
        """Put the report into sentences.

        Returns
        -------
        list of str
            The error if the file did not open; otherwise what was assumed, then what was skipped.
        """
        if self.error:
            return [self.error]
        return self.assumed + describe_skipped(self.skipped)

    def assume(self, sentence: str) -> None:
        """Record an assumption, unless it is already listed.

        Parameters
        ----------
        sentence : str
            What was assumed, as a full sentence.
        """
        if sentence not in self.assumed:
            self.assumed.append(sentence)

    def caution(self, sentence: str) -> None:
        """Record an assumption that every user should hear, in ``assumed`` and ``cautions``.

        Parameters
        ----------
        sentence : str
            What was assumed, as a full sentence.
        """
        self.assume(sentence)
        if sentence not in self.cautions:
            self.cautions.append(sentence)

    def skip(self, reason: str, count: SupportsInt = 1) -> None:
        """Count rows that were left out.

        Parameters
        ----------
        reason : str
            Why they were left out. It is their key in ``skipped``.
        count : int, default 1
            The number of rows. Zero records nothing.
        """
        if count:
            self.skipped[reason] += int(count)


def describe_skipped(skipped: Mapping[str, int]) -> list[str]:
    """Write a sentence for each reason that rows, or only their positions, were left out."""
    sentences = []
    for reason, count in skipped.items():
        rows = plural(count, "row")
        if reason.startswith(f"{POSITION} "):
            sentences.append(f"Kept the temperature alone in {rows}: {reason}.")
        else:
            sentences.append(f"Skipped {rows}: {reason}.")
    return sentences


def id_from_name(path: Path, report: FileReport) -> tuple[str, str]:
    """Take a drifter's id from its file's name, and give it with the kind of its parts.

    A name that does not look like an id has its folder as its kind, so that it is not joined
    with a file of the same name elsewhere.
    """
    stem = Path(path.name.removesuffix(".gz")).stem
    matches = (re.search(pattern, stem) for pattern in _ID_PATTERNS)
    match = next(filter(None, matches), None)
    id = match[1] if match else stem
    report.assume(f"Id: {id}, from the file's name.")
    kind = "" if match or id.isdigit() else str(path.parent)
    return id, kind
