"""The usual SST at a place and a time of year."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sstcore.basics import Drifter, Floats, InputError, Times, TimesLike, as_times
from sstcore.files import PathName, attribute, check_complete, numbers, open_netcdf
from sstcore.qc.references._grid import Axes
from sstcore.reading.records import to_celsius, unit_named

# Further than this from any ocean cell, as in a lake, the climatology says nothing.
_REACH_DEGREES = 5
# Eddies and meanders carry water about this far across the mean gradient.
_EDDY_DEGREES = 3


class Climatology:
    """The usual SST at each place and time of year, from twelve monthly fields.

    Land cells near a coast take the nearest ocean cell's value.

    Parameters
    ----------
    path
        A NetCDF file such as NOAA OI SST V2's long-term mean, with `sst` for January to December.
        By default, the World Ocean Atlas at 2° that ships with the package.

    Raises
    ------
    InputError
        If the file does not exist, or does not hold twelve fields of temperature.
    """

    def __init__(self, path: PathName | None = None) -> None:
        file = Path(__file__).with_name("data") / "climatology.nc" if path is None else Path(path)
        self.name = "World Ocean Atlas" if path is None else file.name
        if not file.is_file():
            raise InputError(f"The climatology {file} does not exist. Check the path.")
        try:
            self._axes, fields = _read_months(file)
        except InputError as error:
            raise InputError(f"{file.name} cannot serve as a climatology. {error}") from None
        self._fields, self._spread = _fill_and_spread(fields, self._axes)

    def at(self, time: TimesLike, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """Interpolate the usual SST between cells, and between the middles of months.

        Parameters
        ----------
        time
            The times, UTC.
        latitude
            Degrees north, for each time.
        longitude
            Degrees east, for each time.

        Returns
        -------
        numpy.ndarray
            SST in °C. It is NaN far inland, and outside a regional grid.
        """
        return self._interpolate(self._fields, as_times(time), latitude, longitude)

    def along(self, drifter: Drifter) -> Floats:
        """Interpolate the usual SST to each of a drifter's observations.

        Parameters
        ----------
        drifter
            The record.

        Returns
        -------
        numpy.ndarray
            SST in °C. It is NaN where the drifter has no position.
        """
        return self.at(drifter.time, *drifter.position_at(drifter.time))

    def spread(self, time: TimesLike, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """Give the range of the usual SST within about 3° of each place.

        Parameters
        ----------
        time
            The times, UTC.
        latitude
            Degrees north, for each time.
        longitude
            Degrees east, for each time.

        Returns
        -------
        numpy.ndarray
            The highest less the lowest, in °C. It is large near a front.
        """
        return self._interpolate(self._spread, as_times(time), latitude, longitude)

    def _interpolate(
        self, fields: Floats, time: Times, latitude: ArrayLike, longitude: ArrayLike
    ) -> Floats:
        north = np.atleast_1d(np.asarray(latitude, float))
        east = np.atleast_1d(np.asarray(longitude, float))
        if self._axes.is_global:
            north = north.clip(self._axes.latitude.min(), self._axes.latitude.max())
        corners = self._axes.corners(north, east)
        month = time.astype("datetime64[M]")
        length = (month + 1).astype(time.dtype) - month
        # In months since the middle of January 1970.
        position = month.astype(np.int64) + (time - month) / length - 0.5
        earlier = np.floor(position).astype(int)
        first, second = (
            corners.blend(fields[(earlier + later) % 12, corners.rows, corners.columns])
            for later in (0, 1)
        )
        blended: Floats = first + (position - earlier) * (second - first)
        return blended


@cache
def default_climatology() -> Climatology:
    """Load the World Ocean Atlas that ships with the package, once."""
    return Climatology()


def _read_months(path: Path) -> tuple[Axes, Floats]:
    """Read a file's axes, and its SST in °C by month, latitude and longitude."""
    with open_netcdf(path) as dataset:
        check_complete(path, dataset)
        if "sst" not in dataset.variables:
            raise InputError("It has no variable named sst.")
        variable = dataset["sst"]
        axes = Axes.of(dataset, variable)
        if variable.size != 12 * len(axes.latitude) * len(axes.longitude):
            raise InputError(f"It must hold 12 monthly fields, but sst has shape {variable.shape}.")
        unit = unit_named(attribute(variable, "units"))
        if unit is None:
            raise InputError("Its sst has no unit of temperature.")
        last = [variable.dimensions.index(name) for name in axes.names]
        fields = np.moveaxis(to_celsius(numbers(variable, variable[:]), unit), last, [-2, -1])
    return axes, fields.reshape(12, *fields.shape[-2:])


def _fill_and_spread(fields: Floats, axes: Axes) -> tuple[Floats, Floats]:
    """Fill land near a coast from the nearest ocean cell, and find each cell's local range."""
    from scipy import ndimage  # Slow to import, and not needed until a drifter is reviewed.

    margin = int(np.ceil(_REACH_DEGREES / axes.step))
    padding = ((0, 0), (0, 0), (margin, margin))
    padded = np.pad(fields, padding, "wrap") if axes.is_global else np.pad(fields, padding, "edge")
    spread = np.empty_like(padded)
    width = 2 * int(np.ceil(_EDDY_DEGREES / axes.step)) + 1
    for field, ranges in zip(padded, spread, strict=True):
        distance, nearest = ndimage.distance_transform_edt(np.isnan(field), return_indices=True)
        field[:] = field[tuple(nearest)]
        ranges[:] = ndimage.maximum_filter(field, width) - ndimage.minimum_filter(field, width)
        field[distance > margin] = np.nan
    return padded[..., margin:-margin], spread[..., margin:-margin]
