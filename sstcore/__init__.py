"""Hourly sea surface temperature from drifting buoys, after Elipot et al. (2022).

The names in `__all__` are the public interface. Modules that start with an underscore are private.
"""

from sstcore._errors import InputError
from sstcore.fitting._fit import FitResult, fit
from sstcore.fitting._parameters import Parameters
from sstcore.fitting._smoother import warm_up

__all__ = ["FitResult", "InputError", "Parameters", "fit", "warm_up"]
