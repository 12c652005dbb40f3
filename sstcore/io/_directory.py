"""The GDP's directory files: when each drifter was deployed, lost its drogue and died."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from sstcore._drifter import Drifter
from sstcore._times import as_time
from sstcore.io._source import FileReport, Source

_DATE = r"(\d{4}/\d\d/\d\d\s+\d\d:\d\d)"
_LINE = re.compile(rf"\s*(\d+)\s.*?{_DATE}\s+\S+\s+\S+\s+{_DATE}\s+\S+\s+\S+\s+{_DATE}\s+(\d+)\s*$")


@dataclass(frozen=True)
class Life:
    deployed: np.datetime64 | None
    died: np.datetime64 | None
    drogue_lost: np.datetime64 | None


def is_directory(lines: list[str]) -> bool:
    return any(_LINE.match(line) for line in lines[:20])


def read_directory(lines: Iterable[str], report: FileReport) -> Source:
    report.format = "GDP directory"
    lives = {}
    for line in filter(str.strip, lines):
        try:
            if not (found := _LINE.match(line)):
                raise ValueError(line)
            start, end, drogue = (_moment(text) for text in found.groups()[1:4])
        except ValueError:
            report.skip("not a directory line")
            continue
        # For a drifter still alive, the end is only when the directory was last updated.
        lives[found[1]] = Life(start, end if int(found[5]) else None, drogue)
    report.assume(f"Gives deployment, death and drogue loss for {len(lives):,} drifters.")
    return Source(report, lives=lives)


def _moment(text: str) -> np.datetime64 | None:
    if text.startswith("0000"):
        return None
    return as_time(np.datetime64("T".join(text.replace("/", "-").split())))


def apply_life(drifter: Drifter, life: Life) -> Drifter:
    """Trim a drifter to its time at sea, and note when it lost its drogue."""
    time, never = drifter.time, np.zeros(len(drifter.time), bool)
    early = never if life.deployed is None else time < life.deployed
    late = never if life.died is None else time > life.died
    trimmed = Counter({"before deployment": int(early.sum()), "after death": int(late.sum())})
    return replace(
        drifter.select(~(early | late)),
        drogue_lost=life.drogue_lost,
        drogue_known=True,
        skipped=Counter(drifter.skipped) + trimmed,
    )
