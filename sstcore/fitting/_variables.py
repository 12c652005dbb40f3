"""Name the kernel's output: estimates, errors and flags as a labelled dataset."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from sstcore._times import Floats, Times
from sstcore.fitting import _kernel as rows
from sstcore.fitting._flags import (
    DIURNAL_FLAG_MEANINGS,
    RANGE_FLAG_MEANINGS,
    diurnal_flags,
    range_flags,
)
from sstcore.fitting._parameters import Parameters
from sstcore.fitting._uncertainty import residual_variance


def _measure(long_name: str, units: str = "degree_Celsius") -> dict[str, Any]:
    return {"long_name": long_name, "units": units}


def _flag(subject: str, meanings: tuple[str, ...]) -> dict[str, Any]:
    return _measure(f"quality flag of {subject}", "1") | {
        "flag_values": np.arange(6, dtype=np.int8),
        "flag_meanings": " ".join(meaning.replace(" ", "_") for meaning in meanings),
    }


ATTRIBUTES = {
    "sst": _measure("total sea surface temperature"),
    "sst1": _measure("non-diurnal sea surface temperature"),
    "sst2": _measure("diurnal sea surface temperature anomaly"),
    "err_sst": _measure("standard error of total SST"),
    "err_sst1": _measure("standard error of non-diurnal SST"),
    "err_sst2": _measure("standard error of diurnal anomaly"),
    "flg_sst": _flag("total SST", RANGE_FLAG_MEANINGS),
    "flg_sst1": _flag("non-diurnal SST", RANGE_FLAG_MEANINGS),
    "flg_sst2": _flag("diurnal anomaly", DIURNAL_FLAG_MEANINGS),
    "tendency": _measure("non-diurnal tendency", "K day-1"),
    "amplitude": _measure("amplitude of daily harmonic"),
    "phase": _measure("phase of daily harmonic at the time of the estimate", "radian"),
    "n_obs": _measure("observations with weight in the window", "1"),
    "bandwidth": _measure("half-width of the window used", "day"),
    "dof": _measure("effective degrees of freedom", "1"),
    "residual_variance": _measure("variance of the local residuals", "K2"),
    "error_variance": _measure("residual variance plus quantisation variance", "K2"),
    "observation": _measure("observed sea surface temperature"),
    "residual": _measure("observation minus total SST"),
    "weight": _measure("robust weight", "1"),
    "outlier": _measure("rejected for the size of its residual", "1"),
}


def name_solutions(solutions: Floats, parameters: Parameters, resolution: float) -> dict[str, Any]:
    """Derive every per-estimate variable from the kernel's rows."""
    coefficients = solutions[rows.COEFFICIENTS :]
    alpha, beta = coefficients[parameters.order + 1 :: 2], coefficients[parameters.order + 2 :: 2]
    sst1, n_obs, dof = coefficients[0].copy(), solutions[rows.N_OBS], solutions[rows.DOF].copy()
    # With no harmonics the sum is 0, which must still be missing where there is no estimate.
    sst2 = alpha.sum(axis=0) + 0 * sst1
    sst = sst1 + sst2
    variance = residual_variance(solutions[rows.SQUARES], dof, n_obs, parameters.coefficients)
    error_variance = variance + resolution**2 / 12
    gains = np.maximum(solutions[rows.GAIN : rows.GAIN2 + 1], 0)
    error, error1, error2 = np.sqrt(error_variance * gains)
    return {
        "sst": sst,
        "sst1": sst1,
        "sst2": sst2,
        "err_sst": error,
        "err_sst1": error1,
        "err_sst2": error2,
        "flg_sst": range_flags(sst, error),
        "flg_sst1": range_flags(sst1, error1),
        "flg_sst2": diurnal_flags(sst2, error2, n_obs),
        "tendency": coefficients[1].copy() if parameters.order else np.full(len(sst), np.nan),
        "amplitude": np.sqrt(alpha**2 + beta**2).T,
        "phase": np.arctan2(-beta, alpha).T,
        "n_obs": np.fmax(n_obs, 0).astype(np.int32),
        "bandwidth": solutions[rows.BANDWIDTH].copy(),
        "dof": dof,
        "residual_variance": variance,
        "error_variance": error_variance,
    }


def as_dataset(
    time: Times, variables: dict[str, Any], parameters: Parameters, resolution: float
) -> xr.Dataset:
    dimensions = ("time", "harmonic")
    return xr.Dataset(
        {
            name: xr.Variable(dimensions[: values.ndim], values, ATTRIBUTES[name], fastpath=True)
            for name, values in variables.items()
        },
        coords={
            "time": ("time", time, {"long_name": "time, UTC"}),
            "harmonic": (
                "harmonic",
                np.arange(1, parameters.harmonics + 1),
                _measure("cycles per day", "day-1"),
            ),
        },
        attrs=asdict(parameters) | {"resolution": resolution},
    )
