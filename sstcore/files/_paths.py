"""Which files a path stands for."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from os import PathLike
from pathlib import Path

from sstcore.basics import InputError

PathName = str | PathLike[str]

_NOT_DATA = ".md .rst .py .pyc .ipynb .m .png .jpg .svg .pdf .html .json .toml .sqlite .db".split()  # noqa: SIM905
_JSON_DATA = re.compile(rb'(?i)"(columnNames|spotterId|surfaceTemp)"|"(sst|\w*temp\w*)": ?-?\d')

ZARR_MARKS = (".zgroup", ".zmetadata", "zarr.json")


def is_zarr(path: Path) -> bool:
    return any((path / mark).is_file() for mark in ZARR_MARKS)


def files_at(paths: PathName | Iterable[PathName]) -> list[Path]:
    """List the files given, and those under the folders given. A Zarr store is one file."""
    given = [Path(paths)] if isinstance(paths, str | PathLike) else map(Path, paths)
    return list(dict.fromkeys(chain.from_iterable(map(_files_at, given))))


def _files_at(path: Path) -> Iterator[Path]:
    path = path.expanduser()
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    if not path.is_dir() or is_zarr(path):
        yield path.resolve()
        return
    for item in sorted(path.iterdir()):
        if item.name.startswith((".", "~$")):
            continue
        # A link to a folder could lead round in a circle.
        if item.is_dir() and (is_zarr(item) or not item.is_symlink()):
            yield from _files_at(item)
        elif item.is_file() and (item.suffix.lower() not in _NOT_DATA or _is_json_data(item)):
            yield item.resolve()


def _is_json_data(path: Path) -> bool:
    """Tell readings in JSON from the metadata and settings that also lie beside data."""
    if path.suffix.lower() != ".json":
        return False
    with suppress(OSError), path.open("rb") as file:
        return bool(_JSON_DATA.search(file.read(4096)))
    return False
