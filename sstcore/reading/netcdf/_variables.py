"""Which variables of a dataset could fill each role, by their dimensions."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from sstcore.basics import Floats, InputError
from sstcore.files import attribute
from sstcore.reading.netcdf._columns import Clock, FlagVariable, Variables, as_cells, is_text
from sstcore.reading.netcdf._protocols import Dataset, Variable
from sstcore.reading.records import (
    Cells,
    FileReport,
    Name,
    ReadOptions,
    Sample,
    choose_unit,
    without_fills,
)
from sstcore.reading.roles import (
    Column,
    Flag,
    Roles,
    choose,
    choose_depth,
    choose_flags,
    choose_product,
    choose_sensors,
    listed,
    require,
)

# A variable is judged by a sample of this many rows.
_SAMPLE_ROWS = 50_000
# Temperatures to sample are sought at this many evenly spaced places.
_SAMPLE_PLACES = 12
# A valid range that keeps less than this share of the temperatures is ignored.
_LEAST_VALID_SHARE = 0.5
_ATTRIBUTES = (
    "units",
    "calendar",
    "standard_name",
    "long_name",
    "cf_role",
    "coordinates",
    "conventions",
    "ancillary_variables",
    "flag_meanings",
    "flag_values",
    "flag_masks",
)


def roles_for(dataset: Dataset, options: ReadOptions, report: FileReport) -> Roles:
    """Present the variables as columns, which can be sampled while the dataset is open."""
    columns = []
    for place, variable in enumerate(dataset.variables.values()):
        attributes = {
            key: _as_text(getattr(variable, key))
            for key in variable.ncattrs()
            if key in _ATTRIBUTES
        }
        name = Name.parse(variable.name, attributes.get("units", ""))
        columns.append(Column(place, name, cache(partial(_leading, dataset, variable)), attributes))
    return Roles(columns, options, report)


def _as_text(value: object) -> str:
    items = np.atleast_1d(np.asarray(value)).tolist()
    return " ".join(
        item.decode() if isinstance(item, bytes) else str(item) for item in items
    ).strip()


def _leading(dataset: Dataset, variable: Variable) -> Cells:
    """Read about a sample's worth of a variable's first values."""
    index = list[slice]()
    room = _SAMPLE_ROWS
    for size in reversed(variable.shape):
        index.insert(0, slice(max(room, 1)))
        room //= max(size, 1)
    raw = variable[tuple(index)] if index else variable[...]
    return as_cells(variable, raw, is_text(dataset, variable)).ravel()


def is_clock(column: Column) -> bool:
    """Say whether a variable's units are those of times."""
    units = column.attribute("units").lower()
    return " since " in units or "julian" in units


def clock_of(column: Column, units: str | None = None) -> Clock:
    calendar = column.attribute("calendar") or "standard"
    return Clock(column.name.written, units or column.attribute("units"), calendar)


class VariableFinder:
    """Finds the `variables` to read, and the `flags` among them."""

    def __init__(self, dataset: Dataset, roles: Roles) -> None:
        self._dataset = dataset
        self._roles = roles
        self._report = roles.report
        self._stored = {column: dataset[column.name.written] for column in roles.columns}
        self._numeric = [
            column
            for column in roles.columns
            if getattr(self._stored[column].dtype, "kind", "") in tuple("fiu")
        ]
        self._refuse_grid()
        roles.report.columns = [column.name.written for column in roles.columns]
        named = choose_product(roles)
        measured = [
            column for column in self._numeric if self._dimensions(column) and not is_clock(column)
        ]
        sst = named.get("sst") or require(roles, "sst", measured)
        along = [
            column
            for column in self._numeric
            if set() < set(self._dimensions(column)) <= set(self._dimensions(sst))
        ]
        time = self._time(sst, along)
        clock = clock_of(time, roles.options.time_units)
        position = self._position(time, along)
        self._report.assume(f"Time: {time}, {clock.units}; UTC.")
        self._report.assume(f"Temperature: {sst}.")
        self._report.assume(f"Position: {listed(position.values()) or 'none found'}.")
        fix_time = self._positions_clock(position["latitude"], time) if position else None
        dimensions, levels = self._rows_and_levels(sst, time, along)
        per_row = [
            column
            for column in along
            if set(self._dimensions(time)) <= set(self._dimensions(column))
        ]
        sensors = choose_sensors(roles, per_row)
        named |= {"time": time, "sst": sst} | sensors
        row_depths = [
            column for column in per_row if self._stored[column].size == self._stored[time].size
        ]
        if not levels and (depth := choose_depth(roles, row_depths)):
            named["depth"] = depth
        # A fitted product's flags grade its estimates, and stay with them.
        self.flags: list[Flag] = (
            []
            if roles.of("fitted")
            else choose_flags(roles, self._lined_up([sst, time, *position.values()]))
        )
        variables = Variables(
            {role: column.name.written for role, column in named.items()},
            dimensions,
            clock,
            depth=self._level_depths(along) if levels else None,
            flags=tuple(
                FlagVariable(column.name.written, subject, scheme)
                for column, subject, scheme in self.flags
                if scheme and not roles.options.keep_flagged
            ),
            units={sensor: column.attribute("units") for sensor, column in sensors.items()},
        )
        self.variables = _with_unit(
            dataset, self._with_position(variables, position, fix_time), roles
        )

    def _dimensions(self, column: Column) -> tuple[str, ...]:
        return tuple(self._stored[column].dimensions)

    def _refuse_grid(self) -> None:
        axes = {
            column.name.written
            for column in self._numeric
            if self._dimensions(column) == (column.name.written,) and column.says("(lat|lon)[a-z]*")
        }
        if len(axes) == 2 and any(
            axes <= set(self._dimensions(column)) for column in self._numeric
        ):
            raise InputError("It holds a grid, not drifters.")

    def _time(self, sst: Column, along: list[Column]) -> Column:
        """Choose the temperature's time among the variables `along` its dimensions."""
        # A variable along the trajectories alone is a deployment's date or place, not a row's.
        longest = max(
            (self._stored[column].size for column in along if is_clock(column)), default=0
        )
        candidates = [column for column in along if self._stored[column].size >= longest]
        clocks = list(filter(is_clock, candidates))
        evidence = {
            "named for the temperature": [column for column in clocks if column.says("temp|sst")],
            "a coordinate of the temperature": _stated_by(sst, clocks),
            "the only times along the temperature": clocks,
        }
        for reason, columns in evidence.items():
            if len(columns) == 1 and not self._roles.options.time_column:
                self._roles.give(columns, "time", reason)
                return columns[0]
        return require(self._roles, "time", candidates)

    def _position(self, time: Column, along: list[Column]) -> dict[str, Column]:
        """Choose latitude and longitude: on the rows if possible, else on their own clock."""
        stored = self._stored
        rows = self._stored[time]
        clocks = {self._dimensions(column) for column in self._numeric if is_clock(column)}
        placed = [
            column
            for column in self._numeric
            if stored[column].size in (1, rows.size)
            or (stored[column].ndim == 2 and column in along)
        ]
        timed = [
            column
            for column in self._numeric
            if self._dimensions(column) in clocks and column not in along
        ]
        per_drifter = [
            column
            for column in along
            if rows.ndim == 2 and self._dimensions(column) == rows.dimensions[:1]
        ]
        coordinates = ("latitude", "longitude")
        wanted = [self._roles.wanted(f"{role}_column")[0] for role in coordinates]
        chosen = {self._roles.named(name) for name in wanted if name not in ("", "none")}
        for candidates in (
            [column for column in placed if stored[column].size > 1],
            timed,
            placed,
            per_drifter,
        ):
            if chosen <= set(candidates):
                position = {
                    role: column
                    for role in coordinates
                    if (column := choose(self._roles, role, candidates))
                }
                if len(position) == len(coordinates):
                    return position
                self._roles.give(position.values(), "unused", "half of a position")
        if chosen and "none" not in wanted:
            raise InputError(f"No position can be made of {listed(chosen)}, by the dimensions.")
        return {}

    def _positions_clock(self, latitude: Column, time: Column) -> Column | None:
        """Find the variable with the positions' times, if that is not the temperature's."""
        dimensions = self._dimensions(latitude)
        clocks = [
            clock
            for clock in self._numeric
            if is_clock(clock) and self._dimensions(clock) == dimensions
        ]
        if self._stored[latitude].size == 1 or len(dimensions) < len(self._dimensions(time)):
            return None
        apart = dimensions != self._dimensions(time)
        named = [clock for clock in clocks if re.search("gps|pos|fix|loc(?!al)", clock.name.words)]
        plain = [
            clock for clock in clocks if clock is not time and clock.name.rank("time") is not None
        ]
        likely = _stated_by(latitude, clocks) + named
        if apart or time.says("temp|sst"):
            likely += plain
        if apart:
            likely += clocks
        if not likely or likely[0] is time:
            return None
        self._roles.give(likely[:1], "position", "its own time")
        return likely[0]

    def _rows_and_levels(
        self, sst: Column, time: Column, along: list[Column]
    ) -> tuple[tuple[str, ...], bool]:
        """Give the rows' dimensions, and say whether the temperature has levels besides."""
        dimensions = self._dimensions(time)
        stored = self._stored[sst]
        if len(dimensions) == 1:
            # All the trajectories may share one time axis.
            labelled = {
                name
                for column in self._roles.columns
                if column.attribute("cf_role")
                or column.name.rank("id") is not None
                or column.says("names?")
                for name in self._dimensions(column)[:1]
            }
            others = [name for name in stored.dimensions if name not in dimensions]
            shared = [
                name for name in others if name in labelled or name.lower().startswith("traj")
            ]
            dimensions = (*shared[:1], *dimensions)
        sizes = zip(stored.dimensions, stored.shape, strict=True)
        levels = [name for name, size in sizes if name not in dimensions and size > 1]
        vertical = any(map(_is_vertical, along)) or re.search("dep|lev|z", "".join(levels).lower())
        if len(levels) > 1 or (levels and not vertical):
            raise InputError(
                f"{sst} has dimensions {stored.dimensions}, which are not a trajectory's."
            )
        if levels:
            self._report.assume("Of several depths, the shallowest with data is used.")
        return dimensions, bool(levels)

    def _level_depths(self, along: list[Column]) -> str | None:
        """Name the variable with the depths of the temperature's levels, if any."""
        depth = choose_depth(self._roles, along)
        if depth is None and not self._roles.options.depth_column:
            depth = next(filter(_is_vertical, along), None)
        self._roles.give(filter(None, [depth]), "depth", "of each of the temperature's levels")
        return depth.name.written if depth else None

    def _lined_up(self, owners: list[Column]) -> list[Column]:
        """List the variables with a value for each of an owner's values or rows."""
        lined_up = []
        for column, variable in self._stored.items():
            count = variable.ndim - is_text(self._dataset, variable)
            dimensions = set(variable.dimensions[:count])
            shape = variable.shape[:count]
            # Copernicus gives POSITION_QC an axis of its own.
            if any(
                shape == self._stored[owner].shape
                or (np.prod(shape) > 1 and dimensions <= set(self._dimensions(owner)))
                for owner in owners
            ):
                lined_up.append(column)
        return lined_up

    def _with_position(
        self, variables: Variables, position: dict[str, Column], clock: Column | None
    ) -> Variables:
        """Add the position, as a series of its own if its `clock` is on other rows."""
        names = {role: column.name.written for role, column in position.items()}
        if clock is None:
            return replace(variables, names=variables.names | names)
        self._report.assume(f"Positions are matched by their own time, {clock}.")
        dimensions = self._dimensions(clock)
        if dimensions == variables.dimensions[-len(dimensions) :]:
            return replace(variables, names=variables.names | names, fix_clock=clock_of(clock))
        theirs = tuple(flag for flag in variables.flags if flag.subject == "position")
        ours = tuple(flag for flag in variables.flags if flag.subject != "position")
        fixes = Variables(
            names | {"time": clock.name.written}, dimensions, clock_of(clock), flags=theirs
        )
        return replace(variables, fixes=fixes, flags=ours)


def _stated_by(column: Column, clocks: list[Column]) -> list[Column]:
    """List the clocks that a variable's `coordinates` attribute names."""
    return [
        clock for clock in clocks if clock.name.written in column.attribute("coordinates").split()
    ]


def _is_vertical(column: Column) -> bool:
    return column.name.written.upper() in ("DEPH", "DEPTH", "Z", "PRES")


def _with_unit(dataset: Dataset, variables: Variables, roles: Roles) -> Variables:
    """Settle the temperature's unit, and whether to apply its valid range."""
    sst = dataset[variables.names["sst"]]
    report = roles.report
    sample = _sample(dataset, variables)
    variables.clock.decode(sample["time"])
    unit = choose_unit(
        Sample(sample["sst"], sample.get("latitude")),
        _all_samples(dataset, variables),
        attribute(sst, "units"),
        roles.options.units,
        report,
    )
    bounded = replace(variables, unit=unit, bounded=True)
    if not {"valid_min", "valid_max", "valid_range"} & set(sst.ncattrs()):
        return bounded
    valid_count = np.isfinite(_sample(dataset, bounded)["sst"]).sum()
    if valid_count >= _LEAST_VALID_SHARE * np.isfinite(sample["sst"]).sum():
        report.assume("Temperatures outside the file's own valid range count as fill values.")
        return bounded
    report.assume("The temperature's valid range would exclude most values, so it is ignored.")
    return replace(variables, unit=unit)


def _sample(dataset: Dataset, variables: Variables) -> dict[str, Floats]:
    """Read enough rows to judge the unit by, from the first place that has temperatures."""
    first = variables.dimensions[0]
    length = len(dataset.dimensions[first])
    sample = {"sst": np.empty(0), "time": np.empty(0)}
    starts = np.linspace(0, length - 1, _SAMPLE_PLACES if length > 0 else 0).astype(int)
    for start in np.unique(starts).tolist():
        sample = _rows_from(dataset, variables, start)
        if np.isfinite(without_fills(sample["sst"])).any():
            break
    return sample


def _all_samples(dataset: Dataset, variables: Variables) -> Iterator[Sample]:
    """Read all the temperatures, a piece at a time."""
    length = len(dataset.dimensions[variables.dimensions[0]])
    stride = 1 if len(variables.dimensions) == 2 else _SAMPLE_ROWS
    for start in range(0, length, stride):
        columns = _rows_from(dataset, variables, start)
        yield Sample(columns["sst"], columns.get("latitude"))


def _rows_from(dataset: Dataset, variables: Variables, start: int) -> dict[str, Floats]:
    """Read a sample's worth of rows from `start`, or the trajectory of that number."""
    first = variables.dimensions[0]
    if len(variables.dimensions) == 2:
        return variables.raw(dataset, {first: start, variables.dimensions[1]: slice(None)})
    return variables.raw(dataset, {first: slice(start, start + _SAMPLE_ROWS)})
