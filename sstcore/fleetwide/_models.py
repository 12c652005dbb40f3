"""The 14 models, and the two methods, over a fleet."""

from functools import partial

import pandas as pd

from sstcore.basics import Drifter, InputError, Progress, Window, covered
from sstcore.diagnostics import (
    MethodComparison,
    average_models,
    compare_models,
    held_out_tally,
    judge,
    labelled_settings,
)
from sstcore.fitting.common import Parameters
from sstcore.fleetwide._tasks import FitSettings, FleetRun
from sstcore.qc.decisions import Decisions
from sstcore.reading import Fleet


def _compare_one(
    settings: FitSettings, threads: int | None, drifter: Drifter, windows: list[Window]
) -> pd.DataFrame:
    kept = drifter.select(~covered(drifter.time, windows))
    return compare_models(
        kept.time, kept.sst, settings.parameters, settings.resolution, threads=threads
    )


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
    work = partial(
        _compare_one, FitSettings(parameters, resolution), jobs if len(fleet) == 1 else 1
    )
    run = FleetRun(decisions, jobs, scheduler, progress)
    outcomes = [each for _, each in run.each(fleet, work, "Comparing", most=1)]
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
    work = partial(_tally_one, settings, resolution)
    outcomes = dict(FleetRun(decisions, jobs, scheduler, None).each(fleet, work, "Scoring"))
    failed = {id: str(each) for id, each in outcomes.items() if isinstance(each, InputError)}
    if len(failed) == len(outcomes):
        raise InputError(next(iter(failed.values())))
    tallies = [each for id, each in outcomes.items() if id not in failed]
    return judge(tallies, settings), failed
