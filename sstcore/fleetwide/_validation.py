"""Hourly estimates against a daily gridded analysis."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sstcore.basics import Drifter, InputError, Progress, quiet, some_drifters
from sstcore.diagnostics import Bins, Counts, add_counts, count_unsound, solar_hour, sound
from sstcore.fitting.estimates import Parameters
from sstcore.fleetwide._tally import Tally
from sstcore.fleetwide._tasks import Case, FleetRun, Resolution
from sstcore.qc.decisions import Decisions
from sstcore.qc.references import DailyGrids
from sstcore.reading import Fleet

_PARTS = {"sst": "total", "sst1": "non-diurnal"}
# Drifters are collocated together, so that a day's grid is unpacked once for all of them.
_ROWS_AT_ONCE = 1_000_000
_SST, _HOURS, _DIFFERENCE = Bins(-3, 37, 400), Bins(-0.5, 23.5, 24), Bins(-3, 3, 150)


@dataclass(frozen=True, eq=False)
class Validation:
    """Drifter minus grid, in °C, for the estimates with flag 5 and no doubt.

    Attributes:
        statistics: For "total" and "non-diurnal": `count`, `mean`, `median`, and `consistent`,
            the share within 1.96 combined errors, which is NaN if the grid has no uncertainty.
        by_solar_hour: The mean of each by hour of local mean solar time.
        failed: The reason for each drifter that could not be fitted.
        left_out: How many hours were doubtful, or had a total under flag 4.
        subject: What was compared, in words that say if any of it is simulated.
    """

    statistics: pd.DataFrame
    by_solar_hour: pd.DataFrame
    failed: dict[str, str]
    left_out: int = 0
    subject: str = ""
    # For `charts.of_validation`.
    _counts: dict[str, Counts] = field(default_factory=dict, repr=False, kw_only=True)


class _Differences:
    def __init__(self) -> None:
        self.tally, self.counts, self.sums = Tally(), np.zeros(24), np.zeros(24)
        self.tested = self.consistent = 0

    def add(self, difference: Any, error: Any, hour: Any) -> None:
        known = ~np.isnan(difference)
        self.tally.add(difference)
        self.counts += np.bincount(hour[known], minlength=24)
        self.sums += np.bincount(hour[known], difference[known], 24)
        self.tested += int(np.sum(known & ~np.isnan(error)))
        self.consistent += int(np.sum(np.abs(difference) < 1.96 * error))

    def statistics(self) -> dict[str, float]:
        count = int(self.counts.sum())
        return {
            "count": count,
            "mean": self.sums.sum() / count if count else np.nan,
            "median": self.tally.median(),
            "consistent": self.consistent / self.tested if self.tested else np.nan,
        }


def _estimates(parameters: Parameters | None, case: Case) -> tuple[pd.DataFrame, int]:
    """The hours to compare, and how many were left out as unsound."""
    drifter, hourly = case.drifter, case.fit(parameters).hourly
    north, east = drifter.position_at(hourly.time.values)
    columns = {"time": hourly.time.values, "north": north, "east": east}
    for part in _PARTS:
        good = sound(hourly) & (hourly[f"flg_{part}"].values == 5)
        columns[part] = np.where(good, hourly[part].values, np.nan)
        columns[f"err_{part}"] = hourly[f"err_{part}"].values
    return pd.DataFrame(columns).dropna(subset="north"), count_unsound(hourly)


def validate(
    drifters: Fleet | Drifter,
    grids: DailyGrids,
    parameters: Parameters | None = None,
    *,
    resolution: Resolution = None,
    decisions: Decisions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Fit one drifter or a fleet, and compare with the grids. Options are as for `fit_fleet`."""
    fleet = Fleet.of([drifters]) if isinstance(drifters, Drifter) else drifters
    work = partial(_estimates, parameters)
    run = FleetRun(resolution, decisions, jobs, scheduler, progress)
    differences, failed = {part: _Differences() for part in _PARTS}, {}
    waiting: list[pd.DataFrame] = []
    counts: dict[str, Counts] = {}

    def compare() -> None:
        rows = pd.concat(waiting)
        waiting.clear()
        time, east = rows.time.to_numpy(), rows.east.to_numpy()
        grid = grids.collocate(time, rows.north, east, progress or quiet)
        hour = np.round(solar_hour(time, east)).astype(int) % 24
        for part, found in differences.items():
            error = np.hypot(rows[f"err_{part}"].to_numpy(), grid.err_sst.values)
            ours, theirs, name = rows[part].to_numpy(), grid.sst.values, _PARTS[part]
            found.add(ours - theirs, error, hour)
            more = {
                f"{name}, pairs": Counts.of((_SST, _SST), theirs, ours),
                f"{name}, hours": Counts.of((_HOURS, _DIFFERENCE), hour * 1.0, ours - theirs),
            }
            counts.update(add_counts(counts, more))

    left_out = 0
    for id, outcome in run.each(fleet, work, "Validating"):
        if isinstance(outcome, InputError):
            failed[id] = str(outcome)
        else:
            waiting.append(outcome[0])
            left_out += outcome[1]
        if sum(map(len, waiting)) > _ROWS_AT_ONCE:
            compare()
    if waiting:
        compare()
    if not differences["sst"].counts.any():
        raise InputError(
            next(iter(failed.values()))
            if len(failed) == len(fleet) > 0
            else "No estimate has a position in open water on a day that the grids cover. "
            "Check the grids' dates and region."
        )
    named = {_PARTS[part]: found for part, found in differences.items()}
    by_hour = {name: pd.Series(found.sums) / found.counts for name, found in named.items()}
    statistics = pd.DataFrame([found.statistics() for found in named.values()], list(named))
    return Validation(
        statistics,
        pd.DataFrame(by_hour).rename_axis("local solar hour"),
        failed,
        left_out,
        some_drifters([id for id in fleet if id not in failed]),
        _counts=counts,
    )


def compared_counts(validation: Validation) -> dict[str, Counts]:
    return validation._counts
