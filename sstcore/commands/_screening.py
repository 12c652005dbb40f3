"""The options and the work that `suggest` and `report` share."""

from argparse import ArgumentParser, Namespace

from sstcore.commands._arguments import add_climatology, add_grid, add_inputs
from sstcore.commands._terminal import tell
from sstcore.qc import FleetScreening, screen, screen_fleet
from sstcore.qc.detectors import FEWEST_DAYS
from sstcore.qc.references import Climatology, DailyGrids
from sstcore.reading import Fleet


def add_screening(parser: ArgumentParser) -> None:
    add_inputs(parser)
    add_climatology(parser)
    add_grid(parser)


def screen_inputs(fleet: Fleet, options: Namespace) -> FleetScreening:
    climatology = Climatology(options.climatology)
    grids = DailyGrids(options.grid) if options.grid else None
    screened = screen_fleet(fleet, lambda id: screen(fleet[id], climatology, grids))
    for id, reason in screened.unread.items():
        tell(f"{id} was not checked. {reason}")
    if short := [id for id, screening in screened.screenings.items() if screening.too_short]:
        tell(f"Too short to check: {len(short):,} of {len(fleet):,} drifters, such as {short[0]}.")
    uncovered = [
        id
        for id, each in screened.screenings.items()
        if grids and not (each.differences and each.differences.enough)
    ]
    if uncovered:
        tell(
            f"Not checked against the grids, which cover under {FEWEST_DAYS} of their days: "
            f"{len(uncovered):,} of {len(fleet):,} drifters, such as {uncovered[0]}."
        )
    return screened
