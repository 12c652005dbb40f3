"""`fit` and its result."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from sstcore._errors import InputError
from sstcore._times import Floats, as_times
from sstcore.fitting._hours import hours_of
from sstcore.fitting._parameters import Parameters
from sstcore.fitting._robust import final_pass
from sstcore.fitting._series import clean_series
from sstcore.fitting._smoother import Smoother, warm_up
from sstcore.fitting._statistics import weighted_median, weighted_rms
from sstcore.fitting._threads import checked_threads
from sstcore.fitting._uncertainty import checked_resolution, estimate_resolution
from sstcore.fitting._variables import as_dataset, name_solutions

_MOSTLY_EXACT = (
    "Over half of the residuals are zero, as when a sensor is stuck. "
    "The outlier scale was taken from the others."
)


@dataclass(frozen=True, eq=False)
class FitResult:
    """What `fit` returns. Temperatures are in °C and times in UTC.

    Attributes:
        hourly: Level 3, the estimates at each top of the hour.
        observed: Level 2, the same at the observations' times, with `observation`, `residual`,
            `weight` and `outlier`.
        parameters: The settings used.
        resolution: The sensor's resolution, as given or estimated.
        wrmse: The root mean square of the residuals, weighted by the robust weights.
        root_median_variance: The root of the weighted median of the error variance.
        notes: Sentences on anything unusual that the fit met.
    """

    hourly: xr.Dataset = field(repr=False)
    observed: xr.Dataset = field(repr=False)
    parameters: Parameters
    resolution: float
    wrmse: float
    root_median_variance: float
    notes: tuple[str, ...]

    def at(self, times: Any) -> xr.Dataset:
        """Estimate at any times, in the order given, with this fit's robust weights."""
        targets = as_times(times)
        if np.isnat(targets).any():
            raise InputError("A time to estimate at is missing (NaT). Leave it out.")
        order = np.argsort(targets)
        smoother = smoother_of(self)
        solutions = smoother.solutions(self.observed.weight.values.copy(), targets[order])
        variables = name_solutions(solutions[:, order.argsort()], self.parameters, self.resolution)
        return as_dataset(targets, variables, self.parameters, self.resolution)


def smoother_of(result: FitResult) -> Smoother:
    observed = result.observed
    return prepare(observed.time.values, observed.observation.values, result.parameters, None)


def prepare(time: Any, sst: Any, parameters: Parameters | None, threads: int | None) -> Smoother:
    """Check the caller's arguments and make the record ready for the kernel."""
    if parameters is None:
        parameters = Parameters()
    if not isinstance(parameters, Parameters):
        raise InputError(f"Give the settings as sstcore.Parameters(...), not {parameters!r}.")
    times, values = clean_series(time, sst)
    warm_up()
    return Smoother(times, values, parameters, checked_threads(threads))


def fit(
    time: Any,
    sst: Any,
    parameters: Parameters | None = None,
    resolution: float | None = None,
    *,
    threads: int | None = None,
) -> FitResult:
    """Estimate SST hourly, and at each observation, by robust local regression.

    Around each time t, with z = tᵢ - t in days, weighted least squares fits

        s(z) = Σₚ cₚ zᵖ + Σₙ (αₙ cos 2πnz + βₙ sin 2πnz).

    The non-diurnal SST is c₀, the diurnal anomaly is Σ αₙ, and the total is their sum.

    Args:
        time: Dates in any order. Those with no zone are taken as UTC.
        sst: Temperatures in °C. Missing and masked values are dropped.
        parameters: The model; the paper's by default.
        resolution: The sensor's step in °C; estimated from the data by default.
        threads: The most threads to use; all cores by default. It never changes the result.

    >>> time = np.datetime64("2021-03-01") + np.arange(96) * np.timedelta64(1, "h")
    >>> sst = 18 + 0.5 * np.cos(2 * np.pi * np.arange(96) / 24)
    >>> midnight = fit(time, sst).hourly.sel(time="2021-03-03T00:00")
    >>> print(f"{midnight.sst1:.2f} + {midnight.sst2:.2f}")
    18.00 + 0.50
    """
    smoother = prepare(time, sst, parameters, threads)
    settings, count = smoother.parameters, len(smoother.sst)
    step = checked_resolution(
        estimate_resolution(smoother.sst) if resolution is None else resolution
    )
    last = final_pass(smoother)
    weight: Floats = last.weight if last else np.ones(count)

    observed = name_solutions(smoother.solutions(weight), settings, step)
    observed |= {
        "observation": smoother.sst,
        "residual": smoother.sst - observed["sst"],
        "weight": weight,
        "outlier": last.outlier if last else np.zeros(count, bool),
    }
    hours, gap_note = hours_of(smoother.time)
    hourly = name_solutions(smoother.solutions(weight, hours), settings, step)
    notes = (
        _MOSTLY_EXACT if last and last.mostly_exact else None,
        _no_estimates(settings) if not observed["flg_sst"].any() else None,
        gap_note,
    )
    return FitResult(
        hourly=as_dataset(hours, hourly, settings, step),
        observed=as_dataset(smoother.time, observed, settings, step),
        parameters=settings,
        resolution=step,
        wrmse=weighted_rms(observed["residual"], weight),
        root_median_variance=float(np.sqrt(weighted_median(observed["error_variance"], weight))),
        notes=tuple(note for note in notes if note),
    )


def _no_estimates(parameters: Parameters) -> str:
    return (
        "No estimate could be made: no window under 2 days has observations enough, spread through "
        f"the day, to fix {parameters.coefficients} coefficients. Try fewer harmonics or a lower "
        "order."
    )
