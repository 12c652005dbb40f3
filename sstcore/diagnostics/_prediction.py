"""Which method best predicts readings that it never saw, singly and in gaps."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sstcore.basics import (
    HOUR,
    Floats,
    InputError,
    Mask,
    Progress,
    Times,
    TimesLike,
    clean_series,
    quiet,
)
from sstcore.diagnostics._models import spikes
from sstcore.fitting import fit
from sstcore.fitting.estimates import Parameters

PAPER, JOINED_DOTS = "paper's settings", "joined dots"
# Hours between gaps, and a gap's first and last hour. No period is whole days, so that the gaps
# visit every time of day.
_GAPS = {"6-hour gaps": (65, 30, 36), "18-hour gaps": (161, 70, 88)}
_FAR_FROM_MEDIAN = 3.0


@dataclass(frozen=True, eq=False)
class MethodComparison:
    """How well each way of estimating predicts hidden readings.

    Attributes:
        scores: By `hidden` and `method`: how many `readings` were scored, their `mean_miss` in °C,
            and `coverage`, the share that the 95% band held. A method that could predict under
            half as many as another fit has NaN.
        best: The fitted settings that miss least, averaged over the ways of hiding.
        verdict: That in a sentence.
    """

    scores: pd.DataFrame = field(repr=False)
    best: Parameters
    verdict: str


def hidings(time: Times) -> dict[str, Mask]:
    """The readings to hide in each trial. Those that share a time go together."""
    hours = (time - time[0]) / HOUR
    found = {"one in ten": np.unique(time, return_inverse=True)[1] % 10 == 4}
    for name, (period, first, last) in _GAPS.items():
        found[name] = (hours % period > first) & (hours % period <= last)
    return found


def _unfit_to_judge(sst: Floats) -> Mask:
    median = pd.Series(sst).rolling(9, min_periods=1, center=True).median().to_numpy()
    return spikes(sst) | (np.abs(sst - median) > _FAR_FROM_MEDIAN)


def _predict(
    time: Times, sst: Floats, at: Times, parameters: Parameters, resolution: float | None
) -> tuple[Floats, Floats]:
    """A reading's expected value, and its spread: the estimate's error and the noise together."""
    found = fit(time, sst, parameters, resolution).at(at)
    return found.sst.values, np.sqrt(found.err_sst.values**2 + found.error_variance.values)


def held_out_tally(
    time: TimesLike,
    sst: ArrayLike,
    settings: dict[str, Parameters],
    resolution: float | None = None,
    progress: Progress = quiet,
) -> pd.DataFrame:
    """Sums by trial and method, which add up over drifters."""
    time, sst = clean_series(time, sst)
    rows, trials = [], hidings(time)
    for done, (name, hidden) in enumerate(trials.items()):
        progress(done, len(trials))
        asked, given = hidden & ~_unfit_to_judge(sst), (time[~hidden], sst[~hidden])
        dots = ~_unfit_to_judge(given[1]) if len(given[1]) > 2 else np.zeros(0, bool)
        if not (asked.any() and dots.any() and np.ptp(given[1])):
            continue
        found = {
            label: _predict(*given, time[asked], each, resolution)
            for label, each in settings.items()
        }
        # All are scored on the same readings, but one that hardly ever answers must not empty them.
        answered = {label: np.isfinite(value) for label, (value, _) in found.items()}
        most = max(each.sum() for each in answered.values())
        able = [label for label, each in answered.items() if 2 * each.sum() >= most]
        scored = np.all([answered[label] for label in able], axis=0)
        hours, given_hours = ((each - time[0]) / HOUR for each in (time[asked], given[0][dots]))
        line = np.interp(hours, given_hours, given[1][dots])
        found[JOINED_DOTS] = line, np.full(len(line), np.nan)
        for label, (value, spread) in found.items():
            used = scored & (label in (*able, JOINED_DOTS))
            miss, band = np.abs(sst[asked] - value)[used], 1.96 * spread[used]
            rows.append(
                (name, label, len(miss), miss.sum(), np.sum(band >= 0), np.sum(miss <= band))
            )
    tally = pd.DataFrame(rows, columns=["hidden", "method", "readings", "miss", "banded", "held"])
    if not tally.readings.any():
        raise InputError("The record is too short or too sparse to hide readings from.")
    return tally


def scores_of(tallies: Iterable[pd.DataFrame]) -> pd.DataFrame:
    sums = pd.concat(tallies).groupby(["hidden", "method"], sort=False).sum()
    means = {"mean_miss": sums.miss / sums.readings, "coverage": sums.held / sums.banded}
    return sums[["readings"]].assign(**means)


def labelled_settings(others: Iterable[Parameters]) -> dict[str, Parameters]:
    """The paper's settings, the adaptive method's defaults and `others`, each once."""
    found = {PAPER: Parameters(), "adaptive": Parameters(method="adaptive")}
    for each in others:
        if str(each) not in map(str, found.values()):
            found[str(each)] = each
    return found


def judge(tallies: Iterable[pd.DataFrame], settings: dict[str, Parameters]) -> MethodComparison:
    scores = scores_of(tallies)
    table = scores.mean_miss.unstack("method").dropna(how="all").clip(lower=1e-9)
    overall = np.exp(np.log(table).mean(skipna=False))
    best = overall[list(settings)].fillna(np.inf).idxmin()
    name = {PAPER: "The paper's settings predict"}.get(best) or (
        "The adaptive method predicts" if best == "adaptive" else f"The settings ({best}) predict"
    )
    against = [
        f"{abs(overall[best] / overall[other] - 1):.0%} "
        f"{'less' if overall[best] <= overall[other] else 'more'} than the {other}"
        for other in (PAPER, JOINED_DOTS)
        if other != best and np.isfinite(overall[other])
    ]
    verdict = f"{name} hidden readings best of these fits, missing by {' and '.join(against)}."
    return MethodComparison(scores, settings[best], verdict)


def compare_methods(
    time: TimesLike,
    sst: ArrayLike,
    others: Iterable[Parameters] = (),
    resolution: float | None = None,
    *,
    progress: Progress = quiet,
) -> MethodComparison:
    """Score the paper's settings, the joined dots, the adaptive method and any `others`.

    Readings are hidden from the whole fit in three trials: one in ten, in 6-hour gaps, and in
    18-hour gaps. Spikes are not scored, and the dots are joined without them.
    """
    settings = labelled_settings(others)
    return judge([held_out_tally(time, sst, settings, resolution, progress)], settings)
