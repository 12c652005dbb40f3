"""A daily gridded SST analysis, read one day and one patch at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from sstcore.basics import (
    Drifter,
    Floats,
    InputError,
    Progress,
    Times,
    TimesLike,
    as_times,
    progress_bar,
    quiet,
)
from sstcore.files import PathName, attribute, check_complete, files_at, numbers, open_netcdf
from sstcore.fitting import hours_of
from sstcore.qc.references._grid import Axes, Corners
from sstcore.qc.references._grid_cache import GridCache, stamp_of
from sstcore.reading.records import decode_times, to_celsius, unit_named

if TYPE_CHECKING:
    from netCDF4 import Dataset, Variable

# The names that each variable has in the products, the preferred one first.
_NAMES = {
    "sst": ("analysed_sst", "sst"),
    "error": ("analysed_sst_uncertainty", "analysis_uncertainty", "analysis_error", "err"),
    "ice": ("sea_ice_fraction", "ice"),
    "mask": ("mask",),
}
# Bits of a GHRSST mask.
_LAND = 2
_ICE = 8


@dataclass(frozen=True)
class _Day:
    """Where one day's grid is: its file, and its `step` along the time dimension."""

    path: Path
    time_dimension: str
    step: int


class DailyGrids:
    """A daily SST analysis, from ESA SST CCI, OSTIA or NOAA daily OISST files.

    Opening reads only their dates.

    Parameters
    ----------
    paths
        NetCDF files, or folders of them.

    Raises
    ------
    InputError
        If there is no grid, a file cannot serve as one, or two files hold the same day.
    """

    def __init__(self, paths: PathName | Iterable[PathName]) -> None:
        self._paths = [paths] if isinstance(paths, str | PathLike) else list(paths)
        self._days = _list_days(self._paths)

    def collocate(
        self, time: TimesLike, latitude: ArrayLike, longitude: ArrayLike, progress: Progress = quiet
    ) -> xr.Dataset:
        """Interpolate the analysis bilinearly to some places, on each time's UTC day.

        Parameters
        ----------
        time
            The times, UTC.
        latitude
            Degrees north, for each time.
        longitude
            Degrees east, for each time.
        progress
            Called with the number of days done, and their total.

        Returns
        -------
        xarray.Dataset
            `sst` and its error `err_sst` in °C, by `time`. They are NaN on a day with no grid, and
            beside a land or ice cell.
        """
        times = as_times(time)
        north = np.asarray(latitude, float)
        east = np.asarray(longitude, float)
        sst, error = _by_day(self._days, times, north, east, _sample, progress)
        return xr.Dataset({"sst": ("time", sst), "err_sst": ("time", error)}, {"time": times})

    def along(self, drifter: Drifter, progress: Progress = quiet) -> xr.Dataset:
        """Interpolate the analysis to a drifter's position at each hour of its record.

        Parameters
        ----------
        drifter
            The record.
        progress
            Called with the number of days done, and their total.

        Returns
        -------
        xarray.Dataset
            `sst` and its error `err_sst` in °C, by `time`. They are NaN on a day with no grid, and
            beside a land or ice cell.
        """
        hours = hours_of(drifter.time)[0]
        return self.collocate(hours, *drifter.position_at(hours), progress=progress)


def collocate_cached(
    grids: DailyGrids, time: Times, north: Floats, east: Floats, progress: Progress
) -> Floats:
    """Give the SST and its error as two rows, reading only grids that have new places to sample."""
    return _by_day(grids._days, time, north, east, _sample_cached, progress)


def refresh_grids(grids: DailyGrids) -> list[tuple[Path, str]]:
    """Take in the files that were added or removed, and give what tells their present state."""
    grids._days = _list_days(grids._paths)
    return [
        (path, stamp_of(path)) for path in dict.fromkeys(day.path for day in grids._days.values())
    ]


def _list_days(paths: list[PathName]) -> dict[int, _Day]:
    """Find each day's grid, by its number since 1970."""
    files = [path for path in files_at(paths) if path.suffix.lower() in (".nc", ".nc4")]
    days: dict[int, _Day] = {}
    with progress_bar("Listing grids", "file") as tell:
        # OISST's preliminary file of a day gives way to its final one.
        for done, path in enumerate(sorted(files, key=_is_preliminary)):
            tell(done, len(files))
            try:
                for number, day in _days_in(path):
                    earlier = days.setdefault(number, day)
                    same_status = _is_preliminary(earlier.path) == _is_preliminary(path)
                    if earlier is not day and same_status:
                        date = np.datetime64(number, "D")
                        raise InputError(
                            f"{date} is also in {earlier.path.name}. Give one grid a day."
                        )
            except InputError as error:
                raise InputError(f"{path.name} cannot serve as a daily grid. {error}") from None
    if not days:
        raise InputError("No .nc grid was found there. Check the path.")
    return days


def _is_preliminary(path: Path) -> bool:
    return "preliminary" in path.name.lower()


def _days_in(path: Path) -> list[tuple[int, _Day]]:
    """List a file's days, each with its number since 1970, from the cache if it has them."""
    cache = GridCache(path, "days")
    listing = cache.load()
    if listing is None:
        with open_netcdf(path) as dataset:
            check_complete(path, dataset)
            sst = _variables(dataset)["sst"]
            Axes.of(dataset, sst)
            if unit_named(attribute(sst, "units")) is None:
                raise InputError(f"{sst.name!r} has no unit of temperature.")
            if (time := dataset.variables.get("time")) is None:
                raise InputError("It has no variable named time.")
            calendar = attribute(time, "calendar") or "standard"
            times = decode_times(
                numbers(time, time[...]).ravel(), attribute(time, "units"), calendar
            )
            dimension = np.array("".join(time.dimensions))
        listing = {"days": times.astype("datetime64[D]").astype(int), "dimension": dimension}
        cache.save(listing)
    return [
        (number, _Day(path, str(listing["dimension"]), step))
        for step, number in enumerate(listing["days"].tolist())
    ]


def _by_day(
    days: dict[int, _Day],
    time: Times,
    north: Floats,
    east: Floats,
    sample: Callable[[_Day, Floats, Floats], Floats],
    progress: Progress,
) -> Floats:
    """Sample each day's grid once, at all of that day's places."""
    values = np.full((2, len(time)), np.nan)
    placed = np.flatnonzero(~np.isnan(north + east))
    groups = pd.Series(placed).groupby(time[placed].astype("datetime64[D]").astype(int)).indices
    for done, (number, members) in enumerate(groups.items()):
        progress(done, len(groups))
        if number in days:
            rows = placed[members]
            values[:, rows] = sample(days[number], north[rows], east[rows])
    return values


def _sample_cached(day: _Day, north: Floats, east: Floats) -> Floats:
    """Sample a day's grid, reading it only for the places that the cache lacks."""
    cache = GridCache(day.path, f"step {day.step}")
    known = cache.load() or {"places": np.empty(0, complex), "values": np.empty((2, 0))}
    # As one complex number, a place can be sorted and looked up.
    wanted = north + 1j * east
    places = known["places"]
    values = known["values"]
    new = np.setdiff1d(wanted, places)
    if len(new):
        places = np.r_[places, new]
        values = np.c_[values, _sample(day, new.real, new.imag)]
        cache.save({"places": places, "values": values})
    return values[:, pd.Index(places).get_indexer(wanted)].astype(float)


def _variables(dataset: Dataset) -> dict[str, Variable]:
    """Find a file's SST, and its error, ice and mask if it has them."""
    variables = {
        role: dataset[name]
        for role, names in _NAMES.items()
        for name in names[::-1]
        if name in dataset.variables
    }
    if "sst" not in variables:
        raise InputError("It has no variable named analysed_sst or sst.")
    return variables


def _sample(day: _Day, north: Floats, east: Floats) -> Floats:
    """Interpolate a day's SST and its error, as two rows."""
    with open_netcdf(day.path) as dataset:
        variables = _variables(dataset)
        axes = Axes.of(dataset, variables["sst"])
        unit = unit_named(attribute(variables["sst"], "units"))
        corners = axes.corners(north, east)
        values = {
            role: _at_corners(variable, day, axes, corners) for role, variable in variables.items()
        }
        flagged = "mask" in values and attribute(variables["mask"], "flag_masks")
    unusable = values.get("ice", 0) > 0
    if flagged:
        unusable |= np.nan_to_num(values["mask"]).astype(int) & (_LAND | _ICE) > 0
    sst = corners.blend(np.where(unusable, np.nan, to_celsius(values["sst"], unit or "C")))
    error = np.where(np.isnan(sst), np.nan, corners.blend(values.get("error", np.nan)))
    return np.array([sst, error])


def _at_corners(variable: Variable, day: _Day, axes: Axes, corners: Corners) -> Floats:
    """Read a variable at the corners, from the smallest patch that holds them all."""
    wanted = dict(zip(axes.names, (corners.rows, corners.columns), strict=True))
    patch = {name: slice(cells.min(), cells.max() + 1) for name, cells in wanted.items()}
    index = [
        patch.get(name, day.step if name == day.time_dimension else 0)
        for name in variable.dimensions
    ]
    within = [wanted[name] - patch[name].start for name in variable.dimensions if name in patch]
    return numbers(variable, variable[tuple(index)][tuple(within)])
