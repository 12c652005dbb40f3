"""The GDP's directory files: when each drifter was deployed, lost its drogue and died."""

import re
from collections.abc import Iterable

import numpy as np

from sstcore.basics import as_time
from sstcore.reading.records import FileReport, Life, Source

# A directory line must come within this many lines of the start.
_LINES_SEARCHED = 20
_DATE = r"(\d{4}/\d\d/\d\d\s+\d\d:\d\d)"
_LINE = re.compile(rf"\s*(\d+)\s.*?{_DATE}\s+\S+\s+\S+\s+{_DATE}\s+\S+\s+\S+\s+{_DATE}\s+(\d+)\s*$")


def is_directory(lines: list[str]) -> bool:
    """Tell whether a file's first lines are those of a GDP directory."""
    return any(_LINE.match(line) for line in lines[:_LINES_SEARCHED])


def read_directory(lines: Iterable[str], report: FileReport) -> Source:
    """Read each drifter's dates of deployment, death and drogue loss."""
    report.format = "GDP directory"
    lives: dict[str, list[Life]] = {}
    for line in filter(str.strip, lines):
        try:
            match = _LINE.match(line)
            if not match:
                raise ValueError(line)
            start, end, drogue = (_moment(text) for text in match.groups()[1:4])
        except ValueError:
            report.skip("not a directory line")
            continue
        # For a drifter still alive, the end is only when the directory was last updated.
        lives.setdefault(match[1], []).append(Life(start, end if int(match[5]) else None, drogue))
    report.assume(f"Gives deployment, death and drogue loss for {len(lives):,} drifters.")
    return Source(report, lives=lives)


def _moment(text: str) -> np.datetime64 | None:
    """Parse a date and time. Year 0000 stands for none."""
    if text.startswith("0000"):
        return None
    return as_time(np.datetime64("T".join(text.replace("/", "-").split())))
