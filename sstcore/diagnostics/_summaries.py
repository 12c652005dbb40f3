"""Summaries of one record and its fit."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sstcore.basics import HOUR, Drifter, Floats, Mask, Times, km_between, plural
from sstcore.fitting import FitResult
from sstcore.fitting.estimates import sound

ERRORS = ["sigma1", "sigma", "err_sst1", "err_sst2", "err_sst"]
# Level-3 medians over 24,597 drifters, °C, from Elipot et al. (2022).
PAPER_MEDIANS = pd.DataFrame(
    {
        "paper, all": [0.031, 0.036, 0.007, 0.018, 0.019],
        "paper, drogued": [0.025, 0.030, 0.006, 0.015, 0.016],
        "paper, undrogued": [0.036, 0.040, 0.007, 0.020, 0.022],
    },
    ERRORS,
)


@dataclass(frozen=True, eq=False)
class ResidualShape:
    """The residuals that have weight, in units of σ, and the curves to hold them against.

    Attributes:
        within: The share of them within 1 and within 1.96 of their own standard deviations of
            their mean, as in the paper; a Gaussian has 0.68 and 0.95.
        t_dof: The degrees of freedom of the Student's t that fits them best.
        density: On `residual`, the density `observed`, the fitted `gaussian` and that `student` t.
    """

    within: dict[float, float]
    t_dof: float
    density: pd.DataFrame = field(repr=False)


def scaled_residuals(result: FitResult) -> Floats:
    """Those that have weight, in units of σ."""
    observed = result.observed
    with np.errstate(invalid="ignore", divide="ignore"):
        scaled: Floats = observed.residual.values / np.sqrt(observed.error_variance.values)
    return scaled[np.isfinite(scaled) & (observed.weight.values > 0)]


def residual_shape(result: FitResult) -> ResidualShape | None:
    """None if under ten residuals have an error to be measured in."""
    from scipy import stats  # Slow to import.

    scaled = scaled_residuals(result)
    if len(scaled) < 10 or not np.ptp(scaled):
        return None
    mean, spread = scaled.mean(), scaled.std(ddof=1)
    dof, _, scale = stats.t.fit(scaled[:: 1 + len(scaled) // 20_000], 5, floc=0, scale=0.7)
    counts, edges = np.histogram(scaled, np.linspace(-4, 4, 65))
    x = (edges[1:] + edges[:-1]) / 2
    density = {"residual": x, "observed": counts / len(scaled) / np.diff(edges)}
    density |= {
        "gaussian": stats.norm.pdf(x, mean, spread),
        "student": stats.t.pdf(x, dof, scale=scale),
    }
    within = {limit: float(np.mean(np.abs(scaled - mean) <= limit * spread)) for limit in (1, 1.96)}
    return ResidualShape(within, float(dof), pd.DataFrame(density))


def sampling_intervals(time: Times) -> Floats:
    """Hours between consecutive observations."""
    return np.diff(time) / HOUR


def temperature_steps(sst: Floats) -> "pd.Series[int]":
    """How often each size of step, to 0.001 °C, comes between consecutive observations."""
    return pd.Series(np.round(np.abs(np.diff(sst)), 3)).value_counts().sort_index()


def flag_counts(result: FitResult) -> pd.DataFrame:
    """Hourly estimates by flag (rows 0 to 5) and part (columns)."""
    parts = ("sst", "sst1", "sst2")
    return pd.DataFrame(
        {part: np.bincount(result.hourly[f"flg_{part}"], minlength=6) for part in parts}
    )


def error_columns(hourly: xr.Dataset) -> dict[str, Floats]:
    sigmas = {"sigma1": hourly.residual_variance.values, "sigma": hourly.error_variance.values}
    return {
        name: np.sqrt(sigmas[name]) if name in sigmas else hourly[name].values for name in ERRORS
    }


def drogue_states(drifter: Drifter, time: Times) -> dict[str, Mask]:
    """Which times are "drogued" and which "undrogued", or nothing if that is unknown."""
    if not drifter.drogue_known:
        return {}
    lost = np.zeros(len(time), bool) if drifter.drogue_lost is None else time >= drifter.drogue_lost
    return {"drogued": ~lost, "undrogued": lost}


def median_errors(drifter: Drifter, result: FitResult) -> pd.DataFrame:
    """This drifter's median hourly errors in °C, beside the paper's global ones."""
    errors = pd.DataFrame(error_columns(result.hourly))
    states = drogue_states(drifter, result.hourly.time.values)
    own = {"this drifter": errors.median()}
    own |= {name: errors[rows].median() for name, rows in states.items() if rows.any()}
    return pd.DataFrame(own).join(PAPER_MEDIANS)


def covers_truth(estimates: xr.Dataset, truth: xr.Dataset, band: float = 1.96) -> Any:
    """1 where total ± `band` errors holds a simulation's truth, 0 where not, NaN with no error."""
    error = estimates.err_sst.values
    held = np.abs(estimates.sst.values - truth.sst.values) <= band * error
    return np.where(np.isnan(error), np.nan, held)


def describe_pair(result: FitResult, other: FitResult) -> str:
    """How one drifter's sound totals differ from another's, for fits that know their drifters."""
    ours, theirs = (each.hourly.sst[sound(each.hourly)] for each in (result, other))
    difference = ours - theirs
    if not difference.size:
        return "they share no hour with a sound estimate"
    time, values = difference.time.values, difference.values
    words = (
        f"{np.median(values):+.3f} °C in the median of {plural(len(time), 'shared hour')}, "
        f"RMS {np.sqrt(np.mean(values**2)):.3f} °C"
    )
    if result.drifter is None or other.drifter is None:
        return words
    km = km_between(*result.drifter.position_at(time), *other.drifter.position_at(time))
    return words if np.isnan(km).all() else f"{words}, typically {np.nanmedian(km):,.0f} km apart"
