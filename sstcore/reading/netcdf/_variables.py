"""Which variables of a NetCDF file hold what."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sstcore.basics import Floats, InputError
from sstcore.files import attribute
from sstcore.reading.common import (
    ALREADY_FITTED,
    NO_COLUMN,
    READ_BACK,
    SENSORS,
    FileReport,
    Name,
    ReadOptions,
    Sample,
    best_matches,
    choose_unit,
    without_fills,
)
from sstcore.reading.netcdf._columns import Clock, Variables
from sstcore.reading.netcdf._flag_variables import find_flags

_STANDARD_NAMES = {
    "sst": ("sea_surface_temperature", "sea_water_temperature"),
    "time": ("time",),
    "latitude": ("latitude",),
    "longitude": ("longitude",),
}
_SAMPLE_ROWS = 50_000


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


def _is_clock(variable: Any) -> bool:
    units = attribute(variable, "units").lower()
    return " since " in units or "julian" in units


def _clock(variable: Any, options: ReadOptions) -> Clock:
    units = options.time_units or attribute(variable, "units")
    return Clock(variable.name, units, attribute(variable, "calendar") or "standard")


def _find_time(sst: Any, along: list[Any], options: ReadOptions) -> Any:
    # A variable along the trajectories alone is a deployment's date or place, not a row's.
    longest = max((each.size for each in along if _is_clock(each)), default=0)
    candidates = [each for each in along if each.size >= longest]
    clocks = [each for each in candidates if _is_clock(each)]
    stated = [each for each in clocks if each.name in attribute(sst, "coordinates").split()]
    own = [each for each in clocks if {"temp", "sst"} & set(Name.parse(each.name).words.split())]
    for found in () if options.time_column else (own, stated):
        if len(found) == 1:
            return found[0]
    time = _find("time", candidates, options)
    if time is None and len(clocks) != 1:
        raise InputError(f"It has no time variable along {sst.name!r}. Name it (--time-column).")
    return clocks[0] if time is None else time


def _find_position(
    numeric: list[Any], time: Any, along: list[Any], options: ReadOptions
) -> dict[str, Any]:
    """Those with a value for each row come first, then those on a clock of their own, then any."""
    clocks = {each.dimensions for each in numeric if _is_clock(each)}
    placed = [
        each
        for each in numeric
        if each.size in (1, time.size) or (each.ndim == 2 and each in along)
    ]
    timed = [each for each in numeric if each.dimensions in clocks and each not in along]
    per_drifter = [
        each for each in along if each.dimensions == time.dimensions[:1] and time.ndim == 2
    ]
    for candidates in ([each for each in placed if each.size > 1], timed, placed, per_drifter):
        found = {role: _find(role, candidates, options) for role in ("latitude", "longitude")}
        if all(each is not None for each in found.values()):
            return found
    return {}


def _positions_clock(latitude: Any, time: Any, numeric: list[Any]) -> Any:
    """The variable with the positions' times, if that is not the temperature's."""
    clocks = [
        each for each in numeric if _is_clock(each) and each.dimensions == latitude.dimensions
    ]
    if latitude.size == 1 or latitude.ndim < time.ndim or not clocks:
        return None
    stated = [each for each in clocks if each.name in attribute(latitude, "coordinates").split()]
    names = [Name.parse(each.name) for each in clocks]
    named = [each for each in clocks if re.search("gps|pos|fix|loc", each.name.lower())]
    own = {"temp", "sst"} & set(Name.parse(time.name).words.split())
    plain = [
        clocks[at]
        for at in best_matches("time", names)
        if own or latitude.dimensions != time.dimensions
    ]
    other_rows = clocks if latitude.dimensions != time.dimensions else []
    found = next(iter(stated or named or plain or other_rows), None)
    return None if found is None or found.name == time.name else found


def find_variables(dataset: Any, options: ReadOptions, report: FileReport) -> Variables:
    numeric = [
        each
        for each in dataset.variables.values()
        if getattr(each.dtype, "kind", "") in tuple("fiu")
    ]
    by_name = {each.name: each for each in numeric}
    level2 = {"observation", "sst1"} <= set(by_name) and not options.sst_column
    measured = [each for each in numeric if each.ndim and not _is_clock(each)]
    sst = by_name["observation"] if level2 else _find("sst", measured, options)
    if sst is None:
        raise InputError("It has no temperature variable. If there is one, name it (--sst-column).")
    along = [each for each in numeric if each.ndim and set(each.dimensions) <= set(sst.dimensions)]
    axes = {
        each.name
        for each in along
        if each.dimensions == (each.name,) and each.name[:3].lower() in ("lat", "lon")
    }
    if len(axes) == 2:
        raise InputError("It holds a grid, not drifters.")
    time = _find_time(sst, along, options)
    report.assume(f"Time: {time.name!r}, {_clock(time, options).units}; UTC.")
    report.assume(f"Temperature: {sst.name!r}.")
    position = _find_position(numeric, time, along, options)
    listed = ", ".join(repr(each.name) for each in position.values())
    report.assume(f"Position: {listed or 'none found'}.")

    names = {"time": time.name, "sst": sst.name}
    if sst.name == "sst" and {"sst1", "sst2", "err_sst"} <= set(by_name):
        names |= {name: name for name in READ_BACK if name in by_name}
        report.caution(ALREADY_FITTED)
    owners = {"sst": [sst], "time": [time], "position": list(position.values())}
    # A fitted product's flags grade its estimates, and stay with them.
    flags = [] if "sst1" in by_name else find_flags(dataset, owners, report, options.keep_flagged)
    dimensions, depth = _dimensions(dataset, sst, time, along, report)
    per_row = [each for each in along if set(time.dimensions) <= set(each.dimensions)]
    for role in ("depth", *SENSORS):
        for at in best_matches(role, [Name.parse(each.name) for each in per_row])[:1]:
            if role != "depth" or per_row[at].size == time.size:
                names[role] = per_row[at].name
    units = {role: attribute(by_name[names[role]], "units") for role in SENSORS if role in names}
    variables = Variables(
        names, dimensions, _clock(time, options), depth=depth, flags=tuple(flags), units=units
    )
    if position:
        variables = _with_position(
            variables, position, _positions_clock(position["latitude"], time, numeric), report
        )
    return _with_unit(dataset, variables, sst, options, report)


def _with_position(
    variables: Variables, position: dict[str, Any], clock: Any, report: FileReport
) -> Variables:
    names = {role: each.name for role, each in position.items()}
    if clock is None:
        return replace(variables, names=variables.names | names)
    report.assume(f"Positions are matched by their own time, {clock.name!r}.")
    own = _clock(clock, ReadOptions())
    if clock.dimensions == variables.dimensions[-clock.ndim :]:
        return replace(variables, names=variables.names | names, fix_clock=own)
    theirs = tuple(flag for flag in variables.flags if flag.subject == "position")
    fixes = Variables(names | {"time": clock.name}, clock.dimensions, own, flags=theirs)
    return replace(variables, fixes=fixes, flags=tuple(set(variables.flags) - set(theirs)))


def _dimensions(
    dataset: Any, sst: Any, time: Any, along: list[Any], report: FileReport
) -> tuple[tuple[str, ...], str | None]:
    """Those of the rows, and the variable with the depth of each level if there are several."""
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
    return dimensions, depths[0] if levels and depths else None


def _with_unit(
    dataset: Any, variables: Variables, sst: Any, options: ReadOptions, report: FileReport
) -> Variables:
    sample = _sample(dataset, variables)
    variables.clock.decode(sample["time"])
    unit = choose_unit(
        Sample(sample["sst"], sample.get("latitude")),
        _all_samples(dataset, variables),
        attribute(sst, "units"),
        options.units,
        report,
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
    sample = {"sst": np.empty(0), "time": np.empty(0)}
    for start in np.unique(
        np.linspace(0, length - 1, 12 if length > 0 else 0).astype(int)
    ).tolist():
        sample = _rows_from(dataset, variables, start)
        if np.isfinite(without_fills(sample["sst"])).any():
            break
    return sample


def _all_samples(dataset: Any, variables: Variables) -> Iterator[Sample]:
    """Read all the temperatures, a piece at a time."""
    length = len(dataset.dimensions[variables.dimensions[0]])
    stride = 1 if len(variables.dimensions) == 2 else _SAMPLE_ROWS
    for start in range(0, length, stride):
        columns = _rows_from(dataset, variables, start)
        yield Sample(columns["sst"], columns.get("latitude"))


def _rows_from(dataset: Any, variables: Variables, start: int) -> dict[str, Floats]:
    """Read a sample's worth of rows from `start`, or the trajectory of that number."""
    first = variables.dimensions[0]
    if len(variables.dimensions) == 2:
        return variables.raw(dataset, {first: start, variables.dimensions[1]: slice(None)})
    return variables.raw(dataset, {first: slice(start, start + _SAMPLE_ROWS)})
