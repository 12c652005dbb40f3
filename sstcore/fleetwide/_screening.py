"""Screen a fleet on several cores, or on a cluster."""

from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from sstcore.basics import InputError
from sstcore.files import keeping_open
from sstcore.fleetwide._workers import Workers
from sstcore.qc import FleetScreening, Screening, match_fleet, screen, screen_fleet
from sstcore.qc.references import Climatology, DailyGrids, Matchups
from sstcore.reading import Fleet, Recipe, recipe_for

_DRIFTERS_PER_TASK = 10


class _ScreeningInput(NamedTuple):
    """How a worker loads one drifter, with its matchups, so that the worker needs no grid."""

    recipe: Recipe
    matchups: Matchups | None


@dataclass(frozen=True)
class _Task:
    """A few drifters to screen. Calling it screens them."""

    drifters: list[_ScreeningInput]
    climatology: Climatology | None

    def __call__(self) -> list[Screening | InputError]:
        outcomes: list[Screening | InputError] = []
        with keeping_open():
            for recipe, matchups in self.drifters:
                try:
                    outcomes.append(screen(recipe(), self.climatology, matchups))
                except InputError as error:
                    outcomes.append(InputError(str(error)))
        return outcomes


def screen_in_parallel(
    fleet: Fleet,
    climatology: Climatology | None,
    grids: DailyGrids | None,
    jobs: int | None,
    scheduler: str | None,
) -> FleetScreening:
    """Screen every drifter, with `jobs` and `scheduler` as in `fit_fleet`."""
    workers = Workers(jobs, scheduler, fits=False)
    matchups = match_fleet(fleet, fleet, grids) if grids else {}
    drifters = [_ScreeningInput(recipe_for(fleet, id), matchups.get(id)) for id in fleet]
    starts = range(0, len(drifters), _DRIFTERS_PER_TASK)
    tasks = [_Task(drifters[start : start + _DRIFTERS_PER_TASK], climatology) for start in starts]
    with closing(workers.run(tasks, len(tasks))) as results:
        outcomes = chain.from_iterable(results)

        def next_screening(_: str) -> Screening:
            """Give the next result. `screen_fleet` asks in the fleet's order, as they come."""
            outcome = next(outcomes)
            if isinstance(outcome, InputError):
                raise outcome
            return outcome

        return screen_fleet(fleet, next_screening)
