"""Choosing a model: the paper's two statistics, and the error in predicting held-out data."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sstcore.basics import Floats, InputError, Mask, Progress, TimesLike, clean_series, quiet
from sstcore.fitting import estimator_for, fit_statistics
from sstcore.fitting.estimates import Parameters

# The paper's model numbers, with P and N.
MODELS = {
    3 * order + harmonics - 1: (order, harmonics) for order in range(4) for harmonics in (2, 3, 4)
} | {13: (1, 5), 14: (1, 6)}
STATISTICS = ["wrmse", "root_median_variance", "held_out_error", "kept"]
_SWEEPS = {"outlier_factor": np.arange(4, 21, 2), "bandwidth": np.arange(1, 6) / 4}
_FOLDS = (1, 4, 8)


def spikes(sst: Floats) -> Mask:
    """Points over 0.5 °C beyond both neighbours. No model is involved, so none is favoured."""
    beyond = np.abs(sst[1:-1] - (sst[2:] + sst[:-2]) / 2) - np.abs(sst[2:] - sst[:-2]) / 2
    return np.r_[False, beyond > 0.5, False]


def held_out_residuals(
    time: TimesLike,
    sst: ArrayLike,
    parameters: Parameters | None = None,
    threads: int | None = None,
) -> Floats:
    """Observed minus predicted, for observations that the fit, robust passes and all, never saw.

    Three times over, every tenth time is left out, which hardly thins the record. The result has
    a value for each observation in order of time, and NaN for spikes and for those not predicted.
    """
    time, sst = clean_series(time, sst)
    # Rows that share a time are left out together, or one would give the other away.
    place, residuals = np.cumsum(np.r_[0, time[1:] != time[:-1]]) % 10, np.full(len(sst), np.nan)
    for fold in _FOLDS:
        out = place == fold
        if out.any() and len(set(sst[~out][:: 1 + len(sst) // 1000])) > 1:
            estimator = estimator_for(time[~out], sst[~out], parameters, None, threads)
            residuals[out] = sst[out] - estimator.totals(time[out])
    return np.where(spikes(sst), np.nan, residuals)


def held_out_error(
    time: TimesLike,
    sst: ArrayLike,
    parameters: Parameters | None = None,
    threads: int | None = None,
) -> float:
    """The mean size of `held_out_residuals`, in °C."""
    return float(pd.Series(np.abs(held_out_residuals(time, sst, parameters, threads))).mean())


def _score(
    time: TimesLike,
    sst: ArrayLike,
    settings: list[Parameters],
    resolution: float | None,
    progress: Progress,
    threads: int | None,
    held_out: bool = True,
) -> pd.DataFrame:
    rows = []
    for done, parameters in enumerate(settings):
        progress(done, len(settings))
        # The statistics need no hourly estimates.
        estimator = estimator_for(time, sst, parameters, resolution, threads)
        missed = held_out_error(time, sst, parameters, threads) if held_out else np.nan
        statistics = fit_statistics(estimator, estimator.variables())
        rows.append((*statistics, missed, np.mean(estimator.weight > 0)))
    return pd.DataFrame(rows, columns=STATISTICS)


def compare_models(
    time: TimesLike,
    sst: ArrayLike,
    parameters: Parameters | None = None,
    resolution: float | None = None,
    *,
    progress: Progress = quiet,
    threads: int | None = None,
    held_out: bool = True,
) -> pd.DataFrame:
    """The paper's 14 models on one record, with the other settings taken from `parameters`.

    The columns are `model`, `order`, `harmonics`; `wrmse`, `root_median_variance` and
    `held_out_error` in °C; and `kept`, the share of observations with weight. They are
    always fitted by the paper's method; `compare_methods` scores the adaptive one. Without
    `held_out`, that error is NaN and its extra fits are spared.
    """
    base = replace(parameters or Parameters(), method="lowess")
    settings = [replace(base, order=order, harmonics=n) for order, n in MODELS.values()]
    names = pd.DataFrame(
        [(model, *pair) for model, pair in MODELS.items()], columns=["model", "order", "harmonics"]
    )
    return names.join(_score(time, sst, settings, resolution, progress, threads, held_out))


def sweep(
    time: TimesLike,
    sst: ArrayLike,
    name: str,
    parameters: Parameters | None = None,
    resolution: float | None = None,
    *,
    progress: Progress = quiet,
    threads: int | None = None,
) -> pd.DataFrame:
    """The same statistics over the paper's values of "outlier_factor" or of "bandwidth"."""
    if name not in _SWEEPS:
        raise InputError(f"A sweep is of {' or '.join(_SWEEPS)}, not {name!r}.")
    if name == "bandwidth" and parameters and parameters.method == "adaptive":
        raise InputError("The adaptive method has no bandwidth. Sweep outlier_factor instead.")
    settings = [replace(parameters or Parameters(), **{name: value}) for value in _SWEEPS[name]]
    return pd.DataFrame({name: _SWEEPS[name]}).join(
        _score(time, sst, settings, resolution, progress, threads)
    )


def average_models(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Average the tables of `compare_models` or `sweep` over the drifters that have every row.

    It adds `drifters`, and the variances and covariance of the two means.
    """
    complete = [table for table in tables if table.notna().all(axis=None)]
    if not complete:
        raise InputError(
            "No drifter could be fitted with every setting. Try one drifter at a time."
        )
    values = np.array([table[STATISTICS].to_numpy() for table in complete])
    count, departures = len(values), values - values.mean(axis=0)
    scale = 1 / (count * (count - 1)) if count > 1 else np.nan
    products = {"wrmse_variance": (0, 0), "root_variance": (1, 1), "covariance": (0, 1)}
    return complete[0].assign(
        **dict(zip(STATISTICS, values.mean(axis=0).T, strict=True)),
        drifters=count,
        **{
            name: scale * (departures[..., i] * departures[..., j]).sum(axis=0)
            for name, (i, j) in products.items()
        },
    )


def confidence_ellipse(row: Any) -> tuple[Floats, Floats]:
    """WRMSE and root median variance around the 95% region for one row of `average_models`.

    It is Hotelling's region, which needs three drifters; with fewer it has no points.
    """
    from scipy.stats import f  # Slow to import.

    if row.drifters < 3:
        return np.empty(0), np.empty(0)
    radius = np.sqrt(2 * (row.drifters - 1) / (row.drifters - 2) * f.ppf(0.95, 2, row.drifters - 2))
    spread, axes = np.linalg.eigh(
        [[row.wrmse_variance, row.covariance], [row.covariance, row.root_variance]]
    )
    angle = np.linspace(0, 2 * np.pi, 65)
    outline = radius * (axes * np.sqrt(spread.clip(0))) @ np.array([np.cos(angle), np.sin(angle)])
    return row.wrmse + outline[0], row.root_median_variance + outline[1]
