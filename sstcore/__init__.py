"""Hourly sea surface temperature from drifting buoys, after Elipot et al. (2022).

The names in `__all__` are the public interface. Modules that start with an underscore are private.
"""

from sstcore import diagnostics
from sstcore._drifter import Drifter
from sstcore._errors import InputError
from sstcore._fleet import Fleet
from sstcore._samples import samples
from sstcore.figures._save import save_figure
from sstcore.fitting._fit import FitResult, fit, warm_up
from sstcore.fitting._parameters import Parameters
from sstcore.fleetwide._batch import BatchReport, fit_fleet
from sstcore.fleetwide._daily_grids import DailyGrids
from sstcore.fleetwide._models import compare_fleet_models
from sstcore.fleetwide._summary import FleetSummary
from sstcore.fleetwide._validation import Validation, validate
from sstcore.io._download import download
from sstcore.io._options import ReadOptions
from sstcore.io._read import read
from sstcore.io._source import FileReport
from sstcore.io._write import write
from sstcore.qc._climatology import Climatology
from sstcore.qc._decisions import Decisions
from sstcore.qc._exchange import export_decisions, import_decisions
from sstcore.qc._marks import Mark, Review
from sstcore.qc._suggest import suggest
from sstcore.qc._window import Window
from sstcore.simulation._failures import Failure
from sstcore.simulation._simulate import Simulation, simulate

__all__ = [
    "BatchReport",
    "Climatology",
    "DailyGrids",
    "Decisions",
    "Drifter",
    "Failure",
    "FileReport",
    "FitResult",
    "Fleet",
    "FleetSummary",
    "InputError",
    "Mark",
    "Parameters",
    "ReadOptions",
    "Review",
    "Simulation",
    "Validation",
    "Window",
    "compare_fleet_models",
    "diagnostics",
    "download",
    "export_decisions",
    "fit",
    "fit_fleet",
    "import_decisions",
    "read",
    "samples",
    "save_figure",
    "simulate",
    "suggest",
    "validate",
    "warm_up",
    "write",
]
