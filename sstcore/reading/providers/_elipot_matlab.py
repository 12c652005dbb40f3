"""The MATLAB file of the method's authors: cell arrays with one cell per drifter."""

from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from sstcore.basics import Drifter, InputError
from sstcore.reading.common import (
    DATENUM,
    FileReport,
    Source,
    decode_times,
    id_from_name,
    make_drifter,
    to_celsius,
)


def read_mat(path: Path, report: FileReport) -> Source:
    report.format = "MATLAB 7.3"
    if not h5py.is_hdf5(path):
        raise InputError("It is an older MATLAB file, or a cut one. Save it with -v7.3.")
    with h5py.File(path) as file:
        if not {"timepresst", "presst"} <= set(file):
            raise InputError("It lacks the variables timepresst and presst.")
        count = len(_cells(file, "presst"))
    report.assume("Time: 'timepresst', MATLAB datenums in UTC. Temperature: 'presst', in °C.")
    id, kind = id_from_name(path, report)
    ids = [id] if count == 1 else [f"{id}-{number + 1}" for number in range(count)]
    return Source(report, [(id, partial(_load, path, id, i)) for i, id in enumerate(ids)], kind)


def _cells(file: Any, name: str) -> list[Any]:
    variable = file[name]
    return [file[cell] for cell in variable[()].ravel()] if variable.dtype == object else [variable]


def _load(path: Path, id: str, index: int) -> Drifter:
    with h5py.File(path) as file:
        cells = [_cells(file, name)[index] for name in ("timepresst", "presst")]
        days, sst = (
            np.empty(0) if cell.attrs.get("MATLAB_empty") else cell[()].ravel().astype(float)
            for cell in cells
        )
    return make_drifter(
        id, path, {"time": decode_times(days, DATENUM), "sst": to_celsius(sst, "C")}
    )
