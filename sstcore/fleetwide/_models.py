"""The 14 models, and the two methods, over a fleet."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from sstcore.basics import InputError, Progress
from sstcore.diagnostics import (
    MethodComparison,
    average_models,
    compare_models,
    held_out_tally,
    judge,
    labelled_settings,
    sweep,
)
from sstcore.fitting.estimates import Parameters
from sstcore.fleetwide._tasks import Case, FleetRun, Resolution
from sstcore.qc.decisions import Decisions
from sstcore.reading import Fleet


def _score_one(
    score: Callable[..., pd.DataFrame],
    parameters: Parameters | None,
    threads: int | None,
    case: Case,
) -> pd.DataFrame:
    return score(*case.kept, parameters=parameters, resolution=case.resolution, threads=threads)


def _averaged(
    score: Callable[..., pd.DataFrame], fleet: Fleet, parameters: Parameters | None, run: FleetRun
) -> pd.DataFrame:
    work = partial(_score_one, score, parameters, run.jobs if len(fleet) == 1 else 1)
    outcomes = [each for _, each in run.each(fleet, work, "Comparing", most=1)]
    errors = [each for each in outcomes if isinstance(each, InputError)]
    if len(errors) == len(outcomes) and len(set(map(str, errors))) == 1:
        raise errors[0]
    return average_models(each for each in outcomes if not isinstance(each, InputError))


def compare_fleet_models(
    fleet: Fleet,
    parameters: Parameters | None = None,
    resolution: Resolution = None,
    *,
    decisions: Decisions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """`compare_models` on every drifter, then `average_models`. Options are as for `fit_fleet`."""
    run = FleetRun(resolution, decisions, jobs, scheduler, progress)
    return _averaged(compare_models, fleet, parameters, run)


def sweep_fleet(
    fleet: Fleet,
    name: str,
    parameters: Parameters | None = None,
    resolution: Resolution = None,
    *,
    decisions: Decisions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The same for the `sweep` of "outlier_factor" or of "bandwidth"."""
    run = FleetRun(resolution, decisions, jobs, scheduler, progress)
    return _averaged(partial(sweep, name=name), fleet, parameters, run)


def _tally_one(settings: dict[str, Parameters], case: Case) -> pd.DataFrame:
    return held_out_tally(*case.kept, settings, case.resolution)


def compare_fleet_methods(
    fleet: Fleet,
    parameters: Parameters,
    resolution: Resolution,
    decisions: Decisions | None,
    jobs: int | None,
    scheduler: str | None,
) -> tuple[MethodComparison, dict[str, str]]:
    """`compare_methods` over all the drifters' readings, and why any drifter was not scored."""
    settings = labelled_settings([parameters])
    work = partial(_tally_one, settings)
    outcomes = dict(
        FleetRun(resolution, decisions, jobs, scheduler, None).each(fleet, work, "Scoring")
    )
    failed = {id: str(each) for id, each in outcomes.items() if isinstance(each, InputError)}
    if len(failed) == len(outcomes):
        raise InputError(next(iter(failed.values())))
    tallies = [each for id, each in outcomes.items() if id not in failed]
    return judge(tallies, settings), failed
