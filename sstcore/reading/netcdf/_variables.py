"""Which variables of a NetCDF file hold what, and how their rows are read."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sstcore.basics import Floats, InputError
from sstcore.files import attribute, numbers
from sstcore.reading.common import (
    ALREADY_FITTED,
    NO_COLUMN,
    READ_BACK,
    FileReport,
    Name,
    ReadOptions,
    best_matches,
    choose_unit,
    decode_times,
    to_celsius,
    without_fills,
)

_STANDARD_NAMES = {
    "sst": ("sea_surface_temperature", "sea_water_temperature"),
    "time": ("time",),
    "latitude": ("latitude",),
    "longitude": ("longitude",),
}
_SAMPLE_ROWS = 50_000
# Levels this close to the shallowest are the same sensor under another label.
_SAME_LEVEL_METRES = 1.0
# Rows of one drifter that lie further apart than this are read separately.
_NEAR_ROWS = 20_000


@dataclass(frozen=True)
class Variables:
    """`names` maps roles to variables, and `dimensions` are those of the time variable."""

    names: dict[str, str]
    dimensions: tuple[str, ...]
    time_units: str
    calendar: str
    unit: str = "C"
    depth: str | None = None
    # Whether to apply the temperature's valid range. Those of other variables are too often wrong.
    bounded: bool = False

    def read(self, dataset: Any, rows: dict[str, Any]) -> dict[str, Any]:
        """Each role's values, in UTC and °C, at `rows`, which indexes dimensions by name."""
        columns: dict[str, Any] = self.raw(dataset, rows)
        columns["time"] = decode_times(columns["time"], self.time_units, self.calendar)
        for role in set(READ_BACK) & set(columns):
            single = dataset[self.names[role]].dtype == np.float32
            columns[role] = np.round(to_celsius(columns[role], self.unit, role), 4 if single else 6)
        return columns

    def raw(self, dataset: Any, rows: dict[str, Any]) -> dict[str, Floats]:
        columns = {role: self._values(dataset[name], rows) for role, name in self.names.items()}
        depths = self._values(dataset[self.depth], rows) if self.depth else None
        if columns["sst"].ndim == 2:
            columns["sst"] = _shallowest(without_fills(columns["sst"]), depths)
        count = len(columns["time"])
        return {role: np.broadcast_to(values, count) for role, values in columns.items()}

    def _values(self, variable: Any, rows: dict[str, Any]) -> Floats:
        """One value per row, or a row of levels if the variable has a further dimension."""
        names = list(variable.dimensions)
        if len(names) == 1 and names[0] not in rows and self._is_own_axis(variable):
            # Copernicus gives latitude and longitude a dimension each, as long as time's.
            names = [self.dimensions[-1]]
        index = [
            rows.get(name, slice(None) if size > 1 else 0)
            for name, size in zip(names, variable.shape, strict=True)
        ]
        values = numbers(
            variable, _take(variable, index), self.bounded and variable.name == self.names["sst"]
        )
        kept = [name for name, part in zip(names, index, strict=True) if not isinstance(part, int)]
        return values.T if len(kept) == 2 and kept[1] in rows else values

    def _is_own_axis(self, variable: Any) -> bool:
        positions = (self.names.get("latitude"), self.names.get("longitude"))
        return variable.name in positions and variable.size > 1


def _take(variable: Any, index: list[Any]) -> Any:
    """Index with at most one array of rows, reading whole runs because single rows are slow."""
    axis = next((i for i, part in enumerate(index) if isinstance(part, np.ndarray)), None)
    if axis is None:
        return variable[tuple(index)]
    rows, pieces = index[axis], []
    apart = (np.diff(rows) > _NEAR_ROWS) | (np.diff(rows // 1_000_000) > 0)
    for run in np.split(rows, np.flatnonzero(apart) + 1):
        span = slice(run[0], run[-1] + 1) if len(run) else slice(0, 0)
        block = variable[(*index[:axis], span, *index[axis + 1 :])]
        pieces.append(block.take(run - span.start, axis=axis))
    return np.concatenate(pieces, axis=axis)


def _shallowest(levels: Floats, depths: Floats | None) -> Floats:
    """The temperature at the shallowest level with data. A deeper one never fills its gaps."""
    if depths is None or np.isnan(depths).all():
        depths = np.arange(levels.shape[1], dtype=np.float64) * 2 * _SAME_LEVEL_METRES
    below = np.where(np.isnan(levels) | np.isnan(depths), np.inf, np.abs(depths))
    rows, nearest = np.arange(len(levels)), below.argmin(axis=1)
    at_surface = below[rows, nearest] <= below.min(initial=np.inf) + _SAME_LEVEL_METRES
    return np.where(at_surface, levels[rows, nearest], np.nan)


def _find(role: str, candidates: list[Any], options: ReadOptions) -> Any:
    if wanted := getattr(options, f"{role}_column"):
        found = [each for each in candidates if each.name.lower() == wanted.lower()]
        if not found and wanted != NO_COLUMN:
            raise InputError(f"It has no variable {wanted!r} that could be the {role}.")
        return next(iter(found), None)
    found = [
        candidates[i] for i in best_matches(role, [Name.parse(each.name) for each in candidates])
    ]
    standard = [
        each for each in candidates if attribute(each, "standard_name") in _STANDARD_NAMES[role]
    ]
    found = (
        [each for each in found if each in standard]
        if len(found) > 1 and standard
        else found or standard
    )
    if len(found) > 1:
        listed = ", ".join(repr(each.name) for each in found)
        raise InputError(
            f"Several variables could be the {role}: {listed}. Choose one (--{role}-column)."
        )
    return next(iter(found), None)


def find_variables(dataset: Any, options: ReadOptions, report: FileReport) -> Variables:
    numeric = [
        each
        for each in dataset.variables.values()
        if getattr(each.dtype, "kind", "") in tuple("fiu")
    ]
    by_name = {each.name: each for each in numeric}
    level2 = {"observation", "sst1"} <= set(by_name) and not options.sst_column
    sst = (
        by_name["observation"]
        if level2
        else _find("sst", [each for each in numeric if each.ndim], options)
    )
    if sst is None:
        raise InputError("It has no temperature variable. If there is one, name it (--sst-column).")
    along = [each for each in numeric if each.ndim and set(each.dimensions) <= set(sst.dimensions)]
    # A variable along the trajectories alone is a deployment's date or place, not a row's.
    longest = max((each.size for each in along if " since " in attribute(each, "units")), default=0)
    time = _find("time", [each for each in along if each.size >= longest], options)
    if time is None:
        raise InputError(f"It has no time variable along {sst.name!r}. Name it (--time-column).")
    placed = [
        each
        for each in numeric
        if each.size in (1, time.size) or (each.ndim == 2 and each in along)
    ]
    position = {
        role: _find(role, [each for each in placed if each.size > 1], options)
        or _find(role, placed, options)
        for role in ("latitude", "longitude")
    }
    axes = {
        name
        for each in along
        for name in each.dimensions
        if each.name == name and name[:3].lower() in ("lat", "lon")
    }
    if len(axes) == 2:
        raise InputError("It holds a grid, not drifters.")

    names = {"time": time.name, "sst": sst.name}
    report.assume(f"Time: {time.name!r}, {options.time_units or attribute(time, 'units')}; UTC.")
    report.assume(f"Temperature: {sst.name!r}.")
    if all(each is not None for each in position.values()):
        names |= {role: each.name for role, each in position.items()}
    report.assume(
        f"Position: {names['latitude']!r}, {names['longitude']!r}."
        if "latitude" in names
        else "Position: none found."
    )
    if sst.name == "sst" and {"sst1", "sst2", "err_sst"} <= set(by_name):
        names |= {name: name for name in READ_BACK if name in by_name}
        report.assume(ALREADY_FITTED)
    depths = [each.name for each in along if each.name.upper() in ("DEPH", "DEPTH", "Z", "PRES")]
    dimensions = time.dimensions
    if time.ndim == 1 and sst.ndim > 1 and (instances := _instance_dimension(dataset, sst, time)):
        dimensions = (instances, *dimensions)
    levels = [
        name
        for name, size in zip(sst.dimensions, sst.shape, strict=True)
        if name not in dimensions and size > 1
    ]
    if len(levels) > 1 or (
        levels and not depths and not any(word in levels[0].lower() for word in ("dep", "lev", "z"))
    ):
        raise InputError(
            f"{sst.name!r} has dimensions {sst.dimensions}, which are not a trajectory's."
        )
    if levels:
        report.assume("Of several depths, the shallowest with data is used.")
    variables = Variables(
        names,
        dimensions,
        options.time_units or attribute(time, "units"),
        attribute(time, "calendar") or "standard",
        depth=depths[0] if levels and depths else None,
    )
    decode_times(np.empty(0), variables.time_units, variables.calendar)
    sample = _sample(dataset, variables)
    unit = choose_unit(
        sample["sst"], attribute(sst, "units"), options.units, sample.get("latitude"), report
    )
    bounded = replace(variables, unit=unit, bounded=True)
    if not {"valid_min", "valid_max", "valid_range"} & set(sst.ncattrs()):
        return bounded
    if np.isfinite(_sample(dataset, bounded)["sst"]).sum() >= np.isfinite(sample["sst"]).sum() / 2:
        report.assume("Temperatures outside the file's own valid range count as fill values.")
        return bounded
    report.assume("The temperature's valid range would exclude most values, so it is ignored.")
    return replace(variables, unit=unit)


def _instance_dimension(dataset: Any, sst: Any, time: Any) -> str | None:
    """The dimension of the trajectories, where all share one time axis."""
    labelled = {
        each.dimensions[0]
        for each in dataset.variables.values()
        if each.ndim and (attribute(each, "cf_role") or each.name.lower() == "id")
    }
    others = [name for name in sst.dimensions if name not in time.dimensions]
    return next(
        (name for name in others if name in labelled or name.lower().startswith("traj")), None
    )


def _sample(dataset: Any, variables: Variables) -> dict[str, Floats]:
    """Enough rows to judge the unit by, from the first place that has temperatures."""
    first = variables.dimensions[0]
    length = len(dataset.dimensions[first])
    sample = {"sst": np.empty(0)}
    for start in np.unique(
        np.linspace(0, length - 1, 12 if length > 0 else 0).astype(int)
    ).tolist():
        rows: dict[str, Any] = {first: slice(start, start + _SAMPLE_ROWS)}
        if len(variables.dimensions) == 2:
            rows = {first: start, variables.dimensions[1]: slice(None)}
        sample = variables.raw(dataset, rows)
        if np.isfinite(without_fills(sample["sst"])).any():
            break
    return sample
