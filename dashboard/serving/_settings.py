"""What the server was started with, which all visitors share."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from dashboard.serving._access import Access
from dashboard.tabs.review import Screener
from sstcore import Climatology, DailyGrids, Fleet, ReadOptions


@dataclass(frozen=True)
class ServerSettings:
    """`decisions` is None for the default file. In a classroom it is only ever read."""

    fleet: Fleet
    options: ReadOptions = field(default_factory=ReadOptions)
    decisions: Path | None = None
    climatology: Climatology | None = None
    grids: DailyGrids | None = None
    access: Access = field(default_factory=Access)

    @cached_property
    def screener(self) -> Screener:
        return Screener(self.fleet, self.climatology)
