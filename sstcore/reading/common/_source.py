"""What opening one file gives: a report for people, and a way to load each drifter."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sstcore.basics import Drifter, Times, plural
from sstcore.fitting.common import ATTRIBUTES
from sstcore.reading.common._life import Life

Loader = Callable[[], Drifter]

PUBLISHED = tuple(kind + part for kind in ("", "err_", "flg_") for part in ("sst", "sst1", "sst2"))
# Our own products have this too, from format 2 on.
READ_BACK = (*PUBLISHED, "doubt")
ALREADY_FITTED = "The file is already fitted: its sst holds estimates, not observations."
NO_TEMPERATURE, NO_TIME = "no temperature (blank or fill value)", "no time (blank or fill value)"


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
        columns: A table's column names.
        preview: A table's first rows, as text.
    """

    path: Path | None
    format: str = ""
    assumed: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    error: str = ""
    ids: list[str] = field(default_factory=list, repr=False)
    columns: list[str] = field(default_factory=list, repr=False)
    preview: list[list[str]] = field(default_factory=list, repr=False)

    def describe(self) -> list[str]:
        """The report as sentences."""
        if self.error:
            return [self.error]
        return self.assumed + describe_skipped(self.skipped)

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumed:
            self.assumed.append(sentence)

    def skip(self, reason: str, count: Any = 1) -> None:
        if count:
            self.skipped[reason] += int(count)


@dataclass
class Source:
    """Parts of different `kind` are never joined into one drifter."""

    report: FileReport
    parts: list[tuple[str, Loader]] = field(default_factory=list)
    kind: str = ""
    lives: dict[str, Life] = field(default_factory=dict)


def describe_skipped(skipped: Mapping[str, int]) -> list[str]:
    return [f"Skipped {plural(count, 'row')}: {why}." for why, count in skipped.items()]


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


def make_drifter(id: str, path: Path, columns: dict[str, Any], **details: Any) -> Drifter:
    """Build a drifter from columns in UTC and °C, counting the rows that it cannot use."""
    time, sst = columns["time"], columns["sst"]
    drifter = Drifter.from_arrays(id, time, sst, columns.get("latitude"), columns.get("longitude"))
    timed = ~np.isnat(time)
    skipped = Counter(
        {NO_TIME: int((~timed).sum()), NO_TEMPERATURE: int(timed.sum()) - len(drifter.time)}
    )
    published = None
    if "sst1" in columns:
        rows = np.flatnonzero(timed)[np.argsort(time[timed], kind="stable")]
        published = _published(
            time[rows], {name: columns[name][rows] for name in READ_BACK if name in columns}
        )
    return replace(drifter, files=(path,), skipped=+skipped, published=published, **details)


def _published(time: Times, columns: dict[str, Any]) -> xr.Dataset:
    variables = {}
    for name in PUBLISHED:
        values = columns.get(name, np.full(len(time), np.nan))
        if name.startswith("flg"):
            values = np.where((values >= 0) & (values <= 5), values, 0).astype(np.int8)
        variables[name] = ("time", values, ATTRIBUTES[name])
    if "doubt" in columns:
        doubt = np.where((columns["doubt"] >= 0) & (columns["doubt"] < 128), columns["doubt"], 0)
        variables["doubt"] = ("time", doubt.astype(np.int8), ATTRIBUTES["doubt"])
    return xr.Dataset(variables, {"time": time})
