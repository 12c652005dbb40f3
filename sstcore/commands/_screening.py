"""The options and the work that `suggest` and `report` share."""

from argparse import ArgumentParser, Namespace

from sstcore.commands._arguments import add_climatology, add_grid, add_inputs
from sstcore.qc import FleetScreening, screen, screen_fleet
from sstcore.qc.references import Climatology, DailyGrids
from sstcore.reading import Fleet


def add_screening(parser: ArgumentParser) -> None:
    add_inputs(parser)
    add_climatology(parser)
    add_grid(parser)


def screen_inputs(fleet: Fleet, options: Namespace) -> FleetScreening:
    climatology = Climatology(options.climatology)
    grids = DailyGrids(options.grid) if options.grid else None
    return screen_fleet(fleet, lambda id: screen(fleet[id], climatology, grids))
