"""Hourly sea surface temperature from drifting buoys, after Elipot et al. (2022).

The names in `__all__` are the public interface. Modules that start with an underscore are private.
"""

from sstcore._drifter import Drifter
from sstcore._errors import InputError
from sstcore._fleet import Fleet
from sstcore._samples import samples
from sstcore.fitting._fit import FitResult, fit
from sstcore.fitting._parameters import Parameters
from sstcore.fitting._smoother import warm_up
from sstcore.io._read import read
from sstcore.qc._window import Window
from sstcore.simulation._failures import Failure
from sstcore.simulation._simulate import Simulation, simulate

__all__ = [
    "Drifter",
    "Failure",
    "FitResult",
    "Fleet",
    "InputError",
    "Parameters",
    "Simulation",
    "Window",
    "fit",
    "read",
    "samples",
    "simulate",
    "warm_up",
]
