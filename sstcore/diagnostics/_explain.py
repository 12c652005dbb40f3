"""One local fit, laid open. Its numbers come from the same kernel as the fit's."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from sstcore.basics import DAY, Floats, TimeLike, as_time
from sstcore.diagnostics._soundness import doubt_sentences
from sstcore.fitting import FitResult, checker_of, estimator_of
from sstcore.fitting.adaptive import AdaptiveFit
from sstcore.fitting.estimates import (
    COLDEST,
    FEW_OBSERVATIONS,
    LARGE_DIURNAL_ERROR,
    MAX_BANDWIDTH,
    WARMEST,
)
from sstcore.fitting.lowess import LowessFit, robust_passes


@dataclass(frozen=True, eq=False)
class Explanation:
    """Why the estimate at one time is what it is.

    Attributes:
        estimate: Every variable of the fit at that time.
        window: The observations within the bandwidth used, with `offset` in days, `sst`, their
            `kernel` and `robust` weights, and the product of the two, `weight`.
        coefficients: c0, c1, … in °C/dayᵖ, then α1, β1, α2, … in °C.
        flags: For each flag, a sentence on why it has its value.
        passes: If an observation has this very time: its `residual`, the `limit` D·M and its
            `weight` in each robust pass. Otherwise empty.
        doubts: A sentence on each reason to doubt the estimate.
        reach: The window's half-width in days.

    For the adaptive method, the window reaches a day either side, or 2 days in a gap. A reading's
    `weight` is how far the total moves for a degree in that reading, and `kernel` is its size
    against the largest. The coefficients are the non-diurnal value, its tendency and the harmonics
    at that time, and only the last pass is given.
    """

    estimate: xr.Dataset = field(repr=False)
    window: pd.DataFrame = field(repr=False)
    coefficients: dict[str, float]
    flags: dict[str, str]
    passes: pd.DataFrame = field(repr=False)
    doubts: tuple[str, ...] = ()
    reach: float = MAX_BANDWIDTH
    _adaptive: AdaptiveFit | None = field(default=None, repr=False, kw_only=True)

    def curve(self, offset: Floats) -> dict[str, Floats]:
        """The fitted `sst`, and its parts `sst1` and `sst2`, at offsets in days."""
        if self._adaptive:
            steps = np.rint(np.asarray(offset) * 86_400e6).astype("timedelta64[us]")
            times, places = np.unique(self.estimate.time.values + steps, return_inverse=True)
            found = self._adaptive.variables(times)
            return {part: found[part][places] for part in ("sst", "sst1", "sst2")}
        values, terms = list(self.coefficients.values()), self.estimate.order + 1
        steady = np.polyval(values[:terms][::-1], offset)
        angles = 2 * np.pi * np.outer(offset, self.estimate.harmonic.values)
        daily = np.cos(angles) @ values[terms::2] + np.sin(angles) @ values[terms + 1 :: 2]
        return {"sst": steady + daily, "sst1": steady, "sst2": daily}


def explain(result: FitResult, time: TimeLike) -> Explanation:
    """Open the local fit at any one time."""
    moment, estimator = as_time(time), estimator_of(result)
    estimate = result.at(moment).isel(time=0)
    adaptive = estimator if isinstance(estimator, AdaptiveFit) else None
    offset, robust = (estimator.time - moment) / DAY, estimator.weight
    here = np.flatnonzero(estimator.time == moment)
    row = here[robust[here].argmin()] if len(here) else None
    if isinstance(estimator, AdaptiveFit):
        opened = _open_adaptive(estimator, estimate, offset, row)
    else:
        opened = _open_lowess(estimator, estimate, offset, row)
    names = [f"c{power}" for power in range(len(opened.coefficients) - 2 * estimate.harmonics)]
    names += [f"{letter}{n + 1}" for n in range(estimate.harmonics) for letter in "αβ"]
    columns = {"time": estimator.time, "offset": offset, "sst": estimator.sst, "robust": robust}
    columns |= {"kernel": opened.kernel, "weight": opened.weight}
    inside = np.abs(offset) < opened.reach
    window = pd.DataFrame({name: values[inside] for name, values in columns.items()})
    numbers = pd.RangeIndex(1, len(opened.passes) + 1, name="pass")
    usable = int((window.weight > 0).sum())
    flags = {
        f"flg_{part}": _flag_reason(estimate, part, usable, len(names))
        for part in ("sst", "sst1", "sst2")
    }
    return Explanation(
        estimate,
        window,
        dict(zip(names, opened.coefficients, strict=True)),
        flags,
        pd.DataFrame(opened.passes, numbers, ["residual", "limit", "weight"]),
        tuple(doubt_sentences(estimate, checker_of(result).evidence(np.array([moment])))),
        float(opened.reach),
        _adaptive=adaptive,
    )


class _Opened(NamedTuple):
    """One method's account of an estimate. `kernel` and `weight` cover the whole record."""

    reach: float
    kernel: Floats
    weight: Floats
    coefficients: list[float]
    passes: list[tuple[Any, Any, Any]]


def _open_lowess(fit: LowessFit, estimate: xr.Dataset, offset: Floats, row: int | None) -> _Opened:
    bandwidth = np.nan_to_num(estimate["bandwidth"].item(), nan=MAX_BANDWIDTH)
    kernel = tricube(offset / bandwidth)
    passes = robust_passes(fit.smoother) if row is not None else ()
    return _Opened(
        bandwidth,
        kernel,
        kernel * fit.weight,
        fit.coefficients(estimate.time.values[None])[:, 0].tolist(),
        [(each.residual[row], each.limit[row], each.weight[row]) for each in passes],
    )


def _open_adaptive(
    fit: AdaptiveFit, estimate: xr.Dataset, offset: Floats, row: int | None
) -> _Opened:
    influence = fit.influence(estimate.time.values[()])
    phasors = estimate.amplitude.values * np.exp(-1j * estimate.phase.values)
    miss, limit = fit.verdicts
    judged = row is not None and fit.parameters.iterations
    return _Opened(
        1.0 if (np.abs(offset) < 0.5).any() else MAX_BANDWIDTH,
        np.abs(influence) / max(np.abs(influence).max(), 1e-30),
        influence,
        [estimate.sst1.item(), estimate.tendency.item(), *phasors.view(float).tolist()],
        [(miss[row], limit[row], fit.weight[row])] if judged else [],
    )


def tricube(reach: Floats) -> Floats:
    """The kernel weight at a distance from the window's centre, in bandwidths."""
    return np.maximum(1 - np.abs(reach) ** 3, 0) ** 3


def _flag_reason(estimate: xr.Dataset, part: str, usable: int, needed: int) -> str:
    flag, value, error = (estimate[prefix + part].item() for prefix in ("flg_", "", "err_"))
    count = estimate.n_obs.item()
    if flag == 0:
        if estimate.method == "adaptive":
            return "No observation with weight lies within 2 days."
        if usable < needed:
            return (
                f"Within 2 days, {usable} observations have weight, and the model needs {needed}."
            )
        return (
            f"No window under 2 days has its observations spread well enough to fix {needed} "
            "coefficients."
        )
    if flag == 1:
        if count == needed or estimate.dof <= 0:
            return (
                f"{count} observations fix {needed} coefficients exactly, leaving none for an "
                "error."
            )
        return (
            "The curve passes through every observation, so there is no scatter to give an error."
        )
    if part != "sst2":
        place = {
            2: "lies wholly outside",
            3: "is outside, but its interval reaches into,",
            4: "is inside, but its interval reaches out of,",
            5: "lies wholly inside",
        }[flag]
        return (
            f"{value:.3f} ± {error:.3f} °C {place} the possible range, {COLDEST:g} to {WARMEST:g} "
            "°C."
        )
    size = f"The anomaly, {value:+.3f} °C,"
    if flag == 2:
        return f"{size} is no larger than its error, {error:.3f} °C."
    if flag == 3:
        return (
            f"{size} exceeds its error, but that is {error:.2f} °C, not under "
            f"{LARGE_DIURNAL_ERROR:g}."
        )
    enough = "over" if flag == 5 else "but that is not over"
    return (
        f"{size} exceeds its error, {error:.3f} °C, from {count} observations, {enough} "
        f"{FEW_OBSERVATIONS}."
    )
