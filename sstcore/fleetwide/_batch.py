"""Fit a whole fleet into one product."""

from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from sstcore.basics import InputError, Progress
from sstcore.files import PathName, check_target
from sstcore.fitting import fit_hourly
from sstcore.fitting.estimates import Parameters
from sstcore.fleetwide._checkpoints import Checkpoints
from sstcore.fleetwide._tasks import Case, FleetRun, Resolution, counted
from sstcore.qc.decisions import Decisions, Ledger, Mark, Review, ledger_of
from sstcore.reading import Fleet, input_files
from sstcore.writing import (
    HOURLY,
    Track,
    checked_names,
    make_track,
    product_kind,
    write_tracks,
    writer_for,
)


@dataclass
class BatchReport:
    """What `fit_fleet` did.

    Attributes:
        fitted: The ids that were written.
        failed: The reason for each that was not.
        notes: Sentences on rows skipped and on anything unusual, by id.
        resumed: How many drifters were taken from an interrupted run.
        unmatched: The decisions to leave data out that are about none of these records.
    """

    fitted: list[str] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)
    notes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    resumed: int = 0
    unmatched: list[Mark] = field(default_factory=list)


def _fit_one(parameters: Parameters, kind: str, case: Case) -> Track:
    (time, sst), hours = case.kept, None
    if kind == HOURLY and len(time) and parameters.method == "lowess":
        hours = fit_hourly(time, sst, parameters, case.resolution, case.windows)
    return make_track(case.drifter, hours or case.fit(parameters), kind, case.windows)


def fit_fleet(
    fleet: Fleet,
    path: PathName,
    parameters: Parameters | None = None,
    *,
    resolution: Resolution = None,
    level: int = 3,
    decisions: Decisions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    names: str = "gdp",
    daily: bool = False,
) -> BatchReport:
    """Fit every drifter and write one .nc or .csv file. An interrupted run resumes.

    Args:
        fleet: The drifters.
        path: The file to write.
        parameters: The model; the paper's by default.
        resolution: The sensors' step in °C, or each one's by id. Any not given is estimated.
        level: 3 for hourly estimates, or 2 for those at the observations.
        decisions: QC decisions to apply and record.
        jobs: How many cores to use; all by default.
        scheduler: The address of a Dask cluster to use instead. Its workers need drifter-sst, and
            the input files at the same paths.
        progress: Called with the drifters done and their number, in place of a progress bar.
        names: "clouddrift" calls ID, latitude and longitude `id`, `lat` and `lon`.
        daily: Write the values of `FitResult.daily`, a row for each day.
    """
    path, inputs, report = Path(path), input_files(fleet), BatchReport()
    writer_for(path)
    checked_names(names)
    check_target(path, [*inputs, *([decisions.path] if decisions else [])])
    kind = product_kind(level, daily)
    work = partial(_fit_one, parameters or Parameters(), kind)
    run = FleetRun(resolution, decisions, jobs, scheduler, progress)
    tasks, workers = run.tasks(fleet, work), run.workers
    checkpoints = Checkpoints(path, inputs)
    unused = {
        (each.drifter, each.key): each for each in Review(ledger_of(decisions).marks).exclusions
    }

    def tracks() -> Generator[Track]:
        with closing(checkpoints.run(tasks, workers)) as results:
            for id, track in counted(results, tasks, "Fitting", progress):
                if isinstance(track, InputError):
                    report.failed[id] = str(track)
                    continue
                report.fitted.append(id)
                for name, key in track.applied:
                    unused.pop((name, key), None)
                if track.notes:
                    report.notes[id] = track.notes
                yield track
        if not report.fitted:
            reasons = " ".join(f"{id}: {reason}" for id, reason in list(report.failed.items())[:3])
            raise InputError(f"No drifter could be fitted, so nothing was written. {reasons}")

    try:
        with closing(tracks()) as stream:
            write_tracks(path, stream, kind, inputs, names, drafts=checkpoints.folder)
    finally:
        # This succeeds only if there is nothing to resume from.
        with suppress(OSError):
            checkpoints.folder.rmdir()
    checkpoints.remove()
    report.resumed = checkpoints.resumed
    # A drifter that was not fitted, as when it is all bad, can still have had its decisions.
    report.unmatched = [stray.mark for stray in Ledger(unused.values()).strays_in(fleet)]
    return report
