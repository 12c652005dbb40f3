"""What the server was started with, which all visitors share."""

from dataclasses import dataclass, field
from pathlib import Path

from dashboard._access import Access
from sstcore import Climatology, DailyGrids, Fleet, ReadOptions
from sstcore.qc._queue import Screening


@dataclass(frozen=True)
class Site:
    """`decisions` is None for the default file. In a classroom it is only ever read."""

    fleet: Fleet
    options: ReadOptions = field(default_factory=ReadOptions)
    decisions: Path | None = None
    climatology: Climatology | None = None
    grids: DailyGrids | None = None
    access: Access = field(default_factory=Access)
    # Filled as visitors open the Review tab, so that the fleet is screened only once.
    screenings: dict[str, Screening] = field(default_factory=dict)
