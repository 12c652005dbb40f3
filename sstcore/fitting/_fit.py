"""`fit` and its result."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sstcore.basics import (
    HOUR,
    Drifter,
    Floats,
    InputError,
    Summarised,
    TimeLike,
    Times,
    TimesLike,
    Window,
    as_times,
    clean_series,
    covered,
    format_time,
)
from sstcore.fitting._daily import daily_values
from sstcore.fitting._hours import hours_of
from sstcore.fitting._notes import (
    FAILING_SHARE,
    failure_note,
    nearest_working_settings,
    unsampled_note,
)
from sstcore.fitting._statistics import weighted_median, weighted_rms
from sstcore.fitting.adaptive import AdaptiveFit
from sstcore.fitting.compiling import announced
from sstcore.fitting.estimates import (
    METHODS,
    DoubtChecker,
    Parameters,
    Variables,
    as_dataset,
    checked_resolution,
    checked_threads,
    distinct_rows,
    estimate_resolution,
    side_by_side,
)
from sstcore.fitting.lowess import LowessFit

if TYPE_CHECKING:
    import holoviews as hv

Estimator = LowessFit | AdaptiveFit


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Summarised):
    """What `fit` returns. Temperatures are in °C and times in UTC.

    Attributes:
        hourly: Level 3, the estimates at each top of the hour. Those whose `doubt` is not 0 may be
            far off, whatever their flags.
        observed: Level 2, the same at the observations' times, with `observation`, `residual`,
            `weight` and `outlier`.
        parameters: The settings used.
        resolution: The sensor's resolution, as given or estimated.
        wrmse: The root mean square of the residuals, weighted by the robust weights.
        root_median_variance: The root of the weighted median of the error variance.
        notes: Sentences on anything unusual that the fit met.
        drifter: The record, if this came from `Drifter.fit`.
        alternatives: If most observations have no estimate, settings that give them one.
    """

    hourly: xr.Dataset = field(repr=False)
    observed: xr.Dataset = field(repr=False)
    parameters: Parameters
    resolution: float
    wrmse: float
    root_median_variance: float
    notes: tuple[str, ...]
    drifter: Drifter | None = field(default=None, kw_only=True)
    alternatives: tuple[Parameters, ...] = field(default=(), kw_only=True)
    # Lowess needs only the weights to estimate again, but the adaptive method has learnt more.
    _adaptive: AdaptiveFit | None = field(default=None, repr=False, kw_only=True)
    _witnesses: DoubtChecker | None = field(default=None, repr=False, kw_only=True)
    _withheld: tuple[Window, ...] = field(default=(), repr=False, kw_only=True)

    @cached_property
    def daily(self) -> xr.Dataset:
        """Values for each local solar day, or for each UTC day if the record has no position.

        They come from the sound hours: those with flag 4 or 5 and no doubt. A day with under 20
        of them has only its `hours`. The positions are known to a result of `Drifter.fit`, but not
        to one of `sstcore.fit`.

        Returns
        -------
        xarray.Dataset
            Along `day`, with the UTC `time` of each day's middle:

            - `sst`, `err_sst`: the mean SST and its standard error, in °C.
            - `sst_predawn`, `err_sst_predawn`: the same from 04:00 to 06:00 local solar time. With
              no position, it is for the two hours in which the record is usually coolest.
            - `diurnal_range`: the greatest hourly diurnal anomaly less the least, in °C.
            - `peak_hour`: the time of day of that greatest, in hours.
            - `latitude`, `longitude`: the mean position, in degrees.
            - `hours`: the number of sound hours.

        Examples
        --------
        >>> import sstcore
        >>> daily = sstcore.simulate(1).drifter.fit().daily
        >>> daily.attrs["predawn"]
        '04:00 to 06:00 local solar time'
        """
        return daily_values(self.drifter, self.hourly, estimator_of(self))

    def plot(
        self, start: TimeLike | None = None, end: TimeLike | None = None, **options: Any
    ) -> Any:
        """The plots of `save_figure`, which lists the options, as a Matplotlib figure."""
        # Imported here, since plotting imports this class.
        from sstcore.fit_plots import make_figure

        drifter = self.drifter or Drifter.from_arrays("", *_record_of(self))
        return make_figure(drifter, self, start, end, **options)

    def to_holoviews(
        self, plot: str = "sst", *, band: float = 2, label: str = "", colour: str | None = None
    ) -> "hv.Overlay | hv.Layout":
        """Make HoloViews elements of the fit, to zoom, hover over, overlay and restyle.

        They are styled for the Bokeh backend. A notebook need not call `hv.extension` first, and
        its current backend is left as it is.

        Parameters
        ----------
        plot
            "sst" for the observations, the outliers, and total and non-diurnal SST with their
            bands; "anomaly" for the diurnal anomaly; "errors" for the standard errors, σ and σ₁;
            or "all" for those three on one time axis. Doubtful hours are shaded in the first two.
        band
            The bands' half-width in standard errors, or 0 for no bands.
        label
            Goes before each entry of the legend, to tell this fit from another on the same plot.
        colour
            One colour for the whole fit, for the same purpose. Lines then differ by their dashes.

        Returns
        -------
        holoviews.Overlay or holoviews.Layout
            A Layout for "all". Estimates are named as in `hourly`, and are in °C. Times are
            datetime64, in UTC.

        Examples
        --------
        >>> import sstcore
        >>> drifter = sstcore.simulate().drifter
        >>> usual = drifter.fit().to_holoviews()
        >>> usual.Curve.Total.dimensions(label="name")
        ['time', 'sst', 'err_sst', 'flg_sst', 'doubt']
        >>> adaptive = drifter.fit(sstcore.Parameters(method="adaptive"))
        >>> both = usual * adaptive.to_holoviews(label="adaptive", colour="black")
        """
        from sstcore.charts import fit_to_holoviews

        drifter = self.drifter or Drifter.from_arrays("", *_record_of(self))
        return fit_to_holoviews(drifter, self, plot, band, label, colour)

    def _summary(self) -> tuple[str, dict[str, str]]:
        time, hourly = self.observed.time.values, self.hourly
        estimated, doubtful = (np.count_nonzero(hourly[name]) for name in ("flg_sst", "doubt"))
        facts = {
            "model": str(self.parameters),
            "time": f"{format_time(time[0])} to {format_time(time[-1])} UTC",
            "observed": f"{len(time):,}, with {int(self.observed.outlier.sum()):,} outliers",
            "hourly": f"{estimated:,} of {hourly.sizes['time']:,} estimated, {doubtful:,} doubtful",
            "fit": f"WRMSE {self.wrmse:.3f} °C, resolution {self.resolution:g} °C",
        }
        facts |= {"notes": " ".join(self.notes)} if self.notes else {}
        return f"FitResult of drifter {self.drifter.id}" if self.drifter else "FitResult", facts

    def at(self, times: TimesLike) -> xr.Dataset:
        """Estimate at any times, in the order given, with this fit's robust weights."""
        targets = as_times(times)
        if np.isnat(targets).any():
            raise InputError("A time to estimate at is missing (NaT). Leave it out.")
        order, estimator = np.argsort(targets), estimator_of(self)
        variables = estimator.variables(targets[order])
        variables["doubt"] = checker_of(self).doubt(targets[order], variables)
        places = order.argsort()
        variables = {name: values[places] for name, values in variables.items()}
        estimates = as_dataset(targets, variables, self.parameters, self.resolution)
        return blanked(estimates, self._withheld)


def withhold(result: FitResult, windows: Sequence[Window]) -> FitResult:
    """The same result with no estimate inside the windows, which hold no observation."""
    return replace(result, hourly=blanked(result.hourly, windows), _withheld=tuple(windows))


def blanked(estimates: xr.Dataset, windows: Sequence[Window]) -> xr.Dataset:
    if not windows:
        return estimates
    inside, copy = covered(estimates.time.values, windows), estimates.copy(deep=True)
    for name in copy.data_vars:
        values = copy.variables[name].values
        values[inside] = np.nan if values.dtype.kind == "f" else 0
    return copy


def _record_of(result: FitResult) -> tuple[Times, Floats]:
    return result.observed.time.values, result.observed.observation.values


def estimator_of(result: FitResult) -> Estimator:
    _load(result.parameters.method)
    settings = (*_record_of(result), result.parameters, result.resolution)
    if result.parameters.method == "adaptive":
        return result._adaptive or AdaptiveFit(*settings)
    return LowessFit(*settings, checked_threads(None), result.observed.weight.values.copy())


def checker_of(result: FitResult) -> DoubtChecker:
    return result._witnesses or DoubtChecker(*_record_of(result), result.observed.weight.values)


def estimator_for(
    time: TimesLike,
    sst: ArrayLike,
    parameters: Parameters | None,
    resolution: float | None,
    threads: int | None,
) -> Estimator:
    """Check the caller's arguments, and find the record's robust weights by the method chosen."""
    if parameters is None:
        parameters = Parameters()
    if not isinstance(parameters, Parameters):
        raise InputError(f"Give the settings as sstcore.Parameters(...), not {parameters!r}.")
    times, values = clean_series(time, sst)
    if resolution is None:
        resolution = estimate_resolution(values[distinct_rows(times, values)[0]])
    step = checked_resolution(resolution)
    cores = checked_threads(threads)
    _load(parameters.method)
    if parameters.method == "adaptive":
        return AdaptiveFit(times, values, parameters, step)
    return LowessFit(times, values, parameters, step, cores)


def warm_up() -> None:
    """Load the compiled fits, compiling them first if this computer has not yet done so."""
    for method in METHODS:
        _load(method)


@announced
def _load(method: str) -> None:
    time = np.datetime64("2000-01-01", "us") + np.arange(2) * HOUR
    settings = (time, np.arange(2.0), Parameters(method=method), 0.0)
    estimator = AdaptiveFit(*settings) if method == "adaptive" else LowessFit(*settings, 1)
    DoubtChecker(time, estimator.sst, estimator.weight).doubt(time, estimator.variables())


def fit(
    time: TimesLike,
    sst: ArrayLike,
    parameters: Parameters | None = None,
    resolution: float | None = None,
    *,
    threads: int | None = None,
) -> FitResult:
    """Estimate SST hourly, and at each observation, by robust local regression.

    Around each time t, with z = tᵢ - t in days, weighted least squares fits

        s(z) = Σₚ cₚ zᵖ + Σₙ (αₙ cos 2πnz + βₙ sin 2πnz).

    The non-diurnal SST is c₀, the diurnal anomaly is Σ αₙ, and the total is their sum.
    `Parameters(method="adaptive")` gives the same variables from a state-space smoother instead.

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
    estimator = estimator_for(time, sst, parameters, resolution, threads)
    settings, step, weight = estimator.parameters, estimator.resolution, estimator.weight
    checker = DoubtChecker(estimator.time, estimator.sst, weight)
    hours, gap_note = hours_of(estimator.time)

    def level_2() -> tuple[xr.Dataset, float, float]:
        found: Variables = estimator.variables()
        found |= {
            "observation": estimator.sst,
            "residual": estimator.sst - found["sst"],
            "weight": weight,
            "outlier": estimator.outlier,
            "doubt": checker.doubt(estimator.time, found),
        }
        return as_dataset(estimator.time, found, settings, step), *fit_statistics(estimator, found)

    level_3 = partial(hourly_estimates, estimator, checker, hours)
    # Side by side, the work around the kernel is shared too.
    smoother = estimator.smoother if isinstance(estimator, LowessFit) else None
    if smoother and smoother.threads > 1:
        smoother.threads //= 2
        at_observations, hourly = side_by_side(level_2, level_3)
    else:
        at_observations, hourly = level_2(), level_3()
    observed, wrmse, root_variance = at_observations
    notes = [estimator.note, unsampled_note(hourly), gap_note]
    alternatives: list[Parameters] = []
    share_estimated = float(np.mean(observed.variables["flg_sst"].values > 0))
    if share_estimated < FAILING_SHARE and settings.method == "lowess":
        working = nearest_working_settings(estimator.time, estimator.sst, settings)
        notes.insert(1, failure_note(settings, share_estimated, working))
        alternatives = [*filter(None, [working]), settings.second_opinion()]
    return FitResult(
        hourly=hourly,
        observed=observed,
        parameters=settings,
        resolution=step,
        wrmse=wrmse,
        root_median_variance=root_variance,
        notes=tuple(note for note in notes if note),
        alternatives=tuple(alternatives),
        _witnesses=checker,
        _adaptive=estimator if isinstance(estimator, AdaptiveFit) else None,
    )


def hourly_estimates(estimator: Estimator, checker: DoubtChecker, hours: Times) -> xr.Dataset:
    found = estimator.variables(hours)
    found["doubt"] = checker.doubt(hours, found)
    return as_dataset(hours, found, estimator.parameters, estimator.resolution)


def fit_statistics(estimator: Estimator, observed: Variables) -> tuple[float, float]:
    """The WRMSE and the root median variance."""
    weight = estimator.weight
    variance = weighted_median(observed["error_variance"], weight)
    return weighted_rms(estimator.sst - observed["sst"], weight), float(np.sqrt(variance))


def fit_record(
    drifter: Drifter, parameters: Parameters | None, resolution: float | None
) -> FitResult:
    return replace(fit(drifter.time, drifter.sst, parameters, resolution), drifter=drifter)
