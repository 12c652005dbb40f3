"""One local fit, laid open. Its numbers come from the same kernel as the fit's."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sstcore._times import DAY, Floats, as_time
from sstcore.fitting import _kernel
from sstcore.fitting._fit import FitResult, smoother_of
from sstcore.fitting._flags import COLDEST, FEW_OBSERVATIONS, LARGE_DIURNAL_ERROR, WARMEST
from sstcore.fitting._parameters import MAX_BANDWIDTH
from sstcore.fitting._robust import robust_passes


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
    """

    estimate: xr.Dataset = field(repr=False)
    window: pd.DataFrame = field(repr=False)
    coefficients: dict[str, float]
    flags: dict[str, str]
    passes: pd.DataFrame = field(repr=False)

    def curve(self, offset: Floats) -> dict[str, Floats]:
        """The fitted `sst`, and its parts `sst1` and `sst2`, at offsets in days."""
        values, terms = list(self.coefficients.values()), self.estimate.order + 1
        steady = np.polyval(values[:terms][::-1], offset)
        angles = 2 * np.pi * np.outer(offset, self.estimate.harmonic.values)
        daily = np.cos(angles) @ values[terms::2] + np.sin(angles) @ values[terms + 1 :: 2]
        return {"sst": steady + daily, "sst1": steady, "sst2": daily}


def explain(result: FitResult, time: Any) -> Explanation:
    """Open the local fit at any one time."""
    moment, parameters, smoother = as_time(time), result.parameters, smoother_of(result)
    estimate = result.at(moment).isel(time=0)
    robust = result.observed.weight.values.copy()
    solution = smoother.solutions(robust, np.array([moment]))[_kernel.COEFFICIENTS :, 0]
    names = [f"c{power}" for power in range(parameters.order + 1)]
    names += [f"{letter}{n + 1}" for n in range(parameters.harmonics) for letter in "αβ"]

    bandwidth = np.nan_to_num(estimate.bandwidth.item(), nan=MAX_BANDWIDTH)
    offset = (smoother.time - moment) / DAY
    inside = np.abs(offset) < bandwidth
    kernel = tricube(offset[inside] / bandwidth)
    window = {"time": smoother.time, "offset": offset, "sst": smoother.sst, "robust": robust}
    table = pd.DataFrame({name: values[inside] for name, values in window.items()})
    table = table.assign(kernel=kernel, weight=kernel * robust[inside])

    rows, here = [], np.flatnonzero(smoother.time == moment)
    if len(here):
        at = here[robust[here].argmin()]
        rows = [
            (each.residual[at], each.limit[at], each.weight[at]) for each in robust_passes(smoother)
        ]
    passes = pd.DataFrame(
        rows, pd.RangeIndex(1, len(rows) + 1, name="pass"), ["residual", "limit", "weight"]
    )
    usable = int((table.weight > 0).sum())
    flags = {
        f"flg_{part}": _flag_reason(estimate, part, usable, len(names))
        for part in ("sst", "sst1", "sst2")
    }
    return Explanation(
        estimate, table, dict(zip(names, solution.tolist(), strict=True)), flags, passes
    )


def tricube(reach: Floats) -> Floats:
    """The kernel weight at a distance from the window's centre, in bandwidths."""
    return np.maximum(1 - np.abs(reach) ** 3, 0) ** 3


def _flag_reason(estimate: xr.Dataset, part: str, usable: int, needed: int) -> str:
    flag, value, error = (estimate[prefix + part].item() for prefix in ("flg_", "", "err_"))
    count = estimate.n_obs.item()
    if flag == 0:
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
