"""`write`: a fit as a NetCDF or CSV product."""

from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from sstcore._drifter import Drifter
from sstcore._errors import InputError
from sstcore.fitting._fit import FitResult
from sstcore.io._atomic import replacing
from sstcore.io._product import Track, make_track
from sstcore.io._read import PathName
from sstcore.io._write_csv import CsvWriter
from sstcore.io._write_netcdf import NetcdfWriter
from sstcore.qc._window import Window


def writer_for(path: Path) -> Callable[[Path, int], CsvWriter | NetcdfWriter]:
    if path.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"Cannot tell the format of {path.name}. End the name in .nc or .csv.")
    return NetcdfWriter if path.suffix.lower() == ".nc" else CsvWriter


def write_tracks(
    path: Path,
    tracks: Iterable[Track],
    level: int,
    inputs: Iterable[Path],
    drafts: Path | None = None,
) -> None:
    make_writer = writer_for(path)
    try:
        with replacing(path, inputs, drafts) as draft, closing(make_writer(draft, level)) as writer:
            for track in tracks:
                writer.add(track)
    except RuntimeError as error:
        if "NetCDF" not in str(error):
            raise
        raise InputError(f"Cannot write {path} ({error}). Is the disk full?") from None


def write(
    path: PathName,
    drifter: Drifter,
    result: FitResult,
    *,
    level: int = 3,
    windows: Iterable[Window] = (),
) -> None:
    """Write one drifter's fit to a .nc or .csv file, whole or not at all.

    Args:
        path: The file to write. It may not be one that the drifter was read from.
        drifter: Supplies the id and the positions.
        result: Its fit.
        level: 3 for hourly estimates; 2 for those at the observations, with weights and outliers.
        windows: The QC windows that were left out of the fit, to be recorded.
    """
    write_tracks(Path(path), [make_track(drifter, result, level, windows)], level, drifter.files)
