"""The files that a visitor can save: the estimates, and the present view."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

import sstcore
from dashboard.page import State
from dashboard.page.sidebar._visitor_files import safe_name
from sstcore import InputError
from sstcore.basics import Progress, View
from sstcore.fit_plots import FigureOptions


class ShownPlots(Protocol):
    """The plots on the page, which a saved figure repeats."""

    @property
    def view(self) -> View:
        """The first and last time shown."""

    @property
    def figure_options(self) -> FigureOptions:
        """What is drawn, as keyword arguments of `save_figure`."""


class ExportedFile(NamedTuple):
    """A file to hand to the visitor."""

    name: str
    content: bytes


class _DataExport(NamedTuple):
    """The end of a data file's name, and the options with which `sstcore.write` makes it."""

    ending: str
    level: int = 3
    daily: bool = False


# Both are keyed by the label of their button.
DATA_EXPORTS = {
    "Hourly NetCDF": _DataExport("hourly.nc"),
    "Hourly CSV": _DataExport("hourly.csv"),
    "Daily NetCDF": _DataExport("daily.nc", daily=True),
    "Daily CSV": _DataExport("daily.csv", daily=True),
    "Level 2 NetCDF": _DataExport("level2.nc", level=2),
    "Level 2 CSV": _DataExport("level2.csv", level=2),
}
VIEW_EXPORTS = {
    "PNG": "figure.png",
    "SVG": "figure.svg",
    "PDF": "figure.pdf",
    "HTML with sliders": "view.html",
}


def file_bytes(name: str, write: Callable[[Path], object]) -> ExportedFile:
    """Have `write` make a temporary file of this name, and return the name and the content."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / name
        write(path)
        return ExportedFile(name, path.read_bytes())


def export_job(state: State, label: str, plots: ShownPlots) -> Callable[[Progress], ExportedFile]:
    """Return work that exports what is shown now, and that can run later on any thread."""
    drifter = state.drifter
    result = state.result
    data_export = DATA_EXPORTS.get(label)
    ending = data_export.ending if data_export else VIEW_EXPORTS[label]
    # A figure can show the observations alone.
    needs_fit = not ending.startswith("figure")
    if drifter is None or (needs_fit and result is None):
        raise InputError("There is no fit to save.")
    windows = state.fitted.windows
    start, end = plots.view
    figure_options = plots.figure_options
    name = f"{safe_name(drifter.id)}-{ending}"

    def write(progress: Progress, path: Path) -> None:
        if result and data_export:
            sstcore.write(
                path,
                drifter,
                result,
                windows=windows,
                level=data_export.level,
                daily=data_export.daily,
            )
        elif result and path.suffix == ".html":
            sstcore.save_html(
                path,
                drifter,
                result.parameters,
                start,
                end,
                resolution=result.resolution,
                windows=windows,
                progress=progress,
            )
        else:
            sstcore.save_figure(path, drifter, result, start, end, **figure_options)

    def work(progress: Progress) -> ExportedFile:
        return file_bytes(name, partial(write, progress))

    return work
