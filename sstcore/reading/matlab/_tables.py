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


def read_matlab(
    path: Path, options: ReadOptions, report: FileReport, folder: Path | None
) -> Source:
    variables = load_variables(path)
    if not (source := read_elipot(variables, path, options, report)):
        found = dict(_frames(variables, ""))
        if _holds_objects(variables) and not any(
            has_readings(each, options) for each in found.values()
        ):
            raise InputError(
                "It holds a datetime or a table, which only MATLAB can open. Save plain vectors, "
                "with the times as datenum(time)."
            )
        if not found:
            raise InputError("It holds no vectors of equal length for time and temperature.")
        source = read_frames(found, path, options, report, folder)
    report.format = "MATLAB"
    return source


def _frames(value: Any, place: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Find each set of vectors of one length, and where in the file it lies."""
    if isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _frames(item, f"{place}({number})")
    if not isinstance(value, dict):
        return
    cells = [each for each in value.values() if _is_cells(each)]
    if cells:
        # A cell for each drifter, with a plain vector for what each has only one of.
        count = Counter(map(len, cells)).most_common(1)[0][0]
        listed = {name: each for name, each in value.items() if _length(each) == count}
        yield from _frames(
            [{name: each[i] for name, each in listed.items()} for i in range(count)], place
        )
    elif len((frame := _frame(value)).columns) > 1:
        yield place, frame
    for name, each in value.items():
        yield from _frames(each, f"{place}.{name}".lstrip("."))


def _is_cells(value: Any) -> bool:
    return isinstance(value, list) and any(
        isinstance(each, np.ndarray) and each.size > 1 for each in value
    )


def _length(value: Any) -> int:
    vector = isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "fiub"
    return (
        len(value)
        if vector or (isinstance(value, list) and value and not isinstance(value[0], dict))
        else 0
    )


def _frame(fields: dict[str, Any]) -> pd.DataFrame:
    lengths = Counter(length for each in fields.values() if (length := _length(each)) > 1)
    if not lengths:
        return pd.DataFrame()
    names = [Name.parse(name) for name in fields]
    temperatures = [_length(list(fields.values())[at]) for at in best_matches("sst", names)]
    count = next((each for each in temperatures if each > 1), lengths.most_common(1)[0][0])
    frame = pd.DataFrame({name: each for name, each in fields.items() if _length(each) == count})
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
            if name.lower() == key and frame[name].median() > 1e5
        ]
        frame = frame.rename(columns=dict.fromkeys(dated[:1], "time"))
    return frame


def _holds_objects(value: Any) -> bool:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return value is OPAQUE or any(map(_holds_objects, items))
