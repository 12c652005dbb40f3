"""One drifter's Level-1 record."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sstcore.basics._conveniences import Summarised
from sstcore.basics._distance import on_globe
from sstcore.basics._errors import InputError
from sstcore.basics._series import as_temperatures, is_present
from sstcore.basics._times import Floats, Mask, Times, TimesLike, as_times, format_time
from sstcore.basics._window import Window, covered

if TYPE_CHECKING:
    from sstcore.fitting import FitResult
    from sstcore.fitting.estimates import Parameters


def is_simulated(id: str) -> bool:
    """Tell whether an id is that of a simulated drifter."""
    return id.lower().startswith("simulated")


class Origin(NamedTuple):
    """How to read a drifter again: its `id` when only these `files` are read.

    Each file has the `ReadOptions` that were chosen for it, by name. `stamps` has each
    one's size and time of change, as they were when it was read.
    """

    id: str
    files: Mapping[Path, Mapping[str, str | bool]]
    stamps: Mapping[Path, tuple[int, int]]


@dataclass(frozen=True, eq=False, repr=False)
class Drifter(Summarised):
    """One drifter's observations, sorted by time and free of fill values.

    Get one from `sstcore.read`, `sstcore.simulate` or `Drifter.from_arrays`. Its arrays are
    read-only.

    Attributes
    ----------
    id : str
        The drifter's name.
    time : numpy.ndarray
        The time of each observation, as datetime64 in UTC.
    sst : numpy.ndarray
        Sea surface temperature, in °C.
    latitude : numpy.ndarray
        Degrees north, or NaN where unknown.
    longitude : numpy.ndarray
        Degrees east, from -180 to 180, or NaN where unknown.
    drogue_lost : numpy.datetime64 or None
        When the drogue came off, if it did and that is known.
    drogue_known : bool
        Whether the source says anything of the drogue.
    published : xarray.Dataset or None
        The estimates and flags of a file that was already fitted.
    files : tuple of pathlib.Path
        The files that it was read from.
    skipped : mapping of str to int
        How many of its rows were left out on loading, by reason.
    flagged : xarray.Dataset or None
        The `sst` that was left out for the provider's flags, on its own `time`.
    sensors : xarray.Dataset or None
        Any of `battery`, `submergence`, `air_pressure` and `air_temperature` that the file has,
        on their own `time` and in the file's units.
    cautions : tuple of str
        Sentences on what is odd about its times or positions.
    windows : tuple of Window
        The times that were left out by `without` or `Review.apply`. No fit of it has an estimate
        inside them, and `write` records them.
    satellites : str
        "Argos" or "Iridium", if its files say which system carried its reports, or else "".
    offset : float
        What has been subtracted from its temperatures by `corrected`, in °C.
    metadata : mapping of str to str
        Those that its files give of `wmo`, `program`, `type`, `sensor_depth` in metres, and the
        provider's `license`, `credit` and `institution`. Products carry them on. One that was
        fitted with other `frequencies` gives those too.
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
    windows: tuple[Window, ...] = field(default=(), repr=False)
    satellites: str = ""
    offset: float = 0.0
    metadata: Mapping[str, str] = field(default_factory=dict, repr=False)
    # These are no arguments, so `replace` drops them from a copy whose readings may differ.
    _whole: Drifter | None = field(default=None, init=False)
    _origin: Origin | None = field(default=None, init=False)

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
        """Make a drifter from arrays, sorting them and dropping rows with no time or SST.

        Parameters
        ----------
        id : str
            The drifter's name.
        time : array_like
            Dates in any order. Those with no zone are taken as UTC.
        sst : array_like
            Temperatures in °C. NaN, masked values and fills such as -1e34 count as missing.
        latitude, longitude : array_like, optional
            Degrees north and east. A position is unknown if either is missing, or if it is
            beyond ±90° north or ±360° east.

        Returns
        -------
        Drifter
            The observations in order of time.

        Raises
        ------
        InputError
            If the arrays differ in length, or the times or temperatures cannot be read.

        Examples
        --------
        >>> import sstcore
        >>> time = ["2021-03-01 13:00", "2021-03-01 12:00"]
        >>> sstcore.Drifter.from_arrays("buoy", time, [18.5, 18.25]).sst.tolist()
        [18.25, 18.5]
        """
        times = as_times(time)
        temperatures = as_temperatures(sst)
        north = _degrees_or_nan(latitude, len(times))
        east = _degrees_or_nan(longitude, len(times))
        lengths = [len(column) for column in (times, temperatures, north, east)]
        if len(set(lengths)) > 1:
            raise InputError(f"Time, SST, latitude and longitude differ in length: {lengths}.")

        rows = np.flatnonzero(is_present(times, temperatures))
        rows = rows[np.argsort(times[rows], kind="stable")]
        north = np.asarray(north, float)[rows]
        east = np.asarray(east, float)[rows]
        known = on_globe(north, east)
        return cls(
            id=str(id),
            time=times[rows],
            sst=temperatures[rows],
            latitude=np.where(known, north, np.nan),
            longitude=wrap_longitude(np.where(known, east, np.nan)),
        )

    @property
    def simulated(self) -> bool:
        """Whether the data is simulated. The id carries this, so it survives every export."""
        return is_simulated(self.id)

    def select(self, rows: Mask) -> Self:
        """Keep only some of the observations.

        Parameters
        ----------
        rows : numpy.ndarray of bool
            One value for each observation, true for those to keep.

        Returns
        -------
        Drifter
            A new drifter, which differs only in its times, temperatures and positions.
        """
        return replace(
            self,
            time=self.time[rows],
            sst=self.sst[rows],
            latitude=self.latitude[rows],
            longitude=self.longitude[rows],
        )

    def without(self, windows: Iterable[Window]) -> Self:
        """Leave out the observations in some stretches of time, in which the sensor failed.

        Parameters
        ----------
        windows : iterable of Window
            The stretches.

        Returns
        -------
        Drifter
            A drifter without those observations, which lists the stretches in its `windows`. It
            keeps their positions, and plots show them in grey.

        Examples
        --------
        >>> import sstcore
        >>> stuck = sstcore.Window("2021-06-03", "2021-06-04")
        >>> good = sstcore.simulate(days=5).drifter.without([stuck])
        >>> good.fit().hourly.flg_sst.sel(time="2021-06-03 12:00").item()
        0
        """
        added = tuple(window for window in dict.fromkeys(windows) if window not in self.windows)
        if not added:
            return self
        kept = replace(self.select(~covered(self.time, added)), windows=self.windows + added)
        object.__setattr__(kept, "_whole", whole_record(self))
        return kept

    def fit(
        self, parameters: Parameters | None = None, resolution: float | None = None
    ) -> FitResult:
        """Estimate this drifter's SST at each hour, and at each observation.

        This is `sstcore.fit` on its times and temperatures. The result also knows the drifter,
        so its plots and daily values can use the positions. There is no estimate inside the
        drifter's `windows`.

        Parameters
        ----------
        parameters : Parameters, optional
            The settings of the fit. By default, those of Elipot et al. (2022).
        resolution : float, optional
            The sensor's step, in °C. By default it is estimated from the data.

        Returns
        -------
        FitResult
            The estimates, with their standard errors and flags.

        Raises
        ------
        InputError
            If there are fewer than two observations, the temperature never varies, or a
            setting is invalid.

        Examples
        --------
        >>> import sstcore
        >>> drifter = sstcore.simulate(days=5).drifter
        >>> drifter.fit().hourly.sst.dims
        ('time',)
        """
        # Imported here, since fitting imports this class.
        from sstcore.fitting import fit_record

        return fit_record(self, parameters, resolution)

    def estimates(
        self, parameters: Parameters | None = None, resolution: float | None = None
    ) -> FitResult:
        """Give this drifter's published estimates if it has any, or else fit it.

        Parameters
        ----------
        parameters, resolution : optional
            As for `fit`. They do not apply to published estimates.

        Returns
        -------
        FitResult
            If it `is_published`, it has the file's values, errors and flags, and NaN for what only
            a fit could know, such as the residuals.

        Raises
        ------
        InputError
            As `fit` does.
        """
        from sstcore.fitting import as_published

        return self.fit(parameters, resolution) if self.published is None else as_published(self)

    def corrected(self, offset: float) -> Self:
        """Subtract a sensor's offset from the temperatures.

        Parameters
        ----------
        offset : float
            How much too warm it reads, in °C, as `sstcore.compare` gives it.

        Returns
        -------
        Drifter
            A new drifter, whose `offset` every file that is written from it records.
        """

        def shifted(dataset: xr.Dataset | None) -> xr.Dataset | None:
            if dataset is None:
                return None
            names = [name for name in ("sst", "sst1") if name in dataset]
            return dataset.assign(
                {name: dataset[name].copy(data=dataset[name].values - offset) for name in names}
            )

        drifter = replace(
            self,
            sst=self.sst - offset,
            published=shifted(self.published),
            flagged=shifted(self.flagged),
            offset=self.offset + offset,
        )
        object.__setattr__(drifter, "_whole", self._whole and self._whole.corrected(offset))
        object.__setattr__(drifter, "_origin", self._origin)
        return drifter

    def to_xarray(self) -> xr.Dataset:
        """Copy the observations into a CF trajectory.

        Returns
        -------
        xarray.Dataset
            `sst` in °C along `time`, with the coordinates `id`, `latitude` and `longitude`.
            The attribute `drogue_lost` gives that time, if it is known.
        """
        sst = {"standard_name": "sea_surface_temperature", "units": "degree_Celsius"}
        latitude = {"standard_name": "latitude", "units": "degrees_north"}
        longitude = {"standard_name": "longitude", "units": "degrees_east"}
        coordinates = {
            "time": self.time.copy(),
            "id": ((), self.id, {"cf_role": "trajectory_id"}),
            "latitude": ("time", self.latitude.copy(), latitude),
            "longitude": ("time", self.longitude.copy(), longitude),
        }
        attributes = {"featureType": "trajectory"}
        if self.drogue_lost is not None:
            attributes["drogue_lost"] = f"{format_time(self.drogue_lost, 's')} UTC"
        return xr.Dataset({"sst": ("time", self.sst.copy(), sst)}, coordinates, attributes)

    def _summary(self) -> tuple[str, dict[str, str]]:
        facts = {"observations": f"{len(self.time):,}"}
        if len(self.time):
            facts["time"] = f"{format_time(self.time[0])} to {format_time(self.time[-1])} UTC"
            facts["SST"] = (
                f"median {np.median(self.sst):.2f} °C, {self.sst.min():.2f} to {self.sst.max():.2f}"
            )
            facts["track"] = self._describe_track()
        if self.drogue_lost is not None:
            facts["drogue lost"] = f"{format_time(self.drogue_lost)} UTC"
        skipped = [f"{count:,} ({reason})" for reason, count in self.skipped.items() if count]
        if skipped:
            facts["left out"] = "; ".join(skipped)
        if self.cautions:
            facts["cautions"] = " ".join(self.cautions)
        return f"Drifter {self.id}", facts

    def _describe_track(self) -> str:
        """Give the first and last known positions in words."""
        fixes = np.flatnonzero(~np.isnan(self.latitude))
        if not len(fixes):
            return "no positions"
        ends = fixes[[0, -1]]
        return " to ".join(map(_format_position, self.latitude[ends], self.longitude[ends]))

    def position_at(self, times: TimesLike) -> tuple[Floats, Floats]:
        """Interpolate the position linearly, across the date line too.

        Parameters
        ----------
        times : array_like
            Dates in any order. Those with no zone are taken as UTC.

        Returns
        -------
        latitude, longitude : numpy.ndarray
            Degrees north, and degrees east from -180 to 180. Both are NaN before the first
            known position and after the last.

        Raises
        ------
        InputError
            If the times cannot be read as dates.
        """
        targets = as_times(times).astype(np.float64)
        fix_times, latitude, unwrapped = whole_record(self)._track
        if not len(fix_times):
            return np.full(len(targets), np.nan), np.full(len(targets), np.nan)
        north = np.interp(targets, fix_times, latitude, left=np.nan, right=np.nan)
        east = np.interp(targets, fix_times, unwrapped, left=np.nan, right=np.nan)
        return north, wrap_longitude(east)

    @cached_property
    def _track(self) -> tuple[Floats, Floats, Floats]:
        """The known positions' times as numbers, their latitudes, and unwrapped longitudes."""
        known = ~np.isnan(self.latitude)
        unwrapped = np.unwrap(self.longitude[known], period=360)
        return self.time[known].astype(np.float64), self.latitude[known], unwrapped


def whole_record(drifter: Drifter) -> Drifter:
    """Give a drifter as it was before any windows were left out."""
    return drifter._whole or drifter


def origin_of(drifter: Drifter) -> Origin | None:
    """Say how a drifter was read. None if it differs from its files but for windows and offset."""
    return whole_record(drifter)._origin


def with_origin(drifter: Drifter, origin: Origin | None) -> Drifter:
    """Note on a drifter that has just been read how that was done, and return it."""
    object.__setattr__(drifter, "_origin", origin)
    return drifter


def _degrees_or_nan(degrees: ArrayLike | None, count: int) -> np.ndarray:
    """Put NaN for masked values, or give `count` NaNs if there are no values."""
    if degrees is None:
        return np.full(count, np.nan)
    return np.ma.filled(degrees, np.nan)


def _format_position(north: float, east: float) -> str:
    north_or_south = "S" if north < 0 else "N"
    east_or_west = "W" if east < 0 else "E"
    return f"{abs(north):.2f}°{north_or_south} {abs(east):.2f}°{east_or_west}"


def wrap_longitude(east: Floats) -> Floats:
    """Bring longitudes into -180 to 180, leaving those already there untouched."""
    return east - 360 * np.round(east / 360)
