"""Cut a fleet into tasks that can travel to another process."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from sstcore.basics import (
    Drifter,
    Floats,
    InputError,
    Progress,
    Times,
    Window,
    covered,
    progress_bar,
)
from sstcore.files import keeping_open
from sstcore.fitting import FitResult
from sstcore.fitting.estimates import Parameters, checked_resolution
from sstcore.fleetwide._workers import Workers
from sstcore.qc import fit_without
from sstcore.qc.decisions import Decisions, Mark, Outline, Review, ledger_of, review_of
from sstcore.reading import Fleet, Recipe, recipe_for
from sstcore.writing import Track

# What came of one drifter: its id, and the work's result or the InputError that it raised.
Outcome = tuple[str, Any]
# One for all the sensors, or one for each id. Those that are not given are estimated.
Resolution = float | Mapping[str, float] | None

_DRIFTERS_PER_TASK = 10
# Tasks are made smaller in a small fleet, so that there are about this many to share out.
_TASKS_WANTED = 20


@dataclass(frozen=True)
class Case:
    """One drifter, with its QC windows and any resolution that was given for it."""

    drifter: Drifter
    windows: list[Window]
    resolution: float | None

    @property
    def kept(self) -> tuple[Times, Floats]:
        """The times and temperatures outside the windows."""
        rows = ~covered(self.drifter.time, self.windows)
        return self.drifter.time[rows], self.drifter.sst[rows]

    def fit(self, parameters: Parameters | None) -> FitResult:
        """Fit what lies outside the windows, on one thread, since the cores share out drifters."""
        result = fit_without(self.drifter, self.windows, parameters, self.resolution, threads=1)
        if not result.observed["flg_sst"].values.any():
            raise InputError(" ".join(result.notes))
        return result


Work = Callable[[Case], Any]


class DrifterInput(NamedTuple):
    """How a worker loads one drifter, with its QC decisions and any resolution given for it."""

    recipe: Recipe
    marks: tuple[Mark, ...]
    resolution: float | None


@dataclass(frozen=True)
class Task:
    """Calls `work` with each of a few drifters, given its decisions and its resolution."""

    work: Work
    drifters: tuple[DrifterInput, ...]

    def __call__(self) -> list[Outcome]:
        outcomes: list[Outcome] = []
        with keeping_open():
            for recipe, marks, resolution in self.drifters:
                try:
                    outcomes.append((recipe.id, self._work_on(recipe(), marks, resolution)))
                except InputError as error:
                    outcomes.append((recipe.id, InputError(str(error))))
        return outcomes

    def _work_on(
        self, drifter: Drifter, marks: tuple[Mark, ...], resolution: float | None
    ) -> object:
        review = review_of(marks, Outline.of(drifter)) if marks else Review()
        done = self.work(Case(drifter, review.windows_for(drifter), resolution))
        if isinstance(done, Track):
            return replace(done, applied=[[mark.drifter, mark.key] for mark in review.exclusions])
        return done


@dataclass(frozen=True)
class FleetRun:
    """How work on a fleet is done. `fit_fleet` describes these options."""

    resolution: Resolution
    decisions: Decisions | None
    jobs: int | None
    scheduler: str | None
    progress: Progress | None

    @property
    def workers(self) -> Workers:
        return Workers(self.jobs, self.scheduler)

    def tasks(self, fleet: Fleet, work: Work, most: int = _DRIFTERS_PER_TASK) -> list[Task]:
        """Cut the fleet into tasks of `most` drifters, or fewer if cores would be left idle."""
        ledger = ledger_of(self.decisions)
        by_id = self._resolutions(fleet)
        drifters = [
            DrifterInput(recipe_for(fleet, id), ledger.named(id), by_id.get(id)) for id in fleet
        ]
        size = min(most, 1 + len(drifters) // _TASKS_WANTED)
        return [Task(work, tuple(drifters[at : at + size])) for at in range(0, len(drifters), size)]

    def _resolutions(self, fleet: Fleet) -> dict[str, float]:
        """Check the resolutions that were given, and return them by id."""
        # Anything with `items` will do, such as a pandas Series.
        given: Any = self.resolution
        if given is None:
            return {}
        if not hasattr(given, "items"):
            return dict.fromkeys(fleet, checked_resolution(given))
        by_id = {str(id): checked_resolution(step) for id, step in given.items()}
        if by_id and by_id.keys().isdisjoint(fleet):
            example = next(iter(by_id))
            raise InputError(f"No resolution is for any of these drifters. One is for {example!r}.")
        return by_id

    def each(
        self, fleet: Fleet, work: Work, label: str, most: int = _DRIFTERS_PER_TASK
    ) -> Iterator[Outcome]:
        """Do the work, and yield each drifter's outcome in the fleet's order."""
        tasks = self.tasks(fleet, work, most)
        return counted(self.workers.run(tasks, len(tasks)), tasks, label, self.progress)


def counted(
    results: Iterator[list[Outcome]], tasks: list[Task], label: str, progress: Progress | None
) -> Iterator[Outcome]:
    """Yield each drifter's outcome, reporting progress."""
    done = 0
    total = sum(len(task.drifters) for task in tasks)
    with progress_bar(label, "drifter", progress) as tell:
        for outcomes in results:
            yield from outcomes
            done += len(outcomes)
            tell(done, total)
