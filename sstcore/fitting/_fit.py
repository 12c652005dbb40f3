"""`fit` and its result."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, TypedDict, Unpack

import numpy as np
import pandas as pd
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
    plural,
    solar_hour,
)
from sstcore.fitting._daily import daily_values
from sstcore.fitting._hours import hours_of
from sstcore.fitting._notes import (
    FAILING_SHARE,
    failure_note,
    frequencies_note,
    nearest_working_settings,
    unit_note,
    unsampled_note,
)
from sstcore.fitting._published import REFIT_NOTE, TIDAL_NOTE, PublishedFit, published_settings
from sstcore.fitting._statistics import FitStatistics, weighted_median, weighted_rms
from sstcore.fitting.adaptive import AdaptiveFit
from sstcore.fitting.compiling import announced
from sstcore.fitting.estimates import (
    ATTRIBUTES,
    DoubtChecker,
    Parameters,
    Variables,
    as_dataset,
    checked_resolution,
    checked_threads,
    distinct_rows,
    estimate_resolution,
    is_daily,
    method_of,
    side_by_side,
)
from sstcore.fitting.lowess import LowessFit
from sstcore.settings import METHODS

if TYPE_CHECKING:
    import holoviews as hv
    from matplotlib.figure import Figure

Estimator = LowessFit | AdaptiveFit


class FigureOptions(TypedDict, total=False):
    """The keyword arguments of `sstcore.save_figure`, which `FitResult.plot` takes too."""

    band: float
    level: int
    least_flag: int
    pinned: FitResult | None
    published: bool
    windows: Sequence[Window]
    before: FitResult | None
    grid: xr.Dataset | None
    second: FitResult | None
    hide_doubtful: bool
    companion: FitResult | None


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Summarised):
    """The estimates of one record, as `fit` and `Drifter.fit` return them. Times are in UTC.

    Attributes
    ----------
    hourly : xarray.Dataset
        The estimates at each whole hour (Level 3), along `time`. Where there is no estimate, the
        temperatures are NaN and the flags 0.

        - `sst`, `sst1`, `sst2`: total SST, non-diurnal SST and the diurnal anomaly, in °C. With
          `Parameters.frequencies`, `sst2` is the sum of all the oscillations, diurnal or not.
        - `err_sst`, `err_sst1`, `err_sst2`: their standard errors, in °C.
        - `flg_sst`, `flg_sst1`, `flg_sst2`: their quality flags, from 0 to 5, the best.
        - `doubt`: a bit mask of reasons to doubt the estimate. Where it is not 0, the estimate
          may be far off, whatever its flags.
        - `tendency`: the rate of change of `sst1`, in °C a day.
        - `amplitude`, `phase`: those of each oscillation, in °C and radians. They also run along
          `harmonic`, in cycles a day. The phase is that at the estimate's time, so an
          oscillation's own part of `sst2` is `amplitude` × cos(`phase`).
        - `n_obs`: the number of observations with weight in the window.
        - `bandwidth`: the window's half-width, in days. NaN for the adaptive method.
        - `dof`: the residuals' effective degrees of freedom. NaN for the adaptive method.
        - `residual_variance`: the variance of the local residuals, in °C².
        - `error_variance`: that plus the variance of the sensor's rounding, in °C².
    observed : xarray.Dataset
        The estimates at the observations' own times (Level 2). It has the variables of `hourly`,
        and also:

        - `observation`: the observed SST, in °C.
        - `residual`: `observation` less `sst`, in °C.
        - `weight`: the robust weight, from 0 to 1.
        - `outlier`: whether the observation was rejected for the size of its residual.
    parameters : Parameters
        The settings used.
    resolution : float
        The sensor's resolution, as given or estimated, in °C.
    wrmse : float
        The root mean square of the residuals, weighted by the robust weights, in °C.
    root_median_variance : float
        The root of the weighted median of the error variance, in °C.
    notes : tuple of str
        Sentences on anything unusual that the fit met.
    drifter : Drifter or None
        The record, if this came from `Drifter.fit`.
    alternatives : tuple of Parameters
        If most observations have no estimate, other settings to try.

    Notes
    -----
    The property `daily` is a third dataset, along `day`:

    - `sst`, `err_sst`: the daily mean SST and its standard error, in °C.
    - `sst_predawn`, `err_sst_predawn`: the same for two hours before dawn, in °C.
    - `diurnal_range`: the range of the diurnal anomaly, without any fitted tide, in °C.
    - `peak_hour`: the time of day of its peak, in hours.
    - `latitude`, `longitude`: the mean position, in degrees north and east.
    - `hours`: the number of sound hourly estimates.

    Examples
    --------
    >>> import sstcore
    >>> result = sstcore.simulate(1).drifter.fit()
    >>> result.hourly.sst.attrs["units"]
    'degree_Celsius'
    >>> result.hourly.amplitude.dims
    ('time', 'harmonic')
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
    # The checker of doubt. Its name is part of the released constructor.
    _witnesses: DoubtChecker | None = field(default=None, repr=False, kw_only=True)
    _withheld: tuple[Window, ...] = field(default=(), repr=False, kw_only=True)
    _published: PublishedFit | None = field(default=None, repr=False, kw_only=True)

    @property
    def is_published(self) -> bool:
        """Whether these are a product's own values, as `Drifter.estimates` gives them."""
        return self._published is not None

    def to_dataframe(self, level: int = 3) -> pd.DataFrame:
        """Make a tidy table, with one row for each estimate.

        Parameters
        ----------
        level : {3, 2}
            3 for a row each hour, or 2 for one at each observation.

        Returns
        -------
        pandas.DataFrame
            Indexed by `time`, with the variables of `hourly` or `observed`, and the position in
            degrees. Each harmonic has its own columns, such as `amplitude_1` and `phase_1`.

        Raises
        ------
        InputError
            If the level is neither of those.

        Examples
        --------
        >>> import sstcore
        >>> result = sstcore.simulate(days=3).drifter.fit()
        >>> len(result.to_dataframe()) == result.hourly.sizes["time"]
        True
        """
        if level not in (2, 3):
            raise InputError(f"The level is 2 or 3, not {level!r}.")
        estimates = self.hourly if level == 3 else self.observed
        table = estimates.drop_dims("harmonic").to_dataframe()
        table["latitude"], table["longitude"] = drifter_of(self).position_at(estimates.time.values)
        for name in ("amplitude", "phase"):
            for number, values in enumerate(estimates[name].values.T, 1):
                table[f"{name}_{number}"] = values
        return table

    @cached_property
    def daily(self) -> xr.Dataset:
        """Values for each local solar day, or for each UTC day if the record has no position.

        They come from the sound hours: those with flag 4 or 5 and no doubt. A day with under 20
        of them has only its `hours`, unless it is one of solar warming, whose doubtful hours are
        taken from the readings. The positions are known to a result of `Drifter.fit`, but not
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
        return daily_values(self.drifter, self.hourly, self._published or estimator_of(self))

    def plot(
        self,
        start: TimeLike | None = None,
        end: TimeLike | None = None,
        **options: Unpack[FigureOptions],
    ) -> Figure:
        """Draw the observations, estimates, errors and flags on one time axis.

        Parameters
        ----------
        start
            The first time shown, in UTC. By default, the record's start.
        end
            The last time shown, in UTC. By default, ten days after `start`.
        **options
            The keyword arguments of `sstcore.save_figure`, such as `band`, the bands' half-width
            in standard errors.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that `sstcore.save_figure` would write.

        Raises
        ------
        InputError
            If a time cannot be read, or `end` is not after `start`.
        """
        # Imported here, since plotting imports this class.
        from sstcore.views import figure_of_fit

        figure: Figure = figure_of_fit(drifter_of(self), self, start, end, **options)
        return figure

    def to_holoviews(
        self, plot: str = "sst", *, band: float = 2, label: str = "", colour: str | None = None
    ) -> hv.Overlay | hv.Layout:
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
        from sstcore.views import fit_to_holoviews

        return fit_to_holoviews(drifter_of(self), self, plot, band, label, colour)

    def _summary(self) -> tuple[str, dict[str, str]]:
        time = self.observed.time.values
        hourly = self.hourly
        estimated = np.count_nonzero(hourly["flg_sst"])
        doubtful = np.count_nonzero(hourly["doubt"])
        outliers = plural(int(self.observed.outlier.sum()), "outlier")
        facts = {
            "model": model_of(self),
            "time": f"{format_time(time[0])} to {format_time(time[-1])} UTC",
            "observed": f"{len(time):,}, with {outliers}",
            "hourly": f"{estimated:,} of {hourly.sizes['time']:,} estimated, {doubtful:,} doubtful",
            "fit": f"WRMSE {self.wrmse:.3f} °C, resolution {self.resolution:g} °C",
        }
        if self.is_published:
            del facts["observed"], facts["fit"]
        if self.notes:
            facts["notes"] = " ".join(self.notes)
        title = f"FitResult of drifter {self.drifter.id}" if self.drifter else "FitResult"
        return title, facts

    def at(self, times: TimesLike) -> xr.Dataset:
        """Estimate at any times, with this fit's robust weights.

        Parameters
        ----------
        times
            Dates in any order. Those with no zone are taken as UTC.

        Returns
        -------
        xarray.Dataset
            The variables of `hourly`, at the times in the order given. An estimate outside the
            record is doubtful. There are also:

            - `latitude`, `longitude`: the drifter's position in degrees, where it is known.
            - `solar_hour`: the local mean solar time there, in hours.
            - `hours_to_reading`: the time to the nearest observation, in hours.

        Raises
        ------
        InputError
            If a time is missing or cannot be read.

        Examples
        --------
        >>> import sstcore
        >>> result = sstcore.simulate(1).drifter.fit()
        >>> half_past = result.hourly.time.values[:3] + np.timedelta64(30, "m")
        >>> result.at(half_past).sst.shape
        (3,)
        """
        targets = as_times(times)
        if np.isnat(targets).any():
            raise InputError("A time to estimate at is missing (NaT). Leave it out.")
        order = np.argsort(targets)
        variables = (self._published or estimator_of(self)).variables(targets[order])
        if not self._published:
            variables["doubt"] = checker_of(self).doubt(targets[order], variables)
        places = order.argsort()
        variables = {name: values[places] for name, values in variables.items()}
        estimates = as_dataset(targets, variables, self.parameters, self.resolution)
        context = _context(self, targets).items()
        labelled = {name: ("time", values, ATTRIBUTES[name]) for name, values in context}
        return blanked(estimates, self._withheld).assign(labelled)


def _context(result: FitResult, at: Times) -> Variables:
    """Say where the drifter was at some times, and how long from a reading."""
    latitude, longitude = drifter_of(result).position_at(at)
    time = result.observed.time.values
    after = np.searchsorted(time, at).clip(max=len(time) - 1)
    before = (after - 1).clip(min=0)
    wait = np.minimum(np.abs(time[after] - at), np.abs(at - time[before]))
    return {
        "latitude": latitude,
        "longitude": longitude,
        "solar_hour": solar_hour(at, longitude),
        # A product does not say when its readings were.
        "hours_to_reading": np.full(len(at), np.nan) if result.is_published else wait / HOUR,
    }


def model_of(result: FitResult) -> str:
    """Name what made a result's estimates, for a title."""
    if result.is_published:
        return "as published"
    is_refit = result.drifter is not None and result.drifter.published is not None
    return (
        f"refit of published estimates, {result.parameters}" if is_refit else str(result.parameters)
    )


def daily_of(result: FitResult, drifter: Drifter) -> xr.Dataset:
    """Make a result's daily values, on the clock of this drifter."""
    return daily_values(drifter, result.hourly, result._published or estimator_of(result))


def withhold(result: FitResult, windows: Sequence[Window]) -> FitResult:
    """Give a result with no estimate inside the windows."""
    added = tuple(window for window in windows if window not in result._withheld)
    if not added:
        return result
    return replace(result, hourly=blanked(result.hourly, added), _withheld=result._withheld + added)


def withheld_windows(result: FitResult) -> tuple[Window, ...]:
    """Give the windows in which a result has no estimate because they were left out."""
    return result._withheld


def blanked(estimates: xr.Dataset, windows: Sequence[Window]) -> xr.Dataset:
    """Remove the estimates inside the windows: floats become NaN, and flags and counts 0."""
    if not windows:
        return estimates
    inside = covered(estimates.time.values, windows)
    copy = estimates.copy(deep=True)
    for name in copy.data_vars:
        values = copy.variables[name].values
        values[inside] = np.nan if values.dtype.kind == "f" else 0
    return copy


def _record_of(result: FitResult) -> tuple[Times, Floats]:
    return result.observed.time.values, result.observed.observation.values


def drifter_of(result: FitResult) -> Drifter:
    """Give the result's drifter, or make a nameless one from its observations."""
    return result.drifter or Drifter.from_arrays("", *_record_of(result))


def estimator_of(result: FitResult) -> Estimator:
    """Give an estimator that reproduces a result, reusing its robust weights."""
    _load(result.parameters.method)
    settings = (*_record_of(result), result.parameters, result.resolution, checked_threads(None))
    return result._adaptive or _estimator(*settings, weight=result.observed.weight.values.copy())


def _estimator(
    time: Times,
    sst: Floats,
    parameters: Parameters,
    resolution: float,
    threads: int,
    weight: Floats | None = None,
) -> Estimator:
    """Start the method that the settings choose. A local one can take its robust `weight`."""
    if method_of(parameters).is_local:
        return LowessFit(time, sst, parameters, resolution, threads, weight)
    return AdaptiveFit(time, sst, parameters, resolution)


def checker_of(result: FitResult) -> DoubtChecker:
    """Give the checker that judges doubt against a result's observations."""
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
    return _estimator(times, values, parameters, step, cores)


def warm_up() -> None:
    """Load the compiled fits, compiling them first if this computer has not yet done so.

    The first fit does this by itself. Call it to have the wait over sooner, as when a server
    starts. Later calls do nothing.
    """
    for method in METHODS:
        _load(method)


@announced
def _load(method: str) -> None:
    """Fit two made-up readings, which loads or compiles a method's kernels."""
    time = np.datetime64("2000-01-01", "us") + np.arange(2) * HOUR
    estimator = _estimator(time, np.arange(2.0), Parameters(method=method), 0.0, threads=1)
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
    `Parameters.frequencies` takes the place of n = 1, …, N. `Parameters(method="adaptive")` gives
    the same variables from a state-space smoother instead.

    Parameters
    ----------
    time
        The observations' dates, in any order. Those with no zone are taken as UTC.
    sst
        Their temperatures, in °C. Missing and masked values are dropped.
    parameters
        The settings. By default, those of Elipot et al. (2022).
    resolution
        The sensor's step, in °C. By default, it is estimated from the data.
    threads
        The most threads to use. By default, one for each core. It never changes the result.

    Returns
    -------
    FitResult
        The estimates, with their standard errors and quality flags.

    Raises
    ------
    InputError
        If the times and temperatures do not make a usable series, or a setting is not allowed.

    See Also
    --------
    Drifter.fit : The same for a record that was read, with its positions and QC windows.
    fit_fleet : Fit many drifters into one file.
    FitResult.at : Estimate at other times.

    References
    ----------
    Elipot, S., Sykulski, A., Lumpkin, R., Centurioni, L. and Pazos, M. (2022). A dataset of hourly
    sea surface temperature from drifting buoys. Scientific Data 9, 567.
    https://doi.org/10.1038/s41597-022-01670-2

    Examples
    --------
    >>> time = np.datetime64("2021-03-01") + np.arange(96) * np.timedelta64(1, "h")
    >>> sst = 18 + 0.5 * np.cos(2 * np.pi * np.arange(96) / 24)
    >>> midnight = fit(time, sst).hourly.sel(time="2021-03-03T00:00")
    >>> print(f"{midnight.sst1:.2f} + {midnight.sst2:.2f}")
    18.00 + 0.50
    """
    estimator = estimator_for(time, sst, parameters, resolution, threads)
    checker = DoubtChecker(estimator.time, estimator.sst, estimator.weight)
    hours, gap_note = hours_of(estimator.time)
    level_2 = partial(_observed_estimates, estimator, checker)
    level_3 = partial(hourly_estimates, estimator, checker, hours)
    if isinstance(estimator, LowessFit) and estimator.smoother.threads > 1:
        # Each level takes half of the threads, so that the work around the kernel is shared too.
        estimator.smoother.threads //= 2
        observed, hourly = side_by_side(level_2, level_3)
    else:
        observed = level_2()
        hourly = level_3()

    settings = estimator.parameters
    failure = None
    alternatives: list[Parameters] = []
    share_estimated = float(np.mean(observed.estimates.variables["flg_sst"].values > 0))
    if share_estimated < FAILING_SHARE and method_of(settings).is_local:
        working = nearest_working_settings(estimator.time, estimator.sst, settings)
        failure = failure_note(settings, share_estimated, working)
        if working:
            alternatives.append(working)
        alternatives.append(settings.second_opinion())
    wrong_unit = unit_note(estimator.sst)
    if wrong_unit:
        warnings.warn(wrong_unit, stacklevel=2)
    on_the_model = failure or frequencies_note(settings, hourly)
    notes = (wrong_unit, estimator.note, on_the_model, unsampled_note(hourly), gap_note)
    return FitResult(
        hourly=hourly,
        observed=observed.estimates,
        parameters=settings,
        resolution=estimator.resolution,
        wrmse=observed.statistics.wrmse,
        root_median_variance=observed.statistics.root_median_variance,
        notes=tuple(note for note in notes if note),
        alternatives=tuple(alternatives),
        _witnesses=checker,
        _adaptive=estimator if isinstance(estimator, AdaptiveFit) else None,
    )


class _Observed(NamedTuple):
    """Level 2, and the statistics that come from it."""

    estimates: xr.Dataset
    statistics: FitStatistics


def _observed_estimates(estimator: Estimator, checker: DoubtChecker) -> _Observed:
    """Make Level 2, the estimates at the observations' own times."""
    variables = estimator.variables()
    variables |= {
        "observation": estimator.sst,
        "residual": estimator.sst - variables["sst"],
        "weight": estimator.weight,
        "outlier": estimator.outlier,
        "doubt": checker.doubt(estimator.time, variables),
    }
    estimates = as_dataset(estimator.time, variables, estimator.parameters, estimator.resolution)
    return _Observed(estimates, fit_statistics(estimator, variables))


def hourly_estimates(estimator: Estimator, checker: DoubtChecker, hours: Times) -> xr.Dataset:
    """Make Level 3, the estimates at the given hours."""
    variables = estimator.variables(hours)
    variables["doubt"] = checker.doubt(hours, variables)
    return as_dataset(hours, variables, estimator.parameters, estimator.resolution)


def fit_statistics(estimator: Estimator, observed: Variables) -> FitStatistics:
    """Sum up a fit, from its variables at the observations' times."""
    variance = weighted_median(observed["error_variance"], estimator.weight)
    wrmse = weighted_rms(estimator.sst - observed["sst"], estimator.weight)
    return FitStatistics(wrmse, float(np.sqrt(variance)))


def fit_record(
    drifter: Drifter,
    parameters: Parameters | None,
    resolution: float | None,
    threads: int | None = None,
) -> FitResult:
    """Fit a drifter, withhold the estimates in its windows, and keep the drifter in the result."""
    if drifter.windows and not len(drifter.time):
        raise InputError("The whole record is marked as bad.")
    result = fit(drifter.time, drifter.sst, parameters, resolution, threads=threads)
    notes = result.notes if drifter.published is None else (REFIT_NOTE, *result.notes)
    return withhold(replace(result, drifter=drifter, notes=notes), drifter.windows)


def as_published(drifter: Drifter) -> FitResult:
    """Present a product's own estimates as a result, with none in the drifter's windows."""
    assert drifter.published is not None
    if not len(drifter.time):
        raise InputError("No published estimate is left.")
    parameters = published_settings(drifter)
    source = PublishedFit(drifter.published, parameters)
    count = len(drifter.time)
    observed = source.variables(drifter.time) | {
        "observation": drifter.sst,
        "residual": np.full(count, np.nan),
        "weight": np.ones(count),
        "outlier": np.zeros(count, bool),
    }
    hours, _ = hours_of(drifter.time)
    result = FitResult(
        hourly=as_dataset(hours, source.variables(hours), parameters, np.nan),
        observed=as_dataset(drifter.time, observed, parameters, np.nan),
        parameters=parameters,
        resolution=np.nan,
        wrmse=np.nan,
        root_median_variance=np.nan,
        notes=() if is_daily(parameters) else (TIDAL_NOTE,),
        drifter=drifter,
        _published=source,
    )
    return withhold(result, drifter.windows)
