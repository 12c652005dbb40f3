"""Hourly estimates against a daily gridded analysis."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sstcore.basics import Drifter, Floats, InputError, Progress, quiet, some_drifters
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
_BEST_FLAG = 5
# 95% of normal errors lie within this many standard errors.
_CONSISTENT_ERRORS = 1.96
# The histograms' bins, in °C and in hours of local solar time.
_SST = Bins(-3, 37, 400)
_DIFFERENCE = Bins(-3, 3, 150)
_HOURS = Bins(-0.5, 23.5, 24)


@dataclass(frozen=True, eq=False)
class Validation:
    """How hourly estimates differ from a gridded analysis, as `validate` returns it.

    Differences are drifter minus grid, in °C, for the estimates with flag 5 and no doubt.

    Attributes
    ----------
    statistics : pandas.DataFrame
        Rows "total" and "non-diurnal", with the `count`, `mean` and `median` of the differences.
        `consistent` is the share within 1.96 combined standard errors, or NaN if the grid has
        no uncertainty.
    by_solar_hour : pandas.DataFrame
        The mean of both differences by hour of local mean solar time, 0 to 23.
    failed : dict of str to str
        The reason for each drifter that could not be fitted, by id.
    left_out : int
        How many hours were doubtful, or had a total with a flag under 4.
    subject : str
        What was compared, in words that say if any of it is simulated.
    """

    statistics: pd.DataFrame
    by_solar_hour: pd.DataFrame
    failed: dict[str, str]
    left_out: int = 0
    subject: str = ""
    # For `charts.of_validation`.
    _counts: dict[str, Counts] = field(default_factory=dict, repr=False, kw_only=True)


class _Differences:
    """Running totals of drifter minus grid, overall and by local solar hour."""

    def __init__(self) -> None:
        self.tally = Tally()
        self.counts = np.zeros(24)
        self.sums = np.zeros(24)
        self.tested = self.consistent = 0

    def add(self, difference: Floats, error: Floats, hour: NDArray[np.int64]) -> None:
        known = ~np.isnan(difference)
        self.tally.add(difference)
        self.counts += np.bincount(hour[known], minlength=24)
        self.sums += np.bincount(hour[known], difference[known], 24)
        self.tested += int(np.sum(known & ~np.isnan(error)))
        self.consistent += int(np.sum(np.abs(difference) < _CONSISTENT_ERRORS * error))

    def statistics(self) -> dict[str, float]:
        count = int(self.counts.sum())
        return {
            "count": count,
            "mean": self.sums.sum() / count if count else np.nan,
            "median": self.tally.median(),
            "consistent": self.consistent / self.tested if self.tested else np.nan,
        }


class _Estimates(NamedTuple):
    """One drifter's hours to compare, and how many were left out as unsound."""

    hours: pd.DataFrame
    left_out: int


def _estimates(parameters: Parameters | None, case: Case) -> _Estimates:
    """Fit one drifter, and tabulate the hours that have a position."""
    hourly = case.fit(parameters).hourly
    north, east = case.drifter.position_at(hourly.time.values)
    columns = {"time": hourly.time.values, "north": north, "east": east}
    for part in _PARTS:
        good = sound(hourly) & (hourly[f"flg_{part}"].values == _BEST_FLAG)
        columns[part] = np.where(good, hourly[part].values, np.nan)
        columns[f"err_{part}"] = hourly[f"err_{part}"].values
    return _Estimates(pd.DataFrame(columns).dropna(subset="north"), count_unsound(hourly))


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
    """Fit one drifter or a fleet, and compare the hourly estimates with a daily analysis.

    Parameters
    ----------
    drifters : Fleet or Drifter
        What to fit. Only estimates with a position are compared.
    grids : DailyGrids
        The gridded analysis.
    parameters : Parameters, optional
        The settings of the fit. By default, those of Elipot et al. (2022).
    resolution : float or mapping of str to float, optional
        The sensors' step in °C, or each one's by id. Any that is not given is estimated.
    decisions : Decisions, optional
        QC decisions. The observations that they reject are left out.
    jobs : int, optional
        How many cores to use. By default, all.
    scheduler : str, optional
        The address of a Dask cluster to use instead. Its workers need drifter-sst, and the
        input files at the same paths.
    progress : callable, optional
        Called with the number of drifters done and their total, in place of a progress bar.
        It is also told of progress through the grids.

    Returns
    -------
    Validation
        Statistics of the differences, and why any drifter was not fitted.

    Raises
    ------
    InputError
        If an option is invalid, no drifter can be fitted, the workers fail, or no estimate is
        in open water on a day that the grids cover.
    """
    fleet = Fleet.of([drifters]) if isinstance(drifters, Drifter) else drifters
    work = partial(_estimates, parameters)
    run = FleetRun(resolution, decisions, jobs, scheduler, progress)
    differences = {part: _Differences() for part in _PARTS}
    failed: dict[str, str] = {}
    waiting: list[pd.DataFrame] = []
    counts: dict[str, Counts] = {}

    def compare() -> None:
        """Collocate the waiting hours with the grids, and add them to the totals."""
        rows = pd.concat(waiting)
        waiting.clear()
        time = rows.time.to_numpy()
        east = rows.east.to_numpy()
        grid = grids.collocate(time, rows.north, east, progress or quiet)
        hour = np.round(solar_hour(time, east)).astype(int) % 24
        for part, totals in differences.items():
            error = np.hypot(rows[f"err_{part}"].to_numpy(), grid.err_sst.values)
            estimate = rows[part].to_numpy()
            analysis = grid.sst.values
            difference = estimate - analysis
            name = _PARTS[part]
            totals.add(difference, error, hour)
            more = {
                f"{name}, pairs": Counts.of((_SST, _SST), analysis, estimate),
                f"{name}, hours": Counts.of((_HOURS, _DIFFERENCE), hour * 1.0, difference),
            }
            counts.update(add_counts(counts, more))

    left_out = 0
    for id, outcome in run.each(fleet, work, "Validating"):
        if isinstance(outcome, InputError):
            failed[id] = str(outcome)
        else:
            waiting.append(outcome.hours)
            left_out += outcome.left_out
        if sum(map(len, waiting)) > _ROWS_AT_ONCE:
            compare()
    if waiting:
        compare()
    if not differences["sst"].counts.any():
        if failed and len(failed) == len(fleet):
            raise InputError(next(iter(failed.values())))
        raise InputError(
            "No estimate has a position in open water on a day that the grids cover. "
            "Check the grids' dates and region."
        )
    named = {_PARTS[part]: totals for part, totals in differences.items()}
    by_hour = {name: pd.Series(totals.sums) / totals.counts for name, totals in named.items()}
    statistics = pd.DataFrame([totals.statistics() for totals in named.values()], list(named))
    return Validation(
        statistics,
        pd.DataFrame(by_hour).rename_axis("local solar hour"),
        failed,
        left_out,
        some_drifters([id for id in fleet if id not in failed]),
        _counts=counts,
    )


def compared_counts(validation: Validation) -> dict[str, Counts]:
    """Give a validation's histograms by name, for its charts."""
    return validation._counts
