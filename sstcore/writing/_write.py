"""`write`: a fit as a NetCDF or CSV product."""

from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path

from sstcore.basics import Drifter, InputError, Window
from sstcore.files import PathName, netcdf_target, replacing
from sstcore.fitting import FitResult
from sstcore.writing._csv import CsvWriter
from sstcore.writing._netcdf import NetcdfWriter
from sstcore.writing._product import Track, checked_names, make_track, product_kind


def writer_for(path: Path) -> type[CsvWriter | NetcdfWriter]:
    if path.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"Cannot tell the format of {path.name}. End the name in .nc or .csv.")
    return NetcdfWriter if path.suffix.lower() == ".nc" else CsvWriter


def write_tracks(
    path: Path,
    tracks: Iterable[Track],
    kind: str,
    inputs: Iterable[Path],
    names: str,
    drafts: Path | None = None,
) -> None:
    make_writer, renamed = writer_for(path), checked_names(names)
    with replacing(path, inputs, drafts) as draft, ExitStack() as stack:
        target = stack.enter_context(netcdf_target(draft)) if make_writer is NetcdfWriter else draft
        writer = stack.enter_context(closing(make_writer(target, kind, renamed)))
        for track in tracks:
            writer.add(track)


def write(
    path: PathName,
    drifter: Drifter,
    result: FitResult,
    *,
    level: int = 3,
    windows: Iterable[Window] = (),
    names: str = "gdp",
    daily: bool = False,
) -> None:
    """Write one drifter's fit to a .nc or .csv file, whole or not at all.

    Args:
        path: The file to write. It may not be one that the drifter was read from.
        drifter: Supplies the id and the positions.
        result: Its fit.
        level: 3 for hourly estimates; 2 for those at the observations, with weights and outliers.
        windows: The QC windows that were left out of the fit, to be recorded.
        names: "clouddrift" calls ID, latitude and longitude `id`, `lat` and `lon`.
        daily: Write the values of `FitResult.daily`, a row for each day.
    """
    kind = product_kind(level, daily)
    write_tracks(
        Path(path), [make_track(drifter, result, kind, windows)], kind, drifter.files, names
    )
