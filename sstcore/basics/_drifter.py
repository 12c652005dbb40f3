"""One drifter's Level-1 record."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sstcore.basics._conveniences import Summarised
from sstcore.basics._errors import InputError
from sstcore.basics._series import as_temperatures, is_present
from sstcore.basics._times import Floats, Mask, Times, TimesLike, as_times, format_time

if TYPE_CHECKING:
    from sstcore.fitting import FitResult
    from sstcore.fitting.estimates import Parameters


def is_simulated(id: str) -> bool:
    return id.lower().startswith("simulated")


@dataclass(frozen=True, eq=False, repr=False)
class Drifter(Summarised):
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
        cautions: Sentences on what is odd about its times or positions.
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
    cautions: tuple[str, ...] = field(default=(), repr=False)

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
        return is_simulated(self.id)

    def select(self, rows: Mask) -> Self:
        """The same drifter with only the observations where `rows` is true."""
        return replace(
            self,
            time=self.time[rows],
            sst=self.sst[rows],
            latitude=self.latitude[rows],
            longitude=self.longitude[rows],
        )

    def fit(
        self, parameters: "Parameters | None" = None, resolution: float | None = None
    ) -> "FitResult":
        """As `sstcore.fit`, with its `Parameters`. The `FitResult` knows this drifter."""
        # Imported here, since fitting imports this class.
        from sstcore.fitting import fit_record

        return fit_record(self, parameters, resolution)

    def to_xarray(self) -> xr.Dataset:
        """A copy of the observations, as a CF trajectory."""
        sst = {"standard_name": "sea_surface_temperature", "units": "degree_Celsius"}
        positions = {
            name: ("time", getattr(self, name).copy(), {"standard_name": name, "units": units})
            for name, units in (("latitude", "degrees_north"), ("longitude", "degrees_east"))
        }
        attributes = {"featureType": "trajectory"}
        if self.drogue_lost is not None:
            attributes["drogue_lost"] = f"{format_time(self.drogue_lost, 's')} UTC"
        return xr.Dataset(
            {"sst": ("time", self.sst.copy(), sst)},
            {"time": self.time.copy(), "id": ((), self.id, {"cf_role": "trajectory_id"})}
            | positions,
            attributes,
        )

    def _summary(self) -> tuple[str, dict[str, str]]:
        facts = {"observations": f"{len(self.time):,}"}
        if len(self.time):
            facts["time"] = f"{format_time(self.time[0])} to {format_time(self.time[-1])} UTC"
            facts["SST"] = (
                f"median {np.median(self.sst):.2f} °C, {self.sst.min():.2f} to {self.sst.max():.2f}"
            )
            fixes = np.flatnonzero(~np.isnan(self.latitude))
            ends = [
                _place(self.latitude[at], self.longitude[at]) for at in (*fixes[:1], *fixes[-1:])
            ]
            facts["track"] = " to ".join(ends) or "no positions"
        if self.drogue_lost is not None:
            facts["drogue lost"] = f"{format_time(self.drogue_lost)} UTC"
        if skipped := [f"{count:,} ({why})" for why, count in self.skipped.items() if count]:
            facts["left out"] = "; ".join(skipped)
        if self.cautions:
            facts["cautions"] = " ".join(self.cautions)
        return f"Drifter {self.id}", facts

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


def _place(north: float, east: float) -> str:
    return (
        f"{abs(north):.2f}°{'S' if north < 0 else 'N'} {abs(east):.2f}°{'W' if east < 0 else 'E'}"
    )


def wrap_longitude(east: Floats) -> Floats:
    """Bring longitudes into -180 to 180, leaving those already there untouched."""
    return east - 360 * np.round(east / 360)
