"""Fit a whole fleet into one product."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from sstcore._errors import InputError
from sstcore._fleet import Fleet, input_files
from sstcore._progress import progress_bar
from sstcore.fitting._parameters import Parameters
from sstcore.io._product import Track, checked_level, make_track
from sstcore.io._read import PathName
from sstcore.io._source import describe_skipped
from sstcore.io._write import write_tracks
from sstcore.qc._checked_fit import fit_without
from sstcore.qc._decisions import Decisions
from sstcore.qc._marks import Review


@dataclass
class BatchReport:
    """The ids that were written, the reason for each that was not, and the fits' notes."""

    fitted: list[str] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)


def fit_fleet(
    fleet: Fleet,
    path: PathName,
    parameters: Parameters | None = None,
    *,
    resolution: float | None = None,
    level: int = 3,
    decisions: Decisions | None = None,
) -> BatchReport:
    """Fit every drifter and write one .nc or .csv file."""
    report, reviews = BatchReport(), decisions.reviews() if decisions else {}

    def tracks() -> Iterator[Track]:
        with progress_bar("Fitting", "drifter") as tell:
            for number, id in enumerate(fleet):
                tell(number, len(fleet))
                try:
                    drifter = fleet[id]
                    windows = reviews.get(id, Review()).windows_for(drifter)
                    result = fit_without(drifter, windows, parameters, resolution)
                    if not result.observed.flg_sst.any():
                        raise InputError(" ".join(result.notes))
                except InputError as error:
                    report.failed[id] = str(error)
                    continue
                if notes := [*describe_skipped(drifter.skipped), *result.notes]:
                    report.notes[id] = notes
                report.fitted.append(id)
                yield make_track(drifter, result, level, windows)
        if not report.fitted:
            id, reason = next(iter(report.failed.items()))
            raise InputError(f"No drifter could be fitted, so nothing was written. {id}: {reason}")

    write_tracks(Path(path), tracks(), checked_level(level), input_files(fleet))
    return report
