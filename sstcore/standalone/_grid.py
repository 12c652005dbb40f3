"""The settings that the sliders reach, and their fits packed as arrays."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Floats, InputError, Progress, Times, Window
from sstcore.fitting import blanked, estimator_for, hourly_estimates
from sstcore.fitting.estimates import DoubtChecker, Parameters

# Each slider's values, by the name of its setting.
Grid = dict[str, list[float]]
# Each variable's values in every fit, one fit after another, by the variable's name.
Packed = dict[str, NDArray[np.generic]]


class Readings(NamedTuple):
    """The times and temperatures, in °C, of some observations."""

    time: Times
    sst: Floats


class _SliderValues(NamedTuple):
    """The values that a grid offers for each setting, named as in `Parameters`."""

    order: tuple[int, ...]
    harmonics: tuple[int, ...]
    outlier_factor: tuple[float, ...]
    bandwidth: tuple[float, ...]


# From the finest to the coarsest. The chosen settings are added to each.
_CANDIDATES = (
    _SliderValues((0, 1, 2, 3), (0, 1, 2, 3, 4, 5, 6), (4, 8, 14, 30), (0.5, 0.75, 1, 1.5)),
    _SliderValues((0, 1, 2, 3), (0, 1, 2, 3, 4), (6, 14, 30), (0.5, 1, 1.5)),
    _SliderValues((0, 1, 2), (1, 2, 3, 4), (6, 14), (0.5, 1, 1.5)),
    _SliderValues((1, 2), (1, 2, 3), (6, 14), (1, 1.5)),
    _SliderValues((1, 2), (1, 3), (6, 14), (1, 1.5)),
)
# The adaptive method ignores the other settings.
_ADAPTIVE_SETTINGS = ("harmonics", "outlier_factor")
# The hourly variables that are packed as 32-bit floats, and those that are packed as bytes.
MEASURES = ("sst", "sst1", "sst2", "err_sst", "err_sst1", "err_sst2")
CODES = ("flg_sst", "flg_sst1", "flg_sst2", "doubt")
# Bokeh's scripts take the rest of a file's 10 MB. Arrays grow by a third as text.
_LARGEST_BYTES = 8_000_000 * 3 // 4
_BYTES_PER_HOUR = 4 * len(MEASURES) + len(CODES)
_BYTES_PER_READING = 12
# The grid is made coarser until its fits take in no more observations than this in all.
_MOST_OBSERVATIONS_FITTED = 8_000_000
# A range that is too long is refused with advice to take this share of what should just fit.
_ADVISED_SHARE = 0.95


def choose_grid(parameters: Parameters, hours: int, shown: int, fitted: int) -> Grid:
    """Choose the finest grid that keeps the file small and its making quick.

    The range has so many `hours` and `shown` observations, and the whole record has `fitted` ones.
    """
    for candidate in _CANDIDATES:
        grid = _grid_around(parameters, candidate)
        fit_count = prod(len(values) for values in grid.values())
        # Each fit has a byte for each observation, which says whether it is an outlier.
        bytes_per_fit = hours * _BYTES_PER_HOUR + shown
        total_bytes = fit_count * bytes_per_fit + shown * _BYTES_PER_READING
        is_small = total_bytes <= _LARGEST_BYTES
        is_quick = fit_count * fitted <= _MOST_OBSERVATIONS_FITTED
        is_coarsest = candidate is _CANDIDATES[-1]
        if is_small and (is_quick or is_coarsest):
            return grid
    most_days = int(_ADVISED_SHARE * hours / 24 * _LARGEST_BYTES / total_bytes)
    raise InputError(
        f"{hours / 24:,.0f} days would make an HTML file of over 10 MB, even with two values on "
        f"each slider. Choose a range of up to {most_days:,} days."
    )


def _grid_around(parameters: Parameters, candidate: _SliderValues) -> Grid:
    """Add the chosen settings to a candidate's values, for each slider that the method has."""
    names = candidate._fields if parameters.method == "lowess" else _ADAPTIVE_SETTINGS
    return {name: sorted({*getattr(candidate, name), getattr(parameters, name)}) for name in names}


def fit_grid(
    record: Readings,
    parameters: Parameters,
    grid: Grid,
    hours: Times,
    shown: slice,
    resolution: float | None,
    windows: Sequence[Window],
    progress: Progress,
) -> Packed:
    """Fit the whole record at each setting, and keep the `hours` and the `shown` rows' outliers.

    Each array has one fit after another, with the grid's last setting changing fastest.
    """
    by_fit: dict[str, list[NDArray[np.generic]]] = {
        name: [] for name in (*MEASURES, *CODES, "outlier")
    }
    combinations = list(product(*grid.values()))
    for done, combination in enumerate(combinations, 1):
        changes = dict(zip(grid, combination, strict=True))
        settings = replace(parameters, **changes)  # type: ignore[arg-type]
        estimator = estimator_for(record.time, record.sst, settings, resolution, threads=None)
        checker = DoubtChecker(record.time, record.sst, estimator.weight)
        hourly = blanked(hourly_estimates(estimator, checker, hours), windows)
        for name in (*MEASURES, *CODES):
            by_fit[name].append(hourly.variables[name].values)
        by_fit["outlier"].append(estimator.outlier[shown])
        progress(done, len(combinations))
    return {
        name: np.concatenate(arrays).astype(np.float32 if name in MEASURES else np.uint8)
        for name, arrays in by_fit.items()
    }
