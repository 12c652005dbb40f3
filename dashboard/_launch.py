"""From the command's options to a running server."""

from argparse import ArgumentParser, Namespace

import sstcore
from dashboard._server import serve
from dashboard._site import Site
from sstcore import Fleet
from sstcore.commands._arguments import (
    add_climatology,
    add_decisions,
    add_grid,
    add_reading,
    read_options,
    tell_omissions,
)
from sstcore.io._read import checked, open_fleet


def parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="sst-dashboard", description="Explore drifters' sea surface temperature in a browser."
    )
    parser.add_argument(
        "paths", nargs="*", metavar="PATH", help="files or folders; simulated samples by default"
    )
    parser.add_argument("--port", type=int, default=5006, metavar="N", help="default: 5006")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    add_decisions(parser, "the SQLite file of QC decisions; by default in your data folder")
    add_climatology(parser)
    add_grid(parser)
    add_reading(parser)
    return parser


def _open(options: Namespace) -> Fleet:
    if not options.paths:
        return sstcore.samples()
    fleet = open_fleet(options.paths, read_options(options))
    # The page can ask how to read a table, so that is no reason to stop.
    if not any(report.columns for report in fleet.reports):
        checked(fleet)
    tell_omissions(fleet)
    return fleet


def launch(options: Namespace) -> None:
    decisions = sstcore.Decisions(options.decisions or None)
    climatology = sstcore.Climatology(options.climatology) if options.climatology else None
    grids = sstcore.DailyGrids(options.grid) if options.grid else None
    site = Site(_open(options), read_options(options), decisions.path, climatology, grids)
    serve(site, options.port, show=not options.no_browser)
