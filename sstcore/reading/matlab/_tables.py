"""Find the drifters among a MATLAB file's variables, and read each as a table."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import mode

import numpy as np
import pandas as pd

from sstcore.basics import InputError
from sstcore.reading.matlab._variables import OPAQUE, load_variables
from sstcore.reading.providers import read_elipot
from sstcore.reading.records import FileReport, Name, ReadOptions, Source, best_matches
from sstcore.reading.tables import has_readings, read_frames

_Fields = dict[str, object]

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


def _frames(
    value: object, place: str, parent: _Fields | None = None
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Find each set of vectors of one length, and where in the file it lies."""
    if isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _frames(item, f"{place}({number})")
    if not isinstance(value, dict):
        return
    cells = [field for field in value.values() if _is_cells(field)]
    if cells:
        # A cell for each drifter, with a plain vector for what each has only one of.
        count = mode(map(len, cells))
        per_drifter = {name: field for name, field in value.items() if _length(field) == count}
        drifters = [
            {name: field[number] for name, field in per_drifter.items()} for number in range(count)
        ]
        yield from _frames(drifters, place)
    else:
        frame = _frame(value)
        if len(frame.columns) > 1:
            yield place, _with_fixes(frame, value, parent or {})
    for name, field in value.items():
        yield from _frames(field, f"{place}.{name}".lstrip("."), value)


def _with_fixes(frame: pd.DataFrame, fields: _Fields, parent: _Fields) -> pd.DataFrame:
    """Add as rows of their own the positions that have their own clock, here or near by."""
    times = _best_names("time", frame)
    if _best_names("latitude", frame) or not (times and _best_names("sst", frame)):
        return frame
    for holder in _holders_of_fixes(fields, parent):
        fixes = _frame(holder, "latitude")
        names = [_best_names(role, fixes) for role in ("time", "latitude", "longitude")]
        if all(names):
            time, north, east = (best[0] for best in names)
            ids = frame[_best_names("id", frame)].iloc[0].to_dict()
            fixes = fixes[[time, north, east]].rename(columns={time: times[0]})
            return pd.concat([frame, fixes.assign(**ids)], ignore_index=True)
        if lost := _best_names("latitude", holder):
            # Left empty, it is reported as a position that could not be used.
            frame = frame.assign(**{lost[0]: np.nan})
    return frame


def _holders_of_fixes(fields: _Fields, parent: _Fields) -> list[_Fields]:
    """List a struct, and then those of its children, parent and siblings that have no SST."""
    relatives = (*fields.values(), parent, *parent.values())
    structs = [value for value in relatives if isinstance(value, dict)]
    return [fields, *(struct for struct in structs if not _best_names("sst", struct))]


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


def _frame(fields: _Fields, role: str = "sst") -> pd.DataFrame:
    """Make a table of the fields that are as long as the one in a role, or as most others."""
    lengths = {name: _length(field) for name, field in fields.items() if _length(field) > 1}
    if not lengths:
        return pd.DataFrame()
    leading = _best_names(role, lengths)
    count = lengths[leading[0]] if leading else mode(lengths.values())
    frame = pd.DataFrame({name: fields[name] for name in lengths if lengths[name] == count})
    # One id, or one position, stands for every row.
    for constant in ("id", "latitude", "longitude"):
        names = _best_names(constant, fields)
        if names and _is_single(fields[names[0]]):
            frame[names[0]] = np.asarray(fields[names[0]]).item()
    if not _best_names("time", frame) and (datenum := _find_datenum(frame)):
        frame = frame.rename(columns={datenum: "time"})
    return frame


def _best_names(role: str, names: Iterable[str]) -> list[str]:
    """List the names that fit a role best."""
    parsed = [Name.parse(name) for name in names]
    return [parsed[place].written for place in best_matches(role, parsed)]


def _is_single(value: object) -> bool:
    """Tell whether a value is one text or one number."""
    if isinstance(value, np.ndarray | np.generic):
        return value.size == 1
    return isinstance(value, str)


def _find_datenum(frame: pd.DataFrame) -> str | None:
    """Find the column that has a customary name for a datenum, and numbers large enough."""
    for customary in _DATENUMS:
        for name in frame:
            is_named = re.fullmatch(f"(gps|pos|fix)?_?{customary}_?(gps|pos|fix)?", name.lower())
            if is_named and frame[name].median() > _LEAST_DATENUM:
                return str(name)
    return None


def _holds_objects(value: object) -> bool:
    """Tell whether anything inside is an object that only MATLAB can open."""
    if isinstance(value, dict):
        return any(map(_holds_objects, value.values()))
    if isinstance(value, list):
        return any(map(_holds_objects, value))
    return value is OPAQUE
