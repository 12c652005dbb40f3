"""What a drifter is held against: climatology, daily grids and land."""

from sstcore.qc.references._climatology import Climatology, default_climatology
from sstcore.qc.references._daily_grids import DailyGrids
from sstcore.qc.references._land import land

__all__ = ["Climatology", "DailyGrids", "default_climatology", "land"]
