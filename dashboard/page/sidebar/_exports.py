"""What a visitor leaves with: a file, a figure, or code that repeats the fit."""

import tempfile
from collections.abc import Callable
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any

import sstcore
from dashboard.page import State
from dashboard.page.sidebar._visitor_files import VisitorFiles, safe_name
from sstcore import Drifter, Fleet, InputError
from sstcore.basics import Progress
from sstcore.reading import recipe_for

# Gives the arguments of `save_figure` for the present view.
FigureOptions = Callable[[], dict[str, Any]]
# By label: the end of the file's name, and for data the arguments of `sstcore.write`.
DATA_EXPORTS: dict[str, tuple[str, dict[str, Any]]] = {
    "Hourly NetCDF": ("hourly.nc", {}),
    "Hourly CSV": ("hourly.csv", {}),
    "Daily NetCDF": ("daily.nc", {"daily": True}),
    "Daily CSV": ("daily.csv", {"daily": True}),
    "Level 2 NetCDF": ("level2.nc", {"level": 2}),
    "Level 2 CSV": ("level2.csv", {"level": 2}),
}
VIEW_EXPORTS = {
    "PNG": "figure.png",
    "SVG": "figure.svg",
    "PDF": "figure.pdf",
    "HTML with sliders": "view.html",
}


def file_bytes(name: str, write: Callable[[Path], object]) -> tuple[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / name)
        return name, (Path(folder) / name).read_bytes()


def export_job(
    state: State, label: str, figure: FigureOptions
) -> Callable[[Progress], tuple[str, bytes]]:
    """Capture what is shown now. The returned work can run on any thread."""
    drifter = state.drifter
    result = state.result
    ending, arguments = DATA_EXPORTS.get(label) or (VIEW_EXPORTS[label], {})
    if drifter is None or (result is None and not ending.startswith("figure")):
        raise InputError("There is no fit to save.")
    windows = state.fitted.windows
    view = figure()

    def write(progress: Progress, path: Path) -> None:
        if result and label in DATA_EXPORTS:
            sstcore.write(path, drifter, result, windows=windows, **arguments)
        elif result and path.suffix == ".html":
            sstcore.save_html(
                path,
                drifter,
                result.parameters,
                view["start"],
                view["end"],
                resolution=result.resolution,
                windows=windows,
                progress=progress,
            )
        else:
            sstcore.save_figure(path, drifter, result, **view)

    return lambda progress: file_bytes(
        f"{safe_name(drifter.id)}-{ending}", partial(write, progress)
    )


@cache
def _sample_ids() -> frozenset[str]:
    return frozenset(sstcore.samples())


def _files_of(fleet: Fleet, drifter: Drifter) -> list[Path]:
    """Its own files, and those of earlier deployments, without which it would have the plain id."""
    if drifter.id not in fleet or (recipe := recipe_for(fleet, drifter.id)).start is None:
        return list(drifter.files)
    return [report.path for report in fleet.reports if report.path and recipe.given in report.ids]


def snippet(state: State, files: VisitorFiles) -> str:
    """Write the Python code that repeats the fit on show."""
    drifter = state.drifter
    result = state.result
    if drifter is None or result is None:
        return "# There is no fit to repeat."
    paths = [files.shown_path(path) for path in _files_of(state.fleet, drifter)]
    if drifter.drogue_known:
        directories = (report for report in state.fleet.reports if report.format == "GDP directory")
        paths += [files.shown_path(report.path) for report in directories]
    own = [report for report in state.fleet.reports if report.path in drifter.files[:1]]
    chosen = asdict(own[0].options) if own else {}
    options = ", ".join(f"{name}={value!r}" for name, value in chosen.items() if value)
    arguments = repr(paths[0] if len(paths) == 1 else paths)
    arguments += f", sstcore.ReadOptions({options})" if options else ""
    # The fleet may have labelled the id, to tell it from one in a file that is not read here.
    recipe = recipe_for(state.fleet, drifter.id) if drifter.id in state.fleet else None
    id = recipe.given if recipe else drifter.id
    if recipe and recipe.start is not None:
        id += drifter.id[drifter.id.rindex(" (") :]
    source = f"sstcore.read({arguments})" if paths else "fleet"
    if drifter.simulated and id in _sample_ids():
        source = "sstcore.samples()"
    windows = "".join(
        f"bad = sstcore.Window('{window.start}', '{window.end}')\n"
        "drifter = drifter.select(~bad.covers(drifter.time))\n"
        for window in state.fitted.windows
    )
    second = (
        "second = sstcore.fit(drifter.time, drifter.sst, parameters.second_opinion(), "
        "result.resolution)\n"
        if state.fitted.second
        else ""
    )
    return (
        "import sstcore\n\n"
        f"drifter = {source}[{id!r}]\n{windows}"
        f"parameters = sstcore.{result.parameters!r}\n"
        f"result = sstcore.fit(drifter.time, drifter.sst, parameters, {result.resolution!r})\n"
        f"{second}"
    )
