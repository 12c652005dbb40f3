"""Cut a fleet into tasks that can travel to another process."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from sstcore.basics import Drifter, InputError, Progress, Window, progress_bar
from sstcore.files import keeping_open
from sstcore.fitting import FitResult
from sstcore.fitting.common import Parameters, checked_resolution
from sstcore.fleetwide._workers import Workers
from sstcore.qc import fit_without
from sstcore.qc.decisions import Decisions, Mark, Outline, Review, ledger_of, review_of
from sstcore.reading import Fleet, Recipe, recipe_for
from sstcore.writing import Track

# What came of one drifter: its id, and the work's result or the InputError that it raised.
Outcome = tuple[str, Any]
Work = Callable[[Drifter, list[Window]], Any]


@dataclass(frozen=True)
class FitSettings:
    """The settings of a fleet's fits. Each has one thread, since the cores share out drifters."""

    parameters: Parameters | None
    resolution: float | None

    def __post_init__(self) -> None:
        if self.resolution is not None:
            checked_resolution(self.resolution)

    def fit(self, drifter: Drifter, windows: list[Window]) -> FitResult:
        result = fit_without(drifter, windows, self.parameters, self.resolution, threads=1)
        if not result.observed["flg_sst"].values.any():
            raise InputError(" ".join(result.notes))
        return result


@dataclass(frozen=True)
class Task:
    """Calls `work` with each of a few drifters and its QC windows."""

    work: Work
    drifters: tuple[tuple[Recipe, tuple[Mark, ...]], ...]

    def __call__(self) -> list[Outcome]:
        outcomes: list[Outcome] = []
        with keeping_open():
            for recipe, marks in self.drifters:
                try:
                    outcomes.append((recipe.id, self._work_on(recipe(), marks)))
                except InputError as error:
                    outcomes.append((recipe.id, InputError(str(error))))
        return outcomes

    def _work_on(self, drifter: Drifter, marks: tuple[Mark, ...]) -> Any:
        review = review_of(marks, Outline.of(drifter)) if marks else Review()
        done = self.work(drifter, review.windows_for(drifter))
        if isinstance(done, Track):
            return replace(done, applied=[[each.drifter, each.key] for each in review.exclusions])
        return done


@dataclass(frozen=True)
class FleetRun:
    """How work on a fleet is done. `fit_fleet` describes these options."""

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
        drifters = [(recipe_for(fleet, id), ledger.named(id)) for id in fleet]
        size = min(most, 1 + len(drifters) // 20)
        return [Task(work, tuple(drifters[at : at + size])) for at in range(0, len(drifters), size)]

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
