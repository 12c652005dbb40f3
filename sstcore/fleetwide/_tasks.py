"""Cut a fleet into tasks that can travel to another process."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from sstcore._drifter import Drifter
from sstcore._errors import InputError
from sstcore._fleet import Fleet, Recipe, recipe_for
from sstcore._progress import Progress, progress_bar
from sstcore.fitting._fit import FitResult
from sstcore.fitting._parameters import Parameters
from sstcore.fitting._uncertainty import checked_resolution
from sstcore.fleetwide._workers import Workers
from sstcore.io._netcdf_access import keeping_open
from sstcore.qc._checked_fit import fit_without
from sstcore.qc._decisions import Decisions
from sstcore.qc._marks import Review
from sstcore.qc._window import Window

# What came of one drifter: its id, and the work's result or the InputError that it raised.
Outcome = tuple[str, Any]


@dataclass(frozen=True)
class Model:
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

    work: Callable[[Drifter, list[Window]], Any]
    drifters: tuple[tuple[Recipe, Review], ...]

    def __call__(self) -> list[Outcome]:
        outcomes: list[Outcome] = []
        with keeping_open():
            for recipe, review in self.drifters:
                try:
                    drifter = recipe()
                    outcomes.append((recipe.id, self.work(drifter, review.windows_for(drifter))))
                except InputError as error:
                    outcomes.append((recipe.id, InputError(str(error))))
        return outcomes


def make_tasks(
    fleet: Fleet,
    work: Callable[[Drifter, list[Window]], Any],
    decisions: Decisions | None,
    most: int = 10,
) -> list[Task]:
    """Up to `most` drifters to a task, and fewer if that would leave cores idle."""
    reviews = decisions.reviews() if decisions else {}
    drifters = [(recipe_for(fleet, id), reviews.get(id, Review())) for id in fleet]
    size = min(most, 1 + len(drifters) // 20)
    return [Task(work, tuple(drifters[at : at + size])) for at in range(0, len(drifters), size)]


def run_tasks(
    tasks: list[Task], workers: Workers, label: str, progress: Progress | None
) -> Iterator[Outcome]:
    yield from counted(workers.run(tasks, len(tasks)), tasks, label, progress)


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
