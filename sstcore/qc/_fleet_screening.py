"""Screening every drifter of a fleet, and then hearing their neighbours."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from sstcore.basics import Drifter, InputError, Progress, progress_bar
from sstcore.qc._neighbourhood import Neighbourhood
from sstcore.qc._queue import Screening


class FleetScreening(NamedTuple):
    """`unread` has the reason for each drifter that could not be screened."""

    screenings: dict[str, Screening]
    unread: dict[str, str]
    neighbourhood: Neighbourhood


def screen_fleet(
    fleet: Mapping[str, Drifter],
    screening_of: Callable[[str], Screening],
    progress: Progress | None = None,
) -> FleetScreening:
    alone, unread = {}, {}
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
        neighbourhood = Neighbourhood(fleet, (each.outline for each in alone.values()))
        screenings = {}
        for id, screening in alone.items():
            tell(len(fleet), len(fleet))
            screenings[id] = neighbourhood.weigh(screening)
    return FleetScreening(screenings, unread, neighbourhood)
