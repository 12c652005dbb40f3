"""`read`: recognise each file by its content, and open them all as one fleet."""

import csv
import zipfile
import zlib
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from xml.etree.ElementTree import ParseError

from sstcore.basics import ChoiceNeeded, InputError, Progress, progress_bar
from sstcore.files import PathName, files_at
from sstcore.reading._fleet import Fleet
from sstcore.reading.common import FileReport, ReadOptions, Source, open_lines
from sstcore.reading.netcdf import read_netcdf
from sstcore.reading.providers import is_directory, read_directory, read_mat
from sstcore.reading.tables import (
    HEAD_ROWS,
    TableIndex,
    TableReader,
    find_separator,
    read_workbook,
    split_rows,
)

_DAMAGE = (EOFError, zlib.error, zipfile.BadZipFile, ParseError, UnicodeError, csv.Error)


def read(paths: PathName | Iterable[PathName], options: ReadOptions | None = None) -> Fleet:
    """Open files, or folders with all that is under them, as one fleet.

    A drifter that is split over several files is joined. A file that cannot be read is listed in
    `fleet.reports`, beside what was assumed and skipped in the others.

    Raises:
        InputError: If a path does not exist, or no drifter can be read.
    """
    return checked(open_fleet(paths, options))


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
    files = files_at(paths)
    beside = (found for folder in {file.parent for file in files} for found in _directories(folder))
    files = list(dict.fromkeys([*files, *sorted(beside)]))
    sizes = [file.stat().st_size for file in files]
    sources, done, total = [], 0, sum(sizes)
    with progress_bar("Reading", "B", progress) as tell:
        for file, size in zip(files, sizes, strict=True):

            def within(position: int, _: int, before: int = done) -> None:
                tell(before + position, total)

            sources.append(_open_file(file, options or ReadOptions(), within, index_folder))
            done += size
            tell(done, total)
    return Fleet(sources)


def _directories(folder: Path) -> list[Path]:
    return [path.resolve() for path in folder.glob("[dD][iI][rR][fF][lL]*") if path.is_file()]


def _open_file(path: Path, options: ReadOptions, progress: Progress, folder: Path | None) -> Source:
    report = FileReport(path)
    try:
        source = _recognise(path, options, report, progress, folder)
        if not (source.parts or source.lives):
            raise InputError("It holds no drifters.")
        report.ids = list(dict.fromkeys(id for id, _ in source.parts))
        return source
    except InputError as error:
        report.error = str(error)
    except OSError as error:
        report.error = f"It cannot be read ({error.strerror or error}). Copy it again."
    except _DAMAGE as error:
        report.error = f"It is damaged or cut short ({error}). Download or copy it again."
    except (ValueError, TypeError, IndexError, KeyError) as error:
        # An unforeseen layout in one file must not cost the user the rest of a folder.
        report.error = f"Its layout is not understood ({type(error).__name__}: {error})."
    return Source(report)


def _recognise(
    path: Path, options: ReadOptions, report: FileReport, progress: Progress, folder: Path | None
) -> Source:
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
        return read_netcdf(path, options, report)
    if start.startswith(b"MATLAB"):
        return read_mat(path, report)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old .xls or a locked workbook. Save it as .xlsx or CSV.")
    if start and path.suffix.lower() in (".nc", ".nc4", ".mat"):
        raise InputError(
            f"It is named {path.suffix} but is not {'MATLAB' if 'm' in path.suffix else 'NetCDF'}: "
            f"it starts with {start.decode('ascii', 'replace')!r}. If it is a text table, name it "
            ".csv; if it is an error page, download it again."
        )
    index = TableIndex(path, options, folder)
    if source := index.reopen(report):
        return source
    try:
        if start.startswith(b"PK\x03\x04"):
            return index.finish(report, read_workbook(path, options, report, index))
        with open_lines(path, options.encoding, report, progress) as lines:
            head = list(islice(lines, HEAD_ROWS))
            if is_directory(head):
                return read_directory(chain(head, lines), report)
            separator, table = find_separator(head), TableReader(path, options, report, index)
            table.read(split_rows(chain(head, lines), separator), separator)
        return index.finish(report, table.kind)
    finally:
        index.discard()
