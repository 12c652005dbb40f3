"""Write a file so that it is either whole or not there."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from sstcore._errors import InputError


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file's name.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it first.")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"{path} is one of the inputs. Write to another name.")


@contextmanager
def replacing(
    path: Path, inputs: Iterable[Path] = (), drafts: Path | None = None
) -> Iterator[Path]:
    """Yield a hidden name to write to, which takes the place of `path` only on success.

    It lies beside `path`, or in the folder `drafts` on the same disk.
    """
    check_target(path, inputs)
    draft = (
        drafts or path.parent
    ) / f".{path.name[:100]}.{os.getpid()}.{uuid.uuid4().hex[:8]}.part"
    try:
        draft.parent.mkdir(exist_ok=True)
        draft.touch()
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        if draft.exists():
            draft.unlink()


def is_abandoned(draft: Path) -> bool:
    """Whether the process that was writing this draft has gone."""
    return not psutil.pid_exists(int(draft.name.split(".")[-3]))
