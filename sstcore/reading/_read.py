"""`read`: open files as one fleet."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from sstcore.basics import ChoiceNeeded, InputError, Progress, progress_bar
from sstcore.files import PathName, files_at
from sstcore.reading._fleet import Fleet
from sstcore.reading._formats import open_file, open_in_memory
from sstcore.reading._settings import SETTINGS
from sstcore.reading.records import ReadOptions

InMemory: TypeAlias = xr.Dataset | xr.DataArray | pd.DataFrame | pd.Series


def read(
    paths: PathName | InMemory | Iterable[PathName | InMemory], options: ReadOptions | None = None
) -> Fleet:
    """Open files, folders with all that is under them, datasets or data frames as one fleet.

    A drifter that is split over several files is joined. A file that cannot be read is listed in
    `fleet.reports`, beside what was assumed and skipped in the others.

    Raises:
        InputError: If a path does not exist, or no drifter can be read.
    """
    given: list[Any] = [paths] if isinstance(paths, str | PathLike | InMemory) else list(paths)
    held = [each for each in given if isinstance(each, InMemory)]
    named = [each for each in given if not isinstance(each, InMemory)]
    fleet = open_fleet(named, options)
    if held:
        fleet |= Fleet(open_in_memory(each, options or ReadOptions()) for each in held)
    return checked(fleet)


def checked(fleet: Fleet) -> Fleet:
    """Raise if the fleet is empty, with the reasons."""
    if fleet:
        return fleet
    failures = [report for report in fleet.reports if report.error and report.path]
    if not failures:
        raise InputError("No drifter data was found there. Give a table, NetCDF or .mat file.")
    reasons = " ".join(
        f"{report.path.name}: {report.error}" for report in failures[:3] if report.path
    )
    more = f" {len(failures) - 3:,} more files failed too." if len(failures) > 3 else ""
    raise (ChoiceNeeded if failures[0].columns else InputError)(reasons + more)


def open_fleet(
    paths: PathName | Iterable[PathName],
    options: ReadOptions | None = None,
    progress: Progress | None = None,
    index_folder: Path | None = None,
) -> Fleet:
    """As `read`, but the fleet may be empty."""
    files = files_to_read(paths)
    sizes = [file.stat().st_size for file in files]
    sources, done, total = [], 0, sum(sizes)
    with progress_bar("Reading", "B", progress) as tell:
        for file, size in zip(files, sizes, strict=True):

            def within(position: int, _: int, before: int = done) -> None:
                tell(before + position, total)

            sources.append(open_file(file, options or ReadOptions(), within, index_folder))
            done += size
            tell(done, total)
    return Fleet(sources)


def files_to_read(paths: PathName | Iterable[PathName]) -> list[Path]:
    """The files at the paths, and the GDP's directory files beside them."""
    files = [file for file in files_at(paths) if file.name != SETTINGS]
    beside = (found for folder in {file.parent for file in files} for found in _directories(folder))
    return list(dict.fromkeys([*files, *sorted(beside)]))


def _directories(folder: Path) -> list[Path]:
    return [path.resolve() for path in folder.glob("[dD][iI][rR][fF][lL]*") if path.is_file()]
