"""CF trajectories in NetCDF: single, two-dimensional, contiguous or indexed. Rows load lazily."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sstcore.basics import TIME, Drifter, InputError
from sstcore.files import attribute, check_complete, numbers, open_netcdf, texts
from sstcore.reading.common import (
    NO_COLUMN,
    FileReport,
    Name,
    ReadOptions,
    Source,
    best_matches,
    decode_times,
    id_from_name,
    make_drifter,
)
from sstcore.reading.netcdf._variables import Variables, find_variables

_ID_ATTRIBUTES = ("platform_code", "wmo_platform_code", "drifter_id", "platform_id")


@dataclass(frozen=True)
class _File:
    path: Path
    stamp: tuple[int, int]
    variables: Variables
    # The variable that says whose each row is, if rows are not grouped by drifter.
    owners: str | None


@dataclass(frozen=True, slots=True)
class _Part:
    """`rows` is a slice of the rows, or the drifter's number among the trajectories."""

    file: _File
    id: str
    rows: slice | int
    drogue_lost: np.datetime64 | None

    def __call__(self) -> Drifter:
        file, dimensions = self.file, self.file.variables.dimensions
        if _stamp(file.path) != file.stamp:
            raise InputError(f"{file.path.name} has changed since it was opened. Open it again.")
        rows = (
            np.flatnonzero(_owners(file.path, file.stamp, file.owners)[0] == self.rows)
            if file.owners
            else self.rows
        )
        index = dict.fromkeys(dimensions, slice(None)) | {dimensions[0]: rows}
        with open_netcdf(file.path) as dataset:
            columns = file.variables.read(dataset, index)
        lost = self.drogue_lost
        drogue = {
            "drogue_known": lost is not None,
            "drogue_lost": None if lost is None or np.isnat(lost) else lost,
        }
        return make_drifter(self.id, file.path, columns, **drogue)


def _stamp(path: Path) -> tuple[int, int]:
    try:
        status = path.stat()
    except OSError:
        raise InputError(f"{path.name} has gone since it was opened.") from None
    return status.st_size, status.st_mtime_ns


@lru_cache(maxsize=4)
def _owners(path: Path, stamp: tuple[int, int], name: str) -> tuple[Any, list[str]]:
    """Each row's drifter as a number, and the ids if the variable holds ids."""
    with open_netcdf(path) as dataset:
        variable = dataset[name]
        if attribute(variable, "instance_dimension"):
            return variable[:], []
        codes, ids = pd.factorize(np.array(texts(variable), object))
        return codes.astype(np.int32), ids.tolist()


def read_netcdf(path: Path, options: ReadOptions, report: FileReport) -> Source:
    with open_netcdf(path) as dataset:
        check_complete(path, dataset)
        variables = find_variables(dataset, options, report)
        form, instances, rows, owners = _arrangement(dataset, variables, options)
        report.format = f"NetCDF, {form}"
        kind = "fitted" if "sst1" in variables.names else ""
        if instances is None and owners:
            ids = _owners(path, _stamp(path), owners)[1]
            rows = list(range(len(ids)))
            report.assume(f"Id: {owners!r}.")
        elif not (ids := _ids(dataset, instances, len(rows), options, report)):
            id, named_kind = id_from_name(path, report)
            ids = [id] if len(rows) == 1 else [f"{id}-{number + 1}" for number in range(len(rows))]
            kind = kind or named_kind
        losses = _drogue_losses(dataset, len(ids))
    file = _File(path, _stamp(path), variables, owners)
    parts = [_Part(file, *details) for details in zip(ids, rows, losses, strict=True)]
    return Source(report, [(part.id, part) for part in parts], kind)


def _arrangement(
    dataset: Any, variables: Variables, options: ReadOptions
) -> tuple[str, str | None, list[Any], str | None]:
    """The form's name, the trajectories' dimension, each one's rows, and the rows' owners."""
    first = variables.dimensions[0]
    length = len(dataset.dimensions[first])
    if len(variables.dimensions) == 2:
        return "trajectories by rows", first, list(range(length)), None
    for variable in dataset.variables.values():
        if attribute(variable, "sample_dimension") == first or variable.name.lower() in (
            "rowsize",
            "row_size",
        ):
            sizes = np.nan_to_num(numbers(variable, variable[:])).astype(np.int64)
            if sizes.sum() > length or (sizes < 0).any():
                raise InputError(
                    f"{variable.name!r} counts {sizes.sum():,} rows, but the file has {length:,}."
                )
            edges = np.r_[0, np.cumsum(sizes)].tolist()
            return (
                "contiguous ragged",
                variable.dimensions[0],
                list(map(slice, edges, edges[1:])),
                None,
            )
        if variable.dimensions == (first,) and (
            instances := attribute(variable, "instance_dimension")
        ):
            return (
                "indexed ragged",
                instances,
                list(range(len(dataset.dimensions[instances]))),
                variable.name,
            )
    if (variable := _id_variable(dataset, first, options)) is not None:
        return "a table of rows", None, [], variable.name
    return "one trajectory", None, [slice(None)], None


def _id_variable(dataset: Any, dimension: str | None, options: ReadOptions) -> Any:
    """The variable that has one id for each step of `dimension`, or one in all."""

    def fits(variable: Any) -> bool:
        text = int(variable.dtype == "S1" and variable.ndim > 0)
        shape = variable.shape[: variable.ndim - text]
        return (
            variable.dimensions[: len(shape)] == (dimension,) if dimension else np.prod(shape) == 1
        )

    candidates = list(filter(fits, dataset.variables.values()))
    if wanted := options.id_column:
        if wanted != NO_COLUMN and wanted not in dataset.variables:
            raise InputError(f"It has no variable {wanted!r} for the id.")
        return next((each for each in candidates if each.name == wanted), None)
    found = [
        each
        for each in candidates
        if attribute(each, "cf_role") in ("trajectory_id", "timeseries_id")
    ]
    found += [each for each in candidates if each.name.lower() == "id"]
    found += [
        candidates[i] for i in best_matches("id", [Name.parse(each.name) for each in candidates])
    ]
    return next(iter(found), None)


def _ids(
    dataset: Any, dimension: str | None, count: int, options: ReadOptions, report: FileReport
) -> list[str]:
    variable = _id_variable(dataset, dimension, options)
    if variable is not None and any(ids := texts(variable)):
        report.assume(f"Id: {variable.name!r}.")
        return [id or f"unnamed-{number + 1}" for number, id in enumerate(ids)]
    for name in _ID_ATTRIBUTES if count == 1 and options.id_column != NO_COLUMN else ():
        if id := attribute(dataset, name):
            report.assume(f"Id: the attribute {name!r}.")
            return [id]
    return []


def _drogue_losses(dataset: Any, count: int) -> list[Any]:
    """When each drogue was lost: NaT if it was not, and None if the file does not say."""
    variable = dataset.variables.get("drogue_lost_date")
    if (
        variable is not None
        and variable.size == count
        and " since " in attribute(variable, "units")
    ):
        seconds = numbers(variable, variable[...]).ravel()
        losses = decode_times(seconds, attribute(variable, "units"))
        losses[losses < np.datetime64("1971")] = np.datetime64("NaT")
        # Our own files mark the drifters whose drogue is unknown.
        known = dataset["drogue_known"][:] if "drogue_known" in dataset.variables else [1] * count
        return [loss if sure else None for loss, sure in zip(losses, known, strict=True)]
    if count == 1 and "DROGUE_OFF_DATE" in dataset.variables:
        written = pd.to_datetime(
            texts(dataset["DROGUE_OFF_DATE"]), format="%Y%m%d%H%M%S", errors="coerce"
        )
        return [np.asarray(written, TIME)[0] if written.notna().all() else None]
    return [None] * count
