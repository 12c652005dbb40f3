"""One drifter's Level-1 record."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sstcore.basics._errors import InputError
from sstcore.basics._series import as_temperatures, is_present
from sstcore.basics._times import Floats, Mask, Times, TimesLike, as_times


@dataclass(frozen=True, eq=False)
class Drifter:
    """A drifter's observations, sorted by time and free of fill values.

    Attributes:
        id: The drifter's name, always text.
        time: datetime64, UTC.
        sst: °C.
        latitude: Degrees north; NaN where unknown.
        longitude: Degrees east, -180 to 180; NaN where unknown.
        drogue_lost: When the drogue came off, if it did and that is known.
        drogue_known: Whether the source says anything of the drogue.
        published: The estimates and flags of a file that was already fitted.
        files: The files that it was read from.
        skipped: How many of its rows were left out on loading, by reason.
        flagged: The `sst` that was left out for the provider's flags, on its own `time`.
        sensors: Any of `battery`, `submergence`, `air_pressure` and `air_temperature` that the
            file has, on their own `time` and in the file's units.
    """

    id: str
    time: Times = field(repr=False)
    sst: Floats = field(repr=False)
    latitude: Floats = field(repr=False)
    longitude: Floats = field(repr=False)
    drogue_lost: np.datetime64 | None = None
    drogue_known: bool = False
    published: xr.Dataset | None = field(default=None, repr=False)
    files: tuple[Path, ...] = field(default=(), repr=False)
    skipped: Mapping[str, int] = field(default_factory=dict, repr=False)
    flagged: xr.Dataset | None = field(default=None, repr=False)
    sensors: xr.Dataset | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        # Every visitor to a dashboard sees the same arrays.
        for values in (self.time, self.sst, self.latitude, self.longitude):
            values.flags.writeable = False

    @classmethod
    def from_arrays(
        cls,
        id: str,
        time: TimesLike,
        sst: ArrayLike,
        latitude: ArrayLike | None = None,
        longitude: ArrayLike | None = None,
    ) -> Self:
        """Make a drifter from arrays in any order, dropping rows with no time or temperature."""
        times, values = as_times(time), as_temperatures(sst)
        north, east = (
            np.full(len(times), np.nan) if degrees is None else np.ma.filled(degrees, np.nan)
            for degrees in (latitude, longitude)
        )
        lengths = [len(column) for column in (times, values, north, east)]
        if len(set(lengths)) > 1:
            raise InputError(f"Time, SST, latitude and longitude differ in length: {lengths}.")
        rows = np.flatnonzero(is_present(times, values))
        rows = rows[np.argsort(times[rows], kind="stable")]
        north, east = np.asarray(north, float)[rows], np.asarray(east, float)[rows]
        known = (np.abs(north) <= 90) & (np.abs(east) <= 360)
        north, east = np.where(known, north, np.nan), np.where(known, east, np.nan)
        return cls(str(id), times[rows], values[rows], north, wrap_longitude(east))

    @property
    def simulated(self) -> bool:
        """Whether the data is simulated. The id carries this, so it survives every export."""
        return self.id.lower().startswith("simulated")

    def select(self, rows: Mask) -> Self:
        """The same drifter with only the observations where `rows` is true."""
        return replace(
            self,
            time=self.time[rows],
            sst=self.sst[rows],
            latitude=self.latitude[rows],
            longitude=self.longitude[rows],
        )

    def position_at(self, times: TimesLike) -> tuple[Floats, Floats]:
        """Latitude and longitude, interpolated linearly, across the date line too.

        Times before the first position or after the last get NaN.
        """
        at, known = as_times(times).astype(np.float64), ~np.isnan(self.latitude)
        if not known.any():
            return np.full(len(at), np.nan), np.full(len(at), np.nan)
        fixes = self.time[known].astype(np.float64)
        north, east = (
            np.interp(at, fixes, degrees, left=np.nan, right=np.nan)
            for degrees in (self.latitude[known], np.unwrap(self.longitude[known], period=360))
        )
        return north, wrap_longitude(east)


def wrap_longitude(east: Floats) -> Floats:
    """Bring longitudes into -180 to 180, leaving those already there untouched."""
    return east - 360 * np.round(east / 360)
