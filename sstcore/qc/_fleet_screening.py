"""Screening every drifter of a fleet, and then hearing their neighbours."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from sstcore.basics import Drifter, InputError, Progress, progress_bar
from sstcore.files import keeping_open
from sstcore.qc._neighbourhood import Neighbourhood
from sstcore.qc._queue import Screening
from sstcore.qc.detectors import FEWEST_DAYS
from sstcore.qc.references import DailyGrids, Matchups, fleet_matchups


class FleetScreening(NamedTuple):
    """A fleet's screenings by id. `unread` has the reason for each drifter that has none."""

    screenings: dict[str, Screening]
    unread: dict[str, str]
    neighbourhood: Neighbourhood


def match_fleet(
    fleet: Mapping[str, Drifter],
    ids: Iterable[str],
    grids: DailyGrids,
    progress: Progress | None = None,
) -> dict[str, Matchups]:
    """Match some of a fleet's drifters with the grids, in one pass over those."""

    def readable() -> Iterator[tuple[str, Drifter]]:
        for id in ids:
            # Screening says why a drifter cannot be read.
            with suppress(InputError):
                yield id, fleet[id]

    with progress_bar("Reading the grids", "day", progress) as tell, keeping_open():
        return fleet_matchups(readable(), grids, tell)


def uncovered_note(screened: FleetScreening) -> str:
    """Say which drifters the grids cover too little to check, or give "" if none."""
    screenings = screened.screenings
    ids = [
        id
        for id, screening in screenings.items()
        if not (screening.differences and screening.differences.enough)
    ]
    if not ids:
        return ""
    return (
        f"Not checked against the grids, which cover under {FEWEST_DAYS} of their days: "
        f"{len(ids):,} of {len(screenings):,} drifters, such as {ids[0]}."
    )


def screen_fleet(
    fleet: Mapping[str, Drifter],
    screening_of: Callable[[str], Screening],
    progress: Progress | None = None,
) -> FleetScreening:
    """Ask for each drifter's screening in turn, and then hear its neighbours."""
    alone = {}
    unread = {}
    with progress_bar("Screening", "drifter", progress) as tell:
        for number, id in enumerate(fleet):
            tell(number, len(fleet))
            try:
                screening = screening_of(id)
            except InputError as error:
                unread[id] = str(error)
                continue
            if screening.outline.count:
                alone[id] = screening
            else:
                unread[id] = "It has no valid temperature."
        neighbourhood = Neighbourhood(fleet, (screening.outline for screening in alone.values()))
        screenings = {}
        for id, screening in alone.items():
            tell(len(fleet), len(fleet))
            screenings[id] = neighbourhood.weigh(screening)
    return FleetScreening(screenings, unread, neighbourhood)
