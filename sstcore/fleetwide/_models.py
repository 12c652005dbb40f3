"""The 14 models, and the two methods, over a fleet."""

from functools import partial

import pandas as pd

from sstcore._drifter import Drifter
from sstcore._errors import InputError
from sstcore._fleet import Fleet
from sstcore._progress import Progress
from sstcore.diagnostics._models import average_models, compare_models
from sstcore.diagnostics._prediction import (
    MethodComparison,
    held_out_tally,
    judge,
    labelled_settings,
)
from sstcore.fitting._parameters import Parameters
from sstcore.fleetwide._tasks import Model, make_tasks, run_tasks
from sstcore.fleetwide._workers import Workers
from sstcore.qc._decisions import Decisions
from sstcore.qc._window import Window, covered


def _compare_one(
    model: Model, threads: int | None, drifter: Drifter, windows: list[Window]
) -> pd.DataFrame:
    kept = drifter.select(~covered(drifter.time, windows))
    return compare_models(kept.time, kept.sst, model.parameters, model.resolution, threads=threads)


def compare_fleet_models(
    fleet: Fleet,
    parameters: Parameters | None = None,
    resolution: float | None = None,
    *,
    decisions: Decisions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """`compare_models` on every drifter, then `average_models`. Options are as for `fit_fleet`."""
    work = partial(_compare_one, Model(parameters, resolution), jobs if len(fleet) == 1 else 1)
    tasks = make_tasks(fleet, work, decisions, most=1)
    outcomes = [
        each for _, each in run_tasks(tasks, Workers(jobs, scheduler), "Comparing", progress)
    ]
    if len(outcomes) == 1 and isinstance(outcomes[0], InputError):
        raise outcomes[0]
    return average_models(each for each in outcomes if not isinstance(each, InputError))


def _tally_one(
    settings: dict[str, Parameters],
    resolution: float | None,
    drifter: Drifter,
    windows: list[Window],
) -> pd.DataFrame:
    kept = drifter.select(~covered(drifter.time, windows))
    return held_out_tally(kept.time, kept.sst, settings, resolution)


def compare_fleet_methods(
    fleet: Fleet,
    parameters: Parameters,
    resolution: float | None,
    decisions: Decisions | None,
    jobs: int | None,
    scheduler: str | None,
) -> tuple[MethodComparison, dict[str, str]]:
    """`compare_methods` over all the drifters' readings, and why any drifter was not scored."""
    settings = labelled_settings([parameters])
    tasks = make_tasks(fleet, partial(_tally_one, settings, resolution), decisions)
    outcomes = dict(run_tasks(tasks, Workers(jobs, scheduler), "Scoring", None))
    failed = {id: str(each) for id, each in outcomes.items() if isinstance(each, InputError)}
    if len(failed) == len(outcomes):
        raise InputError(next(iter(failed.values())))
    tallies = [each for id, each in outcomes.items() if id not in failed]
    return judge(tallies, settings), failed
