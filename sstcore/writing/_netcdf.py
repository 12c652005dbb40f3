"""The product as a CF contiguous ragged array with the GDP's names, in Kelvin."""

import re
import zlib
from collections import defaultdict
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import ArrayLike

from sstcore.basics import Floats, __version__
from sstcore.files import LOCK
from sstcore.fitting.estimates import ATTRIBUTES, DAILY_ATTRIBUTES
from sstcore.writing._product import CITATION, DAILY, FORMAT_VERSION, HOURLY, OBSERVED, Track

_KELVIN = 273.15
_MISSING = np.int32(-2_147_483_647)
_CHUNK_ROWS = 32_768
_SMALLEST_CHUNK_ROWS = 1024
_TIME = {"units": "seconds since 1970-01-01 00:00:00", "calendar": "standard"}
_INTERPOLATED = "Interpolated linearly between reported positions; not the GDP's hourly positions."
_COORDINATES = {
    "time": _TIME | {"standard_name": "time", "long_name": "time, UTC"},
    "latitude": {"standard_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "units": "degrees_east"},
}
_METHODS = {
    "lowess": "Estimated by the robust local regression of Elipot et al. (2022).",
    "adaptive": "Estimated by sstcore's own state-space smoother, not by the method of Elipot et "
    "al. (2022), whose variables and flags it keeps. order, bandwidth and outliers do not apply.",
}
_ABSOLUTE = ("sst", "sst1", "observation", "sst_predawn")
_ROWS = {OBSERVED: "at the observations' times", HOURLY: "at each hour", DAILY: "for each day"}
_DAY = {"long_name": "local solar date, or UTC date with no position, as YYYYMMDD", "units": "1"}
_YES_OR_NO = {"flag_values": np.arange(2, dtype=np.int8), "flag_meanings": "no yes"}


def _seconds(times: ArrayLike) -> Floats:
    """Convert times to seconds since 1970, with NaN for those that are missing."""
    time = np.asarray(times, "datetime64[us]")
    return np.where(np.isnat(time), np.nan, time.astype(np.float64) / 1e6)


def _is_packed(name: str) -> bool:
    """Tell whether a variable is stored as whole thousandths of a degree."""
    return name.startswith(("sst", "err_", "diurnal_range"))


def _describe(name: str, daily: bool) -> dict[str, Any]:
    """Give a variable's attributes."""
    if name == "time":
        return _COORDINATES[name] | ({"long_name": "middle of the day, UTC"} if daily else {})
    if name in _COORDINATES:
        position = {"long_name": f"interpolated {name}", "comment": _INTERPOLATED}
        return _COORDINATES[name] | (DAILY_ATTRIBUTES[name] if daily else position)
    described = DAILY_ATTRIBUTES | {"day": _DAY} if daily else ATTRIBUTES
    attributes: dict[str, Any] = described[name] | {"coordinates": "time latitude longitude"}
    if attributes["units"] == "degree_Celsius":
        attributes["units"] = "Kelvin"
        if name not in _ABSOLUTE:
            attributes["comment"] = "A temperature difference, the same in degrees Celsius."
    if name == "sst":
        attributes["standard_name"] = "sea_surface_temperature"
    if name.startswith("sst"):
        quality = "hours" if daily else f"flg_{name} doubt"
        attributes["ancillary_variables"] = f"err_{name} {quality}"
    if _is_packed(name):
        attributes["scale_factor"] = 0.001
    return attributes | (_YES_OR_NO if name == "outlier" else {})


def _encode(name: str, values: np.ndarray) -> np.ndarray:
    """Convert a column to the units and the type in which it is stored."""
    if name == "time":
        return _seconds(values)
    if name == "day":
        return np.array(
            [day.replace("-", "") for day in np.datetime_as_string(values, "D")], np.int32
        )
    if name in _ABSOLUTE:
        values = values + _KELVIN
    if _is_packed(name):
        thousandths = np.rint(values * 1000).clip(-2e9, 2e9)
        return np.where(np.isnan(values), _MISSING, thousandths).astype(np.int32)
    return values


class NetcdfWriter:
    """Appends drifter after drifter, so that memory does not grow with the product."""

    def __init__(self, path: Path, kind: str, renamed: dict[str, str]) -> None:
        self._kind = kind
        self._renamed = renamed
        self._rows = 0
        self._tracks: list[Track] = []
        self._sizes: list[int] = []
        self._waiting: dict[str, list[np.ndarray]] = defaultdict(list)
        self._written = 0
        # `doubt` is written last, so that format 1's variables keep their places. It packs tightly.
        self._doubts: list[bytes] = []
        with LOCK:
            # Its variables refer to it weakly, so that `close` can let go of the only reference.
            self._dataset = netCDF4.Dataset(path, "w", keepweakref=True)
            self._dataset.createDimension("obs", None)

    def add(self, track: Track) -> None:
        columns = dict(track.columns)
        count = len(track.columns["time"])
        if "doubt" in columns:
            self._doubts.append(zlib.compress(columns.pop("doubt").tobytes(), 1))
        for name, values in columns.items():
            self._waiting[name].append(_encode(name, values))
        self._tracks.append(replace(track, columns={}, notes=()))
        self._sizes.append(count)
        self._rows += count
        if self._rows - self._written >= 3 * _CHUNK_ROWS:
            self._flush()

    def _flush(self) -> None:
        """Write the waiting drifters together, since each write costs as much as a chunk."""
        with LOCK:
            for name, pieces in self._waiting.items():
                if self._name(name) not in self._dataset.variables:
                    self._create(name, pieces[0].dtype, self._sizes[0])
                self._dataset[self._name(name)][self._written : self._rows] = np.concatenate(pieces)
        self._waiting.clear()
        self._written = self._rows

    def _name(self, name: str) -> str:
        return self._renamed.get(name, name)

    def _create(self, name: str, kind: np.dtype, first_count: int) -> None:
        """Create a variable along `obs`, with chunks sized by the first drifter's rows."""
        chunk = min(max(first_count, _SMALLEST_CHUNK_ROWS), _CHUNK_ROWS)
        fill: np.int32 | float | None = None
        if _is_packed(name):
            fill = _MISSING
        elif kind.kind == "f" and name != "time":
            fill = np.nan
        variable = self._dataset.createVariable(
            self._name(name),
            kind,
            ("obs",),
            fill_value=fill,
            chunksizes=(chunk,),
            compression="zlib" if kind.kind == "i" else None,
            complevel=1,
        )
        variable.set_var_chunk_cache(size=4 * _CHUNK_ROWS * kind.itemsize)
        variable.set_auto_maskandscale(False)
        attributes = _describe(name, self._kind == DAILY)
        if name not in _COORDINATES:
            attributes["coordinates"] = " ".join(map(self._name, _COORDINATES))
        variable.setncatts(attributes)

    def close(self) -> None:
        """Write what remains, and close the file."""
        with LOCK:
            try:
                if self._tracks:
                    self._flush()
                    self._write_drifters()
                    if self._doubts:
                        self._write_doubts()
                    self._dataset.setncatts(self._attributes())
                self._dataset.close()
            finally:
                # After a full disk it stays open until it is freed. That must be under the lock,
                # and not whenever the collector runs.
                del self._dataset

    def _write_doubts(self) -> None:
        self._create("doubt", np.dtype(np.int8), self._sizes[0])
        for end, size, packed in zip(
            np.cumsum(self._sizes), self._sizes, self._doubts, strict=True
        ):
            self._dataset["doubt"][end - size : end] = np.frombuffer(zlib.decompress(packed), "i1")

    def _write_drifters(self) -> None:
        """Write the variables that have one value for each drifter."""

        def add(name: str, kind: Any, values: Any, long_name: str, **attributes: Any) -> None:
            fill = np.nan if kind == "f8" else None
            variable = self._dataset.createVariable(name, kind, ("traj",), fill_value=fill)
            variable.setncatts({"long_name": long_name} | attributes)
            variable[:] = np.array(values, object if kind is str else kind)

        def per_track(field: str) -> list[Any]:
            return [getattr(track, field) for track in self._tracks]

        self._dataset.createDimension("traj", len(self._tracks))
        ids = per_track("id")
        kind: Any = str
        # clouddrift's own ids are numbers, and its users select by them.
        if self._renamed and all(re.fullmatch(r"[1-9][0-9]{0,17}", id) for id in ids):
            ids, kind = list(map(int, ids)), "i8"
        add(self._name("ID"), kind, ids, "drifter id", cf_role="trajectory_id")
        add("rowsize", "i4", self._sizes, "rows of this drifter", sample_dimension="obs")
        add("resolution", "f8", per_track("resolution"), "resolution of the sensor", units="Kelvin")
        add("qc_windows", str, per_track("qc_windows"), "times left out by quality control, UTC")
        add(
            "drogue_lost_date",
            "f8",
            _seconds(per_track("drogue_lost")),
            "time of drogue loss",
            **_TIME,
        )
        add("drogue_known", "i1", per_track("drogue_known"), "drogue status is known", **_YES_OR_NO)

    def _attributes(self) -> dict[str, Any]:
        """Give the file's global attributes."""
        tracks = self._tracks
        software = f"sstcore {__version__}"
        when = _ROWS[self._kind]
        simulated = " (includes simulated data)" if any(track.simulated for track in tracks) else ""
        resolutions = {track.resolution for track in tracks}
        per_drifter = "per drifter: see the variable of this name"
        windows = per_drifter if len(tracks) > 1 else tracks[0].qc_windows
        return {
            # 64-bit integers, which clouddrift's ids are, came with CF 1.9.
            "Conventions": "CF-1.9" if self._renamed else "CF-1.8",
            "featureType": "trajectory",
            "title": f"Drifter sea surface temperature, estimated {when}{simulated}",
            "processing_level": "Level 2" if self._kind == OBSERVED else "Level 3",
            "source": software,
            "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by {software}",
            "references": CITATION,
            "comment": _METHODS[tracks[0].parameters.method],
            "format_version": np.int32(FORMAT_VERSION),
            "resolution": resolutions.pop() if len(resolutions) == 1 else per_drifter,
            "qc_windows": windows if any(track.qc_windows for track in tracks) else "none",
        } | {
            name: np.int32(value) if isinstance(value, int) else value
            for name, value in asdict(tracks[0].parameters).items()
        }
