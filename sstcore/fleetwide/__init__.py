"""Work on every drifter of a fleet: fitting, summaries, models and validation."""

from sstcore.fleetwide._batch import BatchReport, fit_fleet
from sstcore.fleetwide._models import compare_fleet_methods, compare_fleet_models
from sstcore.fleetwide._summary import MAPS, FleetSummary
from sstcore.fleetwide._summary_files import write_summary
from sstcore.fleetwide._validation import Validation, validate

__all__ = [
    "MAPS",
    "BatchReport",
    "FleetSummary",
    "Validation",
    "compare_fleet_methods",
    "compare_fleet_models",
    "fit_fleet",
    "validate",
    "write_summary",
]
