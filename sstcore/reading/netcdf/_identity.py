"""Each trajectory's id, and when it lost its drogue."""

from typing import Any

import numpy as np
import pandas as pd

from sstcore.basics import TIME, InputError
from sstcore.files import attribute, numbers, texts
from sstcore.reading.common import (
    NO_COLUMN,
    FileReport,
    Name,
    ReadOptions,
    best_matches,
    decode_times,
    is_placeholder,
)

_ID_ATTRIBUTES = (
    "platform_code",
    "wmo_platform_code",
    "drifter_id",
    "platform_id",
    "wmo_id",
    "station_id",
    "site_code",
)


def id_variable(dataset: Any, dimension: str | None, options: ReadOptions) -> Any:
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


def ids_of(
    dataset: Any, dimension: str | None, count: int, options: ReadOptions, report: FileReport
) -> list[str]:
    variable = id_variable(dataset, dimension, options)
    ids = [] if variable is None else texts(variable)
    unsure = not any(ids) or (count == 1 and is_placeholder(ids[0]) and not options.id_column)
    for name in _ID_ATTRIBUTES if unsure and count == 1 and options.id_column != NO_COLUMN else ():
        if id := attribute(dataset, name):
            report.assume(f"Id: the attribute {name!r}.")
            return [id]
    if any(ids):
        report.assume(f"Id: {variable.name!r}.")
        return [id or f"unnamed-{number + 1}" for number, id in enumerate(ids)]
    return []


def drogue_losses(dataset: Any, count: int) -> list[Any]:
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
