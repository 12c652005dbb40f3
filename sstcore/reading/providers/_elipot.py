"""The MATLAB file of the method's authors: cell arrays with one cell per drifter."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sstcore.reading.records import (
    DATENUM,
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
    variables: dict[str, Any], path: Path, options: ReadOptions, report: FileReport
) -> Source | None:
    """Read the authors' variables, or give None if the file does not have them."""
    if not {"timepresst", "presst"} <= set(variables):
        return None
    report.assume("Time: 'timepresst', MATLAB datenums in UTC. Temperature: 'presst', in °C.")
    times, temperatures = (
        cells if isinstance(cells := variables[name], list) else [cells]
        for name in ("timepresst", "presst")
    )
    id, kind = id_from_name(path, report)
    parts = []
    for number, pair in enumerate(zip(times, temperatures, strict=True), 1):
        days, sst = (np.ravel(cell).astype(float) for cell in pair)
        name = id if len(times) == 1 else f"{id}-{number}"
        columns: dict[str, Any] = {"time": decode_times(days, DATENUM), "sst": to_celsius(sst, "C")}
        load = partial(make_drifter, name, path, columns, options)
        parts.append(Part(name, load, kind, spans_of(columns["time"])))
    return Source(report, parts)
