"""What suggestions are made with, and those for the server's fleet, which all visitors share."""

from dataclasses import dataclass, field

from sstcore import Climatology, Fleet
from sstcore.qc import Screening


@dataclass(frozen=True)
class Screener:
    """`found` fills as visitors open the Review tab, so that `fleet` is screened only once."""

    fleet: Fleet
    climatology: Climatology | None = None
    found: dict[str, Screening] = field(default_factory=dict)
