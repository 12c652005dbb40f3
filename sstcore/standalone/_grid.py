"""The settings that the sliders reach, and their fits packed as arrays."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Floats, InputError, Progress, Times, Window
from sstcore.fitting import blanked, estimator_for, hourly_estimates
from sstcore.fitting.estimates import DoubtChecker, Parameters

# Each slider's values, by the name of its setting.
Grid = dict[str, list[float]]
Packed = dict[str, NDArray[np.generic]]

_SETTINGS = ("order", "harmonics", "outlier_factor", "bandwidth")
# From the finest to the coarsest. The chosen settings are added to each.
_GRIDS = (
    ((0, 1, 2, 3), (0, 1, 2, 3, 4, 5, 6), (4, 8, 14, 30), (0.5, 0.75, 1, 1.5)),
    ((0, 1, 2, 3), (0, 1, 2, 3, 4), (6, 14, 30), (0.5, 1, 1.5)),
    ((0, 1, 2), (1, 2, 3, 4), (6, 14), (0.5, 1, 1.5)),
    ((1, 2), (1, 2, 3), (6, 14), (1, 1.5)),
    ((1, 2), (1, 3), (6, 14), (1, 1.5)),
)
MEASURES = ("sst", "sst1", "sst2", "err_sst", "err_sst1", "err_sst2")
CODES = ("flg_sst", "flg_sst1", "flg_sst2", "doubt")
# Bokeh's scripts take the rest of a file's 10 MB. Arrays grow by a third as text.
_LARGEST_BYTES = 8_000_000 * 3 // 4
_BYTES_PER_HOUR = 4 * len(MEASURES) + len(CODES)
_BYTES_PER_READING = 12
# The grid is made coarser until its fits take in no more observations than this in all.
_MOST_OBSERVATIONS_FITTED = 8_000_000


def choose_grid(parameters: Parameters, hours: int, shown: int, fitted: int) -> Grid:
    """Choose the finest grid that keeps the file small and its making quick.

    The range has so many `hours` and `shown` observations, and the whole record has `fitted` ones.
    """
    for candidate in _GRIDS:
        grid: Grid = {
            name: sorted({*values, getattr(parameters, name)})
            for name, values in zip(_SETTINGS, candidate, strict=True)
            if parameters.method == "lowess" or name in ("harmonics", "outlier_factor")
        }
        count = prod(map(len, grid.values()))
        size = count * (hours * _BYTES_PER_HOUR + shown) + shown * _BYTES_PER_READING
        is_quick = count * fitted <= _MOST_OBSERVATIONS_FITTED or candidate is _GRIDS[-1]
        if size <= _LARGEST_BYTES and is_quick:
            return grid
    most_days = int(0.95 * hours / 24 * _LARGEST_BYTES / size)
    raise InputError(
        f"{hours / 24:,.0f} days would make an HTML file of over 10 MB, even with two values on "
        f"each slider. Choose a range of up to {most_days:,} days."
    )


def fit_grid(
    record: tuple[Times, Floats],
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
    fits: dict[str, list[NDArray[np.generic]]] = {
        name: [] for name in (*MEASURES, *CODES, "outlier")
    }
    choices = list(product(*grid.values()))
    for done, choice in enumerate(choices, 1):
        settings = replace(parameters, **dict(zip(grid, choice, strict=True)))  # type: ignore[arg-type]
        estimator = estimator_for(*record, settings, resolution, None)
        checker = DoubtChecker(*record, estimator.weight)
        hourly = blanked(hourly_estimates(estimator, checker, hours), windows)
        for name in (*MEASURES, *CODES):
            fits[name].append(hourly.variables[name].values)
        fits["outlier"].append(estimator.outlier[shown])
        progress(done, len(choices))
    return {
        name: np.concatenate(arrays).astype(np.float32 if name in MEASURES else np.uint8)
        for name, arrays in fits.items()
    }
