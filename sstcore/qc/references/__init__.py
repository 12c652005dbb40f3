"""What a drifter is held against: climatology, daily grids and coasts."""

from sstcore.qc.references._climatology import Climatology, default_climatology
from sstcore.qc.references._coastline import coastline
from sstcore.qc.references._daily_grids import DailyGrids

__all__ = ["Climatology", "DailyGrids", "coastline", "default_climatology"]
