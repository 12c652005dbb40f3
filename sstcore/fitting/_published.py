"""A product's own estimates, in the place of a fit's."""

from contextlib import suppress

import numpy as np
import xarray as xr

from sstcore.basics import HOUR, Drifter, Floats, InputError, Rows, Times
from sstcore.fitting.estimates import Parameters, Variables, arrays_of, cycles_of

_PARTS = ("sst", "sst1", "sst2")
# A product does not hold these.
_UNKNOWN = ("tendency", "bandwidth", "dof", "residual_variance", "error_variance")
REFIT_NOTE = (
    "The input was already fitted, so this is a fit of estimates and not of readings. Its values "
    "can differ from the published ones, and its errors are too small."
)
TIDAL_NOTE = (
    "This product's sst2 includes a tide or the like, which it does not hold apart. So it gives no "
    "diurnal range or daily cycle. Fit the readings for those."
)


def published_settings(drifter: Drifter) -> Parameters:
    """Give the paper's settings, with any other frequencies that a product says it has."""
    with suppress(InputError):
        listed = drifter.metadata.get("frequencies", "")
        return Parameters(frequencies=listed)  # type: ignore[arg-type]
    return Parameters()


class PublishedFit:
    """Gives a product's estimates at any times. Between two of its hours, they are interpolated."""

    def __init__(self, published: xr.Dataset, parameters: Parameters) -> None:
        self._oscillations = len(cycles_of(parameters))
        columns = arrays_of(published)
        self._time, rows = np.unique(columns.pop("time"), return_index=True)
        self._columns = {name: values[rows] for name, values in columns.items()}
        self._columns.setdefault("doubt", np.zeros(len(rows), np.int8))

    def variables(self, at: Times) -> Variables:
        """Give the variables of a fit, with `doubt`. A time takes the worse flag of two hours."""
        time = self._time
        before = (np.searchsorted(time, at, "right") - 1).clip(min=0)
        after = np.searchsorted(time, at).clip(max=len(time) - 1)
        step = time[after] - time[before]
        is_known = (time[before] <= at) & (at <= time[after]) & (step <= HOUR)
        share = (at - time[before]) / np.maximum(step, np.timedelta64(1, "us"))
        variables = {}
        for name, values in self._columns.items():
            first, second = values[before], values[after]
            if values.dtype.kind == "f":
                variables[name] = np.where(is_known, first + share * (second - first), np.nan)
            else:
                worse = first | second if name == "doubt" else np.minimum(first, second)
                variables[name] = worse * is_known
        for part in _PARTS:
            variables[f"flg_{part}"] *= ~np.isnan(variables[part])
        variables |= {name: np.full(len(at), np.nan) for name in _UNKNOWN}
        for name in ("amplitude", "phase"):
            variables[name] = np.full((len(at), self._oscillations), np.nan)
        return variables | {"n_obs": np.zeros(len(at), np.int32)}

    def errors_of_means(self, at: Times, errors: Floats, groups: Rows) -> Floats:
        """Bound the standard error of each group's mean, as if its hours all erred together."""
        mean: Floats = np.bincount(groups, errors) / np.bincount(groups)
        return mean
