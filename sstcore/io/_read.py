"""`read`: files, folders or lists of them, as one fleet."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

from sstcore._drifter import Drifter
from sstcore._errors import InputError
from sstcore._fleet import Fleet

PathName = str | PathLike[str]


def read(paths: PathName | Iterable[PathName]) -> Fleet:
    """Open `time,sst` CSV files and the authors' .mat files."""
    drifters: list[Drifter] = []
    for path in map(Path, [paths] if isinstance(paths, str | PathLike) else paths):
        if not path.exists():
            raise InputError(f"{path} does not exist. Check the path.")
        for file in sorted([*path.glob("*.csv"), *path.glob("*.mat")]) if path.is_dir() else [path]:
            drifters += _read_mat(file) if file.suffix == ".mat" else _read_csv(file)
    return Fleet.of(drifters)


def _read_mat(path: Path) -> list[Drifter]:
    with h5py.File(path) as file:
        days, sst = (file[file[name][0, 0]][0] for name in ("timepresst", "presst"))
    time = np.rint((days - 719_529) * 86_400e3).astype("datetime64[ms]")
    return [Drifter.from_arrays(path.stem.rpartition("id")[2], time, sst)]


def _read_csv(path: Path) -> list[Drifter]:
    table = pd.read_csv(path, dtype={"id": str})
    if not {"time", "sst"} <= set(table):
        raise InputError(f"{path.name} needs columns named time and sst.")
    return [
        Drifter.from_arrays(id, rows.time, rows.sst, rows.get("latitude"), rows.get("longitude"))
        for id, rows in (table.groupby("id") if "id" in table else [(path.stem, table)])
    ]
