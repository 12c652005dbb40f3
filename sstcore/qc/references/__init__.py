"""What a drifter is held against: climatology, daily grids and land."""

from sstcore.qc.references._climatology import Climatology, default_climatology
from sstcore.qc.references._daily_grids import DailyGrids
from sstcore.qc.references._land import COAST_CREDIT, COAST_NOTE, finer_than_coast, land

__all__ = [
    "COAST_CREDIT",
    "COAST_NOTE",
    "Climatology",
    "DailyGrids",
    "default_climatology",
    "finer_than_coast",
    "land",
]
