"""Bilinear interpolation on a latitude-longitude grid, across the longitude seam too."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Floats, InputError
from sstcore.files import attribute, numbers

if TYPE_CHECKING:
    from netCDF4 import Dataset, Variable

_Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Corners:
    """The four cells around each position, as (4, positions) arrays. Outside, weights are NaN."""

    rows: _Indices
    columns: _Indices
    weights: Floats

    def blend(self, values: Floats | float) -> Floats:
        """Interpolate the corners' values. A missing corner that has weight gives NaN."""
        blended: Floats = np.where(self.weights == 0, 0, values * self.weights).sum(axis=0)
        return blended


@dataclass(frozen=True, eq=False)
class Axes:
    """A grid's coordinates, in the file's own order, and the names of their dimensions."""

    latitude: Floats
    longitude: Floats
    names: tuple[str, str]

    @classmethod
    def of(cls, dataset: Dataset, variable: Variable) -> Axes:
        """Read the latitudes and longitudes of a variable's grid."""

        def axis(start: str, unit: str) -> Variable:
            for name in set(variable.dimensions) & set(dataset.variables):
                if name.lower().startswith(start) or unit in attribute(dataset[name], "units"):
                    return dataset[name]
            raise InputError(f"{variable.name!r} is not on a grid of latitude and longitude.")

        north = axis("lat", "north")
        east = axis("lon", "east")
        if min(north.size, east.size) < 2:
            raise InputError("The grid needs at least two latitudes and two longitudes.")
        longitude = np.unwrap(numbers(east, east[:]), period=360)
        return cls(numbers(north, north[:]), longitude, (north.name, east.name))

    @property
    def step(self) -> float:
        """The spacing of the longitudes, in degrees."""
        return float(abs(self.longitude[1] - self.longitude[0]))

    @property
    def is_global(self) -> bool:
        return bool(np.ptp(self.longitude) > 360 - 1.5 * self.step)

    def corners(self, latitude: Floats, longitude: Floats) -> Corners:
        """Find the four cells around each position, and their bilinear weights."""
        west = self.longitude.min()
        row0, row1, north = _bracket(self.latitude, latitude, wraps=False)
        column0, column1, east = _bracket(
            self.longitude, (longitude - west) % 360 + west, self.is_global
        )
        weights = [(1 - north) * (1 - east), (1 - north) * east, north * (1 - east), north * east]
        return Corners(
            np.array([row0, row0, row1, row1]),
            np.array([column0, column1, column0, column1]),
            np.array(weights),
        )


def _bracket(axis: Floats, at: Floats, wraps: bool) -> tuple[_Indices, _Indices, Floats]:
    """Find the indices on each side of `at`, and its share of the way between them."""
    order = np.argsort(axis)
    knots = axis[order]
    if wraps and knots[-1] < knots[0] + 360:
        order = np.r_[order, order[0]]
        knots = np.r_[knots, knots[0] + 360]
    below = (np.searchsorted(knots, at, "right") - 1).clip(0, len(knots) - 2)
    along = (at - knots[below]) / (knots[below + 1] - knots[below])
    return order[below], order[below + 1], np.where((along >= 0) & (along <= 1), along, np.nan)
