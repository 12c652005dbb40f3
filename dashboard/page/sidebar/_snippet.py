"""The Python code that repeats the fit on show."""

from dataclasses import asdict
from functools import cache
from pathlib import Path

import sstcore
from dashboard.page import State
from dashboard.page.sidebar._visitor_files import VisitorFiles
from sstcore import Drifter, Fleet
from sstcore.reading import recipe_for


def snippet(state: State, files: VisitorFiles) -> str:
    """Write the Python code that repeats the fit on show."""
    drifter = state.drifter
    result = state.result
    if drifter is None or result is None:
        return "# There is no fit to repeat."

    id = _id_when_read_alone(state.fleet, drifter)
    if drifter.simulated and id in _sample_ids():
        fleet_code = "sstcore.samples()"
    else:
        fleet_code = _reading_code(state.fleet, drifter, files)

    lines = ["import sstcore", "", f"drifter = {fleet_code}[{id!r}]"]
    for window in state.fitted.windows:
        lines.append(f"bad = sstcore.Window('{window.start}', '{window.end}')")
        lines.append("drifter = drifter.select(~bad.covers(drifter.time))")
    lines.append(f"parameters = sstcore.{result.parameters!r}")
    lines.append(
        f"result = sstcore.fit(drifter.time, drifter.sst, parameters, {result.resolution!r})"
    )
    if state.fitted.second:
        lines.append(
            "second = sstcore.fit(drifter.time, drifter.sst, parameters.second_opinion(), "
            "result.resolution)"
        )
    return "\n".join(lines) + "\n"


@cache
def _sample_ids() -> frozenset[str]:
    return frozenset(sstcore.samples())


def _id_when_read_alone(fleet: Fleet, drifter: Drifter) -> str:
    """Give the id that a drifter has when only the snippet's files are read.

    The fleet may have labelled the id, to tell it from one in a file that is not read there.
    """
    if drifter.id not in fleet:
        return drifter.id
    recipe = recipe_for(fleet, drifter.id)
    if recipe.start is None:
        return recipe.given
    # A later deployment under a reused id keeps its last label.
    deployment_label = drifter.id[drifter.id.rindex(" (") :]
    return recipe.given + deployment_label


def _reading_code(fleet: Fleet, drifter: Drifter, files: VisitorFiles) -> str:
    """Write the call that reads a drifter's files, or just "fleet" if it came from none."""
    paths = [files.shown_path(path) for path in _paths_to_read(fleet, drifter)]
    if not paths:
        return "fleet"
    arguments = repr(paths[0] if len(paths) == 1 else paths)
    options = _options_code(fleet, drifter)
    if options:
        arguments += f", sstcore.ReadOptions({options})"
    return f"sstcore.read({arguments})"


def _paths_to_read(fleet: Fleet, drifter: Drifter) -> list[Path]:
    """List a drifter's own files, and those that its id and its drogue's dates depend on."""
    paths = list(drifter.files)
    if drifter.id in fleet:
        recipe = recipe_for(fleet, drifter.id)
        if recipe.start is not None:
            # Without the files of earlier deployments, this one would have the plain id.
            paths = [
                report.path
                for report in fleet.reports
                if report.path and recipe.given in report.ids
            ]
    if drifter.drogue_known:
        paths += [
            report.path
            for report in fleet.reports
            if report.path and report.format == "GDP directory"
        ]
    return paths


def _options_code(fleet: Fleet, drifter: Drifter) -> str:
    """Write the options that were set for a drifter's first file, as keyword arguments."""
    for report in fleet.reports:
        if report.path in drifter.files[:1]:
            options = asdict(report.options)
            return ", ".join(f"{name}={value!r}" for name, value in options.items() if value)
    return ""
