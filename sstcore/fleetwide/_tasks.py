"""Cut a fleet into tasks that can travel to another process."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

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
        """On one thread, since the cores share out drifters."""
        result = fit_without(self.drifter, self.windows, parameters, self.resolution, threads=1)
        if not result.observed["flg_sst"].values.any():
            raise InputError(" ".join(result.notes))
        return result


Work = Callable[[Case], Any]


@dataclass(frozen=True)
class Task:
    """Calls `work` with each of a few drifters, given its decisions and its resolution."""

    work: Work
    drifters: tuple[tuple[Recipe, tuple[Mark, ...], float | None], ...]

    def __call__(self) -> list[Outcome]:
        outcomes: list[Outcome] = []
        with keeping_open():
            for recipe, marks, step in self.drifters:
                try:
                    outcomes.append((recipe.id, self._work_on(recipe(), marks, step)))
                except InputError as error:
                    outcomes.append((recipe.id, InputError(str(error))))
        return outcomes

    def _work_on(self, drifter: Drifter, marks: tuple[Mark, ...], step: float | None) -> Any:
        review = review_of(marks, Outline.of(drifter)) if marks else Review()
        done = self.work(Case(drifter, review.windows_for(drifter), step))
        if isinstance(done, Track):
            return replace(done, applied=[[each.drifter, each.key] for each in review.exclusions])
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

    def tasks(self, fleet: Fleet, work: Work, most: int = 10) -> list[Task]:
        """Up to `most` drifters to a task, and fewer if that would leave cores idle."""
        ledger = ledger_of(self.decisions)
        steps = self._resolutions(fleet)
        drifters = [(recipe_for(fleet, id), ledger.named(id), steps.get(id)) for id in fleet]
        size = min(most, 1 + len(drifters) // 20)
        return [Task(work, tuple(drifters[at : at + size])) for at in range(0, len(drifters), size)]

    def _resolutions(self, fleet: Fleet) -> dict[str, float]:
        given: Any = self.resolution
        if given is None:
            return {}
        if not hasattr(given, "items"):
            return dict.fromkeys(fleet, checked_resolution(given))
        steps = {str(id): checked_resolution(step) for id, step in given.items()}
        if steps and steps.keys().isdisjoint(fleet):
            example = next(iter(steps))
            raise InputError(f"No resolution is for any of these drifters. One is for {example!r}.")
        return steps

    def each(self, fleet: Fleet, work: Work, label: str, most: int = 10) -> Iterator[Outcome]:
        """Each drifter's outcome, in order."""
        tasks = self.tasks(fleet, work, most)
        return counted(self.workers.run(tasks, len(tasks)), tasks, label, self.progress)


def counted(
    results: Iterator[list[Outcome]], tasks: list[Task], label: str, progress: Progress | None
) -> Iterator[Outcome]:
    """Yield each drifter's outcome, reporting progress."""
    done, total = 0, sum(len(task.drifters) for task in tasks)
    with progress_bar(label, "drifter", progress) as tell:
        for outcomes in results:
            yield from outcomes
            done += len(outcomes)
            tell(done, total)
