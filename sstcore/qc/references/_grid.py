"""Bilinear interpolation on a latitude-longitude grid, across the longitude seam too."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sstcore.basics import Floats, Indices, InputError
from sstcore.files import attribute, numbers

if TYPE_CHECKING:
    from netCDF4 import Dataset, Variable


# A grid goes round the globe if the gap at its seam is under this many of its steps.
_WIDEST_SEAM_STEPS = 1.5


@dataclass(frozen=True)
class Corners:
    """The four cells around each position, as (4, positions) arrays. Outside, weights are NaN."""

    rows: Indices
    columns: Indices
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
        latitude = _find_coordinate(dataset, variable, name_start="lat", unit_word="north")
        longitude = _find_coordinate(dataset, variable, name_start="lon", unit_word="east")
        if min(latitude.size, longitude.size) < 2:
            raise InputError("The grid needs at least two latitudes and two longitudes.")
        return cls(
            longitude=np.unwrap(numbers(longitude, longitude[:]), period=360),
            latitude=numbers(latitude, latitude[:]),
            names=(latitude.name, longitude.name),
        )

    @property
    def step(self) -> float:
        """The spacing of the longitudes, in degrees."""
        return float(abs(self.longitude[1] - self.longitude[0]))

    @property
    def is_global(self) -> bool:
        """Whether the longitudes go all the way round."""
        return bool(np.ptp(self.longitude) > 360 - _WIDEST_SEAM_STEPS * self.step)

    def corners(self, latitude: Floats, longitude: Floats) -> Corners:
        """Find the four cells around each position, and their bilinear weights."""
        west_edge = self.longitude.min()
        grid_longitude = (longitude - west_edge) % 360 + west_edge
        row = _bracket(self.latitude, latitude, wraps=False)
        column = _bracket(self.longitude, grid_longitude, wraps=self.is_global)
        north = row.fraction
        south = 1 - north
        east = column.fraction
        west = 1 - east
        return Corners(
            rows=np.array([row.below, row.below, row.above, row.above]),
            columns=np.array([column.below, column.above, column.below, column.above]),
            weights=np.array([south * west, south * east, north * west, north * east]),
        )


def _find_coordinate(
    dataset: Dataset, variable: Variable, name_start: str, unit_word: str
) -> Variable:
    """Find one of a variable's coordinates, by how its name starts or by a word in its units."""
    for name in set(variable.dimensions) & set(dataset.variables):
        coordinate = dataset[name]
        if name.lower().startswith(name_start) or unit_word in attribute(coordinate, "units"):
            return coordinate
    raise InputError(f"{variable.name!r} is not on a grid of latitude and longitude.")


class _Bracket(NamedTuple):
    """The indices of the coordinates on each side of some positions along one axis.

    `fraction` is how far each position lies from `below` towards `above`. It is NaN off the axis.
    """

    below: Indices
    above: Indices
    fraction: Floats


def _bracket(axis: Floats, positions: Floats, wraps: bool) -> _Bracket:
    """Place positions on an axis, which may run either way, and may wrap round at 360°."""
    order = np.argsort(axis)
    ascending = axis[order]
    if wraps and ascending[-1] < ascending[0] + 360:
        # Repeat the first coordinate a turn later, to close the seam.
        order = np.r_[order, order[0]]
        ascending = np.r_[ascending, ascending[0] + 360]
    below = (np.searchsorted(ascending, positions, "right") - 1).clip(0, len(ascending) - 2)
    above = below + 1
    fraction = (positions - ascending[below]) / (ascending[above] - ascending[below])
    on_axis = (fraction >= 0) & (fraction <= 1)
    return _Bracket(order[below], order[above], np.where(on_axis, fraction, np.nan))
