"""A daily gridded SST analysis, read one day and one patch at a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from sstcore.basics import (
    Drifter,
    Floats,
    InputError,
    Progress,
    TimesLike,
    as_times,
    progress_bar,
    quiet,
)
from sstcore.files import PathName, attribute, check_complete, files_at, numbers, open_netcdf
from sstcore.fitting import hours_of
from sstcore.qc.references._grid import Axes, Corners
from sstcore.reading.common import decode_times, to_celsius, unit_named

_NAMES = {
    "sst": ("analysed_sst", "sst"),
    "error": ("analysed_sst_uncertainty", "analysis_uncertainty", "analysis_error", "err"),
    "ice": ("sea_ice_fraction", "ice"),
    "mask": ("mask",),
}
# Bits of a GHRSST mask.
_LAND, _ICE = 2, 8


@dataclass(frozen=True)
class _Day:
    path: Path
    time_dimension: str
    step: int


class DailyGrids:
    """ESA SST CCI, OSTIA or NOAA daily OISST files. Opening reads only their dates.

    Args:
        paths: NetCDF files, or folders of them.
    """

    def __init__(self, paths: PathName | Iterable[PathName]) -> None:
        self._days: dict[int, _Day] = {}
        files = [path for path in files_at(paths) if path.suffix.lower() in (".nc", ".nc4")]
        with progress_bar("Listing grids", "file") as tell:
            for done, path in enumerate(files):
                tell(done, len(files))
                try:
                    self._list(path)
                except InputError as error:
                    raise InputError(f"{path.name} cannot serve as a daily grid. {error}") from None
        if not self._days:
            raise InputError("No .nc grid was found there. Check the path.")

    def _list(self, path: Path) -> None:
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
            dimension = "".join(time.dimensions)
        for step, day in enumerate(times.astype("datetime64[D]")):
            if (earlier := self._days.get(int(day.astype(int)))) is not None:
                raise InputError(f"{day} is also in {earlier.path.name}. Give one grid a day.")
            self._days[int(day.astype(int))] = _Day(path, dimension, step)

    def collocate(
        self, time: TimesLike, latitude: ArrayLike, longitude: ArrayLike, progress: Progress = quiet
    ) -> xr.Dataset:
        """The grid's `sst` and `err_sst` in °C, interpolated bilinearly on each time's UTC day.

        They are NaN on a day with no grid, and beside a land or ice cell.
        """
        times, north, east = (
            as_times(time),
            np.asarray(latitude, float),
            np.asarray(longitude, float),
        )
        found = np.full((2, len(times)), np.nan)
        placed = np.flatnonzero(~np.isnan(north + east))
        days = pd.Series(placed).groupby(times[placed].astype("datetime64[D]").astype(int)).indices
        for done, (day, rows) in enumerate(days.items()):
            progress(done, len(days))
            if day in self._days:
                at = placed[rows]
                found[:, at] = _sample(self._days[day], north[at], east[at])
        return xr.Dataset(
            {"sst": ("time", found[0]), "err_sst": ("time", found[1])}, {"time": times}
        )

    def along(self, drifter: Drifter, progress: Progress = quiet) -> xr.Dataset:
        """The same at each hour of a drifter's record."""
        hours = hours_of(drifter.time)[0]
        return self.collocate(hours, *drifter.position_at(hours), progress=progress)


def _variables(dataset: Any) -> dict[str, Any]:
    found = {
        role: dataset[name]
        for role, names in _NAMES.items()
        for name in names[::-1]
        if name in dataset.variables
    }
    if "sst" not in found:
        raise InputError("It has no variable named analysed_sst or sst.")
    return found


def _sample(day: _Day, north: Floats, east: Floats) -> tuple[Floats, Floats]:
    with open_netcdf(day.path) as dataset:
        variables = _variables(dataset)
        axes, unit = (
            Axes.of(dataset, variables["sst"]),
            unit_named(attribute(variables["sst"], "units")),
        )
        corners = axes.corners(north, east)
        values = {role: _at_corners(each, day, axes, corners) for role, each in variables.items()}
        flagged = "mask" in values and attribute(variables["mask"], "flag_masks")
    unusable = values.get("ice", 0) > 0
    if flagged:
        unusable |= np.nan_to_num(values["mask"]).astype(int) & (_LAND | _ICE) > 0
    sst = corners.blend(np.where(unusable, np.nan, to_celsius(values["sst"], unit or "C")))
    return sst, np.where(np.isnan(sst), np.nan, corners.blend(values.get("error", np.nan)))


def _at_corners(variable: Any, day: _Day, axes: Axes, corners: Corners) -> Any:
    wanted = dict(zip(axes.names, (corners.rows, corners.columns), strict=True))
    patch = {name: slice(cells.min(), cells.max() + 1) for name, cells in wanted.items()}
    index = [
        patch.get(name, day.step if name == day.time_dimension else 0)
        for name in variable.dimensions
    ]
    within = [wanted[name] - patch[name].start for name in variable.dimensions if name in patch]
    return numbers(variable, variable[tuple(index)][tuple(within)])
