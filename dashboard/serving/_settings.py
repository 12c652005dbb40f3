"""What the server was started with, which all visitors share."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from dashboard.serving._access import Access
from dashboard.serving._preparation import Preparation
from dashboard.serving._sign_out import OpenPages
from dashboard.tabs.review import Screener
from sstcore import Climatology, DailyGrids, Decisions, Fleet


@dataclass(frozen=True)
class ServerSettings:
    """The data, decisions and access rules that all visitors share.

    `decisions` is None for the default file. In a classroom it is only ever read.
    """

    preparation: Preparation
    decisions: Path | None = None
    climatology: Climatology | None = None
    grids: DailyGrids | None = None
    access: Access = field(default_factory=Access)
    pages: OpenPages = field(default_factory=OpenPages)

    @property
    def fleet(self) -> Fleet:
        """The drifters, as their files are now."""
        drifters = self.preparation.drifters
        return drifters if isinstance(drifters, Fleet) else drifters.fleet

    @cached_property
    def store(self) -> Decisions:
        """The stored decisions.

        Every visitor's access derives from this one, so a vanished file is a fault to them all.
        """
        return Decisions(self.decisions)

    @cached_property
    def screener(self) -> Screener:
        """The search for sensor failures, whose results all visitors share."""
        return Screener(lambda: self.fleet, self.climatology, self.grids)
