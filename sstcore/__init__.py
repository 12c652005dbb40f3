"""Hourly sea surface temperature from drifting buoys, after Elipot et al. (2022).

The names in `__all__` are the public interface. Modules that start with an underscore are private.
"""

from sstcore._batch import BatchReport, fit_fleet
from sstcore._drifter import Drifter
from sstcore._errors import InputError
from sstcore._fleet import Fleet
from sstcore._samples import samples
from sstcore.figures._save import save_figure
from sstcore.fitting._fit import FitResult, fit
from sstcore.fitting._parameters import Parameters
from sstcore.fitting._smoother import warm_up
from sstcore.io._download import download
from sstcore.io._options import ReadOptions
from sstcore.io._read import read
from sstcore.io._source import FileReport
from sstcore.io._write import write
from sstcore.qc._window import Window
from sstcore.simulation._failures import Failure
from sstcore.simulation._simulate import Simulation, simulate

__all__ = [
    "BatchReport",
    "Drifter",
    "Failure",
    "FileReport",
    "FitResult",
    "Fleet",
    "InputError",
    "Parameters",
    "ReadOptions",
    "Simulation",
    "Window",
    "download",
    "fit",
    "fit_fleet",
    "read",
    "samples",
    "save_figure",
    "simulate",
    "warm_up",
    "write",
]
