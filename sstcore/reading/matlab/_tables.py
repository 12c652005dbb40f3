"""Find the drifters among a MATLAB file's variables, and read each as a table."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sstcore.basics import InputError
from sstcore.reading.matlab._variables import OPAQUE, load_variables
from sstcore.reading.providers import read_elipot
from sstcore.reading.records import FileReport, Name, ReadOptions, Source, best_matches
from sstcore.reading.tables import has_readings, read_frames

# Customary names of a datenum. jLab's is `num`, which leaves `t` for the temperature.
_DATENUMS = ("num", "datenum", "dnum", "dn", "mtime", "mday", "mdate", "mattime", "t")
# A vector of such a name is a datenum only if its median is above this, in days.
_LEAST_DATENUM = 1e5


def read_matlab(
    path: Path, options: ReadOptions, report: FileReport, folder: Path | None
) -> Source:
    """Read a MATLAB file, in the method's authors' layout or as tables of vectors."""
    variables = load_variables(path)
    source = read_elipot(variables, path, options, report)
    if not source:
        frames = dict(_frames(variables, ""))
        if _holds_objects(variables) and not any(
            has_readings(frame, options) for frame in frames.values()
        ):
            raise InputError(
                "It holds a datetime or a table, which only MATLAB can open. Save plain vectors, "
                "with the times as datenum(time)."
            )
        if not frames:
            raise InputError("It holds no vectors of equal length for time and temperature.")
        source = read_frames(frames, path, options, report, folder)
    report.format = "MATLAB"
    return source


def _frames(value: object, place: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Find each set of vectors of one length, and where in the file it lies."""
    if isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _frames(item, f"{place}({number})")
    if not isinstance(value, dict):
        return
    cells = [field for field in value.values() if _is_cells(field)]
    if cells:
        # A cell for each drifter, with a plain vector for what each has only one of.
        count = Counter(map(len, cells)).most_common(1)[0][0]
        per_drifter = {name: field for name, field in value.items() if _length(field) == count}
        yield from _frames(
            [{name: field[i] for name, field in per_drifter.items()} for i in range(count)], place
        )
    elif len((frame := _frame(value)).columns) > 1:
        yield place, frame
    for name, field in value.items():
        yield from _frames(field, f"{place}.{name}".lstrip("."))


def _is_cells(value: object) -> bool:
    """Say whether a value is a cell array with an array of several values in it."""
    return isinstance(value, list) and any(
        isinstance(cell, np.ndarray) and cell.size > 1 for cell in value
    )


def _length(value: object) -> int:
    """Give the length of a numeric vector or a list of plain values, and 0 for anything else."""
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "fiub":
        return len(value)
    if isinstance(value, list) and value and not isinstance(value[0], dict):
        return len(value)
    return 0


def _frame(fields: dict[str, Any]) -> pd.DataFrame:
    """Make a table of the fields that are as long as the temperature, or as most others."""
    lengths = Counter(length for field in fields.values() if (length := _length(field)) > 1)
    if not lengths:
        return pd.DataFrame()
    names = [Name.parse(name) for name in fields]
    temperatures = [_length(list(fields.values())[at]) for at in best_matches("sst", names)]
    count = next((size for size in temperatures if size > 1), lengths.most_common(1)[0][0])
    frame = pd.DataFrame({name: field for name, field in fields.items() if _length(field) == count})
    for role in ("id", "latitude", "longitude"):
        for at in best_matches(role, names)[:1]:
            single = fields[names[at].written]
            if isinstance(single, str) or (
                isinstance(single, np.ndarray | np.generic) and single.size == 1
            ):
                frame[names[at].written] = np.asarray(single).item()
    if not best_matches("time", [Name.parse(name) for name in frame]):
        dated = [
            name
            for key in _DATENUMS
            for name in frame
            if name.lower() == key and frame[name].median() > _LEAST_DATENUM
        ]
        frame = frame.rename(columns=dict.fromkeys(dated[:1], "time"))
    return frame


def _holds_objects(value: object) -> bool:
    """Tell whether anything inside is an object that only MATLAB can open."""
    if isinstance(value, dict):
        return any(map(_holds_objects, value.values()))
    if isinstance(value, list):
        return any(map(_holds_objects, value))
    return value is OPAQUE
