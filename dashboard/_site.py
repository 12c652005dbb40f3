"""What the server was started with, which all visitors share."""

from dataclasses import dataclass, field
from pathlib import Path

from sstcore import Climatology, DailyGrids, Fleet, ReadOptions
from sstcore.qc._queue import Screening


@dataclass(frozen=True)
class Site:
    fleet: Fleet
    options: ReadOptions
    decisions: Path
    climatology: Climatology | None = None
    grids: DailyGrids | None = None
    # Filled as visitors open the Review tab, so that the fleet is screened only once.
    screenings: dict[str, Screening] = field(default_factory=dict)
