"""What `read` made of a file, for people."""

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
NO_TEMPERATURE, NO_TIME = "no temperature (blank or fill value)", "no time (blank or fill value)"


class ColumnRole(NamedTuple):
    """What a column or variable was taken for, and why.

    The role is time, SST, position, id, depth, flag, other sensor, fitted or unused.
    """

    column: str
    role: str
    reason: str


@dataclass
class FileReport:
    """What `read` made of one file.

    Attributes:
        path: The file.
        format: What it was recognised as.
        assumed: Sentences on the columns, units and time zone taken.
        skipped: Rows left out on opening, by reason. `Drifter.skipped` has those left out later.
        error: Why the file did not open, or "" if it did.
        ids: The drifters in it.
        columns: The names of its columns or variables.
        preview: A table's first rows, as text.
        cautions: Those of `assumed` that every user should hear.
        roles: Every column or variable, with its role and the reason.
        options: The choices that it was read with, those from `sstcore.toml` among them.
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
        """The report as sentences."""
        if self.error:
            return [self.error]
        return self.assumed + describe_skipped(self.skipped)

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumed:
            self.assumed.append(sentence)

    def caution(self, sentence: str) -> None:
        self.assume(sentence)
        if sentence not in self.cautions:
            self.cautions.append(sentence)

    def skip(self, reason: str, count: SupportsInt = 1) -> None:
        if count:
            self.skipped[reason] += int(count)


def describe_skipped(skipped: Mapping[str, int]) -> list[str]:
    return [
        f"Kept the temperature alone in {plural(count, 'row')}: {why}."
        if why.startswith(f"{POSITION} ")
        else f"Skipped {plural(count, 'row')}: {why}."
        for why, count in skipped.items()
    ]


def id_from_name(path: Path, report: FileReport) -> tuple[str, str]:
    """The id in a file's name, and the kind of its parts."""
    stem = Path(path.name.removesuffix(".gz")).stem
    awi, imei, labelled = (
        r"^(\d{4}[A-Z]\d+)_",
        r"(?<!\d)(3\d{14})(?!\d)",
        r"(?i)(?:^|[_-])id_?(\d+)",
    )
    gdp, coriolis = r"^drifter_(?:hourly_|6h_)?(\d{4,})$", r"^drifting-buoys-(\d+)"
    found = next(
        filter(None, (re.search(p, stem) for p in (awi, imei, labelled, gdp, coriolis))), None
    )
    id = found[1] if found else stem
    report.assume(f"Id: {id}, from the file's name.")
    return id, "" if found or id.isdigit() else str(path.parent)
