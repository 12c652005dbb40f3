"""Options that several commands share."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields
from typing import Any

from sstcore.basics import InputError, plural
from sstcore.commands._terminal import tell
from sstcore.fitting.estimates import METHODS, OUTLIER_RULES, Parameters
from sstcore.qc.decisions import Decisions
from sstcore.reading import Fleet, read, read_resolutions, subset
from sstcore.reading.records import DATE_ORDERS, UNITS, ReadOptions


def add_reading(parser: ArgumentParser) -> None:
    """Add the options that say how to read a file."""
    group = parser.add_argument_group("reading, for what a file does not say itself")
    group.add_argument("--time-column", metavar="NAME", help="or parts joined by +, as DATE+HOUR")
    for role in ("sst", "id", "latitude", "longitude"):
        group.add_argument(
            f"--{role}-column", metavar="NAME", help=None if role == "sst" else "or none"
        )
    group.add_argument("--units", type=str.upper, choices=UNITS)
    group.add_argument("--date-order", choices=DATE_ORDERS)
    group.add_argument("--time-zone", metavar="ZONE", help="Europe/Paris, or UTC-05:00")
    group.add_argument("--time-units", metavar="UNITS", help="such as 'days since 1950-01-01'")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1251")
    group.add_argument(
        "--keep-flagged",
        action="store_true",
        help="keep what the provider flags as bad, and fixes that look wrong",
    )
    group.add_argument(
        "--any-dates",
        action="store_true",
        help="believe dates before 1970 or in the future, and a clock that falls back",
    )
    group.add_argument("--flag-column", metavar="NAME", help="the quality flag, or none")
    group.add_argument("--bad-flags", metavar="CODES", help="its bad codes, such as 1,2")
    group.add_argument("--depth-column", metavar="NAME", help="keep its shallowest rows; or none")
    group.add_argument("--split-column", metavar="NAME", help="tells series apart; or none")
    group.add_argument(
        "--ignore-settings", action="store_true", help="take nothing from sstcore.toml"
    )


def read_options(options: Namespace) -> ReadOptions:
    """Gather the options of `add_reading`."""
    return ReadOptions(
        **{field.name: getattr(options, field.name) for field in fields(ReadOptions)}
    )


def add_inputs(parser: ArgumentParser) -> None:
    """Add the paths to read, the choice of drifters, and the reading options."""
    parser.add_argument("paths", nargs="+", metavar="PATH", help="files or folders")
    parser.add_argument("--id", action="append", help="only this drifter; can be repeated")
    add_reading(parser)


def _first_few(ids: list[str], most: int) -> str:
    """List up to `most` ids, with an ellipsis if there are more."""
    listed = ", ".join(ids[:most])
    return f"{listed}, …" if len(ids) > most else listed


def chosen(fleet: Fleet, ids: list[str] | None) -> Fleet:
    """Narrow the fleet to the ids given, if any, refusing one that it lacks."""
    for id in ids or []:
        if id not in fleet:
            some = _first_few(list(fleet), 5)
            raise InputError(f"There is no drifter {id!r}. The ids are {some}; see sstcore info.")
    return subset(fleet, ids) if ids else fleet


def open_inputs(options: Namespace) -> Fleet:
    """Read the inputs, and tell of anything that was left out."""
    fleet = read(options.paths, read_options(options))
    tell_omissions(fleet)
    return chosen(fleet, options.id)


def tell_omissions(fleet: Fleet) -> None:
    """Warn of files that were not opened, rows that were skipped, and other cautions."""
    for report in fleet.reports:
        name = report.path.name if report.path else ""
        if report.error:
            tell(f"{name} was not opened. {report.error}")
            continue
        for reason, count in report.skipped.items():
            tell(f"{name}: skipped {plural(count, 'row')}: {reason}.")
        for sentence in report.cautions:
            tell(f"{name}: {sentence}")


def add_model(parser: ArgumentParser) -> None:
    """Add the settings of a fit."""
    group = parser.add_argument_group("the model")
    paper = Parameters()
    group.add_argument(
        "--method",
        choices=METHODS,
        default=paper.method,
        help="lowess, the paper's (default); or adaptive, ours, which ignores -P, --bandwidth and "
        "--outliers",
    )
    for flags, kind, meaning in (
        (("-P", "--order"), int, "polynomial order, 0 to 3"),
        (("-N", "--harmonics"), int, "daily harmonics, 0 to 6"),
        (("-D", "--outlier-factor"), float, "outlier factor, 2 to 30"),
        (("--bandwidth",), float, "half-width of the window, 0.25 to under 2 days"),
        (("--iterations",), int, "robust passes, 0 to 10"),
    ):
        default = getattr(paper, flags[-1][2:].replace("-", "_"))
        group.add_argument(
            *flags, type=kind, default=default, metavar="X", help=f"{meaning} ({default:g})"
        )
    group.add_argument(
        "--outliers",
        choices=OUTLIER_RULES,
        default=paper.outliers,
        help="the outlier rule (published)",
    )
    group.add_argument(
        "--resolution", type=float, metavar="X", help="the sensor's step, °C (estimated)"
    )


def parameters(options: Namespace) -> Parameters:
    """Gather the options of `add_model`."""
    return Parameters(**{field.name: getattr(options, field.name) for field in fields(Parameters)})


def add_climatology(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--climatology", metavar="FILE", help="NOAA OI SST V2 monthly means, in place of the atlas"
    )


def add_decisions(parser: ArgumentParser, help: str) -> None:
    parser.add_argument("--decisions", nargs="?", const="", metavar="FILE", help=help)


def existing_decisions(option: str | None) -> Decisions | None:
    """Open the file of `--decisions`: none without it, and the user's own if it is bare."""
    if option is None:
        return None
    decisions = Decisions(option or None)
    if not decisions.path.exists():
        raise InputError(f"The decisions file {decisions.path} does not exist. Check the path.")
    return decisions


def add_grid(parser: ArgumentParser, required: bool = False) -> None:
    parser.add_argument(
        "--grid",
        action="append",
        required=required,
        metavar="PATH",
        help="daily gridded SST: a file or a folder; can be repeated",
    )


def add_fitting(parser: ArgumentParser) -> None:
    """Add every option that a command needs to fit a fleet."""
    add_inputs(parser)
    add_model(parser)
    add_decisions(parser, "apply the QC decisions in this file, or in your own if bare")
    parser.add_argument(
        "--resolutions",
        nargs="?",
        const="",
        metavar="TABLE",
        help="each drifter's own, from a table of id and resolution, or if bare from the inputs",
    )
    add_workers(parser)


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="cores to use; all by default")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def fleet_options(options: Namespace, fleet: Fleet) -> dict[str, Any]:
    """Gather the keyword arguments that the functions of `fleetwide` share."""
    return {
        "parameters": parameters(options),
        "resolution": _resolution(options, fleet),
        "decisions": existing_decisions(options.decisions),
        "jobs": options.jobs,
        "scheduler": options.scheduler,
    }


def _resolution(options: Namespace, fleet: Fleet) -> float | dict[str, float] | None:
    """Combine `--resolutions` with `--resolution`, and warn of drifters missing from the first."""
    if options.resolutions is None:
        return options.resolution
    given = read_resolutions(options.resolutions or fleet)
    missing = [id for id in fleet if id not in given]
    if options.resolution is not None and len(missing) < len(fleet):
        given |= dict.fromkeys(missing, options.resolution)
    if 0 < len(missing) < len(fleet):
        some = _first_few(missing, 3)
        instead = "it is estimated" if options.resolution is None else "--resolution is used"
        tell(
            f"No resolution is given for {plural(len(missing), 'drifter')} ({some}), so {instead}."
        )
    return given
