"""Sensors' resolutions by drifter, from a table or from the drifters' own files."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from sstcore.basics import InputError, quiet
from sstcore.files import PathName, numbers, open_netcdf, texts
from sstcore.reading._fleet import Fleet
from sstcore.reading.records import FileReport, Name, best_matches, open_lines
from sstcore.reading.tables import find_separator, split_rows

_NAME = re.compile(r"((sst|temp|temperature|sensor) )?resolution")
_HEAD_LINES = 100


def read_resolutions(source: PathName | Fleet) -> dict[str, float]:
    """Each drifter's resolution in °C, by id, to give to `fit_fleet` and its kin.

    Args:
        source: A text table or NetCDF file that has ids and a `resolution` or `sst_resolution`;
            or a fleet, whose own files are searched for those.
    """
    if isinstance(source, Fleet):
        files = {each.path: each.ids for each in source.reports if each.path and each.ids}
        where = "the drifters' files"
    else:
        files, where = {Path(source).expanduser(): []}, str(source)
    found: dict[str, float] = {}
    for path, ids in files.items():
        if not (ids or path.is_file()):
            raise InputError(f"The table of resolutions {path} does not exist. Check the path.")
        for id, text in dict.fromkeys(_stated(path, list(ids))):
            step = _number(text, id, path)
            if not math.isnan(step) and found.setdefault(id, step) != step:
                raise InputError(f"{id} has two resolutions, {found[id]:g} and {step:g}. Keep one.")
    if not found:
        raise InputError(
            f"No resolution was found in {where}. Give a table with columns id and resolution."
        )
    return found


def _number(text: str, id: str, path: Path) -> float:
    try:
        step = float(text.replace(",", ".") or "nan")
    except ValueError:
        step = -1
    if step < 0 or step > 10:
        raise InputError(f"{path.name} gives {text!r} for {id}'s resolution. Give 0 to 10 °C.")
    return float(f"{step:.6g}")


def _places(names: Iterable[str]) -> tuple[int | None, int | None]:
    """Of the id and of the resolution."""
    parsed = [Name.parse(name) for name in names]
    steps = (at for at, name in enumerate(parsed) if _NAME.fullmatch(name.words))
    return next(iter(best_matches("id", parsed)), None), next(steps, None)


def _stated(path: Path, ids: list[str]) -> Iterator[tuple[str, str]]:
    """`ids` are those known to be in the file. If there is only one, the file need not name it."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        netcdf = file.read(4).startswith((b"CDF", b"\x89HDF"))
    try:
        for id, text in _in_netcdf(path) if netcdf else _in_table(path):
            if id := ids[0] if len(ids) == 1 else id:
                yield id, text
    except InputError:
        # Among a fleet's files are formats that have no place for a resolution.
        if not ids:
            raise


def _in_netcdf(path: Path) -> Iterable[tuple[str, str]]:
    with open_netcdf(path) as dataset:
        variables = list(dataset.variables.values())
        id_at, step_at = _places(dataset.variables)
        if step_at is None:
            return []
        variable = variables[step_at]
        steps = [str(step) for step in numbers(variable, variable[:].reshape(-1))]
        ids = [] if id_at is None else texts(variables[id_at])
    return zip(ids if len(ids) == len(steps) else [""] * len(steps), steps, strict=True)


def _in_table(path: Path) -> Iterator[tuple[str, str]]:
    with open_lines(path, None, FileReport(path), quiet) as lines:
        head = list(islice(lines, _HEAD_LINES))
        rows = split_rows(chain(head, lines), find_separator(head))
        headings = (_places(cells) for cells in islice(rows, _HEAD_LINES))
        id_at, step_at = next((each for each in headings if each[1] is not None), (None, None))
        if step_at is not None:
            for cells in rows:
                if len(cells) > max(id_at or 0, step_at):
                    yield "" if id_at is None else cells[id_at].strip(), cells[step_at].strip()
