"""Bilinear interpolation on a latitude-longitude grid, across the longitude seam too."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sstcore.basics import Floats, InputError
from sstcore.files import attribute, numbers


@dataclass(frozen=True)
class Corners:
    """The four cells around each position, as (4, positions) arrays. Outside, weights are NaN."""

    rows: Any
    columns: Any
    weights: Floats

    def blend(self, values: Floats) -> Floats:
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
    def of(cls, dataset: Any, variable: Any) -> "Axes":
        def axis(start: str, unit: str) -> Any:
            for name in set(variable.dimensions) & set(dataset.variables):
                if name.lower().startswith(start) or unit in attribute(dataset[name], "units"):
                    return dataset[name]
            raise InputError(f"{variable.name!r} is not on a grid of latitude and longitude.")

        north, east = axis("lat", "north"), axis("lon", "east")
        if min(north.size, east.size) < 2:
            raise InputError("The grid needs at least two latitudes and two longitudes.")
        longitude = np.unwrap(numbers(east, east[:]), period=360)
        return cls(numbers(north, north[:]), longitude, (north.name, east.name))

    @property
    def step(self) -> float:
        return float(abs(self.longitude[1] - self.longitude[0]))

    @property
    def is_global(self) -> bool:
        return bool(np.ptp(self.longitude) > 360 - 1.5 * self.step)

    def corners(self, latitude: Floats, longitude: Floats) -> Corners:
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


def _bracket(axis: Floats, at: Floats, wraps: bool) -> tuple[Any, Any, Floats]:
    """The indices on each side of `at`, and how far along it lies."""
    order = np.argsort(axis)
    knots = axis[order]
    if wraps and knots[-1] < knots[0] + 360:
        order, knots = np.r_[order, order[0]], np.r_[knots, knots[0] + 360]
    below = (np.searchsorted(knots, at, "right") - 1).clip(0, len(knots) - 2)
    along = (at - knots[below]) / (knots[below + 1] - knots[below])
    return order[below], order[below + 1], np.where((along >= 0) & (along <= 1), along, np.nan)
