"""The MATLAB file of the method's authors: cell arrays with one cell per drifter."""

from functools import partial
from pathlib import Path

import numpy as np

from sstcore.basics import Floats
from sstcore.reading.records import (
    DATENUM,
    Columns,
    FileReport,
    Part,
    ReadOptions,
    Source,
    decode_times,
    id_from_name,
    make_drifter,
    spans_of,
    to_celsius,
)


def read_elipot(
    variables: dict[str, object], path: Path, options: ReadOptions, report: FileReport
) -> Source | None:
    """Read the authors' variables, or give None if the file does not have them."""
    if not {"timepresst", "presst"} <= set(variables):
        return None
    report.assume("Time: 'timepresst', MATLAB datenums in UTC. Temperature: 'presst', in °C.")
    times = _vectors(variables["timepresst"])
    temperatures = _vectors(variables["presst"])
    id, kind = id_from_name(path, report)
    parts = []
    for number, (days, sst) in enumerate(zip(times, temperatures, strict=True), 1):
        name = id if len(times) == 1 else f"{id}-{number}"
        time = decode_times(days, DATENUM)
        columns: Columns = {"time": time, "sst": to_celsius(sst, "C")}
        load = partial(make_drifter, name, path, columns, options)
        parts.append(Part(name, load, kind, spans_of(time)))
    return Source(report, parts)


def _vectors(variable: object) -> list[Floats]:
    """Give a vector for each cell of a cell array. One with a single cell loads as that cell."""
    cells = variable if isinstance(variable, list) else [variable]
    return [np.array(cell, float).ravel() for cell in cells]
