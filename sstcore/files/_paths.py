"""Which files a path stands for."""

from collections.abc import Iterable, Iterator
from itertools import chain
from os import PathLike
from pathlib import Path

from sstcore.basics import InputError

PathName = str | PathLike[str]

_NOT_DATA = ".md .rst .py .pyc .ipynb .m .png .jpg .svg .pdf .html .json .sqlite .db".split()  # noqa: SIM905


def files_at(paths: PathName | Iterable[PathName]) -> list[Path]:
    given = [Path(paths)] if isinstance(paths, str | PathLike) else map(Path, paths)
    return list(dict.fromkeys(chain.from_iterable(map(_files_at, given))))


def _files_at(path: Path) -> Iterator[Path]:
    path = path.expanduser()
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    if not path.is_dir():
        yield path.resolve()
        return
    for file in sorted(path.rglob("*")):
        hidden = any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
        if file.is_file() and not hidden and file.suffix.lower() not in _NOT_DATA:
            yield file.resolve()
