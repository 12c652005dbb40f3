"""Charts of one drifter's fit."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sstcore import diagnostics
from sstcore.basics import Drifter, Floats
from sstcore.charts._chart import Chart
from sstcore.charts._hints import about, with_parts_named
from sstcore.charts._histograms import (
    BARS,
    COUNT_AXIS,
    error_densities,
    error_histograms,
    residual_chart,
    sampling_chart,
)
from sstcore.diagnostics import Counts, count_fit, count_sampling, error_columns
from sstcore.fitting import FitResult, local_hours
from sstcore.fitting.estimates import is_daily, worded
from sstcore.pictures import (
    MILLISECONDS_PER_DAY,
    Axis,
    Field,
    Quantity,
    Series,
    milliseconds,
    palette,
)
from sstcore.settings import cycle_label
from sstcore.views import ERROR_CURVES, SERIES, title_of

SOLAR_HOUR_AXIS = replace(
    Axis.of("solar_hour", "Local solar time", "h"),
    span=(-0.5, 23.5),
    ticks={float(hour): str(hour) for hour in (0, 6, 12, 18, 23)},
)
TIME_AXIS = replace(Axis.of("time", "Time", "UTC"), scale="time")
_UTC_HOUR_AXIS = replace(
    SOLAR_HOUR_AXIS, label="UTC hour (no positions)", quantity=Quantity("utc_hour", "UTC hour", "h")
)
_DAY_AXIS = replace(Axis.of("day", "Day"), scale="time")
_ANOMALY_AXIS = Axis.of("sst2", "Diurnal anomaly", "°C")
_ERROR_AXIS = replace(Axis.of("error", "Error", "°C"), scale="log")
# Beyond this many hours, lines over time give each day's median.
_MOST_HOURS = 1500
# °C. Smaller errors are left off the logarithmic axis.
_LEAST_ERROR = 1e-6


class _HourlyLine(NamedTuple):
    """A value for each of a fit's hours, and how to draw them."""

    values: Floats
    colour: str
    label: str


def of_fit(result: FitResult, drifter: Drifter | None = None) -> dict[str, Chart]:
    """Chart one fit's sampling, residuals, errors and daily cycle.

    Parameters
    ----------
    result
        The fit.
    drifter
        The record, which gives local time and the drogue's state. A result of `Drifter.fit` has
        its own.

    Returns
    -------
    dict of str to Chart
        The charts, by name:

        - Sampling: "sampling", "intervals" and "steps".
        - Residuals and errors: "residuals", "errors", "dof", "anomaly" and
          "anomaly_observations".
        - Each error's histogram: "sigma1", "sigma", "err_sst1", "err_sst2" and "err_sst".
        - The daily cycle: "day_by_hour", "cycle", "amplitudes" and "tendency".

    Examples
    --------
    >>> import sstcore
    >>> of_fit(sstcore.simulate().drifter.fit())["cycle"]
    <Chart: Mean daily cycle>
    """
    result = replace(result, drifter=drifter or result.drifter)
    counts = count_fit(result.drifter, result)
    return (
        sampling_charts(result, counts["sampling"])
        | residual_charts(result, counts)
        | error_size_charts(result, counts)
        | cycle_charts(result)
    )


def sampling_charts(result: FitResult, counts: Counts | None = None) -> dict[str, Chart]:
    """Chart the steps between readings. Give `count_sampling`'s counts if they are at hand."""
    charts = {
        "sampling": sampling_chart(counts or count_sampling(result)),
        "intervals": _intervals_chart(result),
        "steps": _smallest_steps_chart(result),
    }
    return about(title_of(result.drifter, result), charts)


def _intervals_chart(result: FitResult) -> Chart:
    hours = diagnostics.sampling_intervals(result.observed.time.values)
    longest = 1.2 * max(np.quantile(hours, 0.99), 0.1)
    counts, edges = np.histogram(np.minimum(hours, longest), np.linspace(0, longest, 49))
    title = f"Intervals: median {np.median(hours) * 60:.0f} min, longest {hours.max():,.0f} h"
    x = Axis(
        "Hours between readings (last bar: longer)",
        span=(0, longest),
        quantity=Quantity("interval", "Interval", "h"),
    )
    return Chart(title, x, COUNT_AXIS, [Series("bars", edges, counts, BARS)])


def _smallest_steps_chart(result: FitResult) -> Chart:
    resolution = result.resolution
    steps = diagnostics.temperature_steps(result.observed.observation.values)
    widest = max(8 * resolution, 0.05)
    steps = steps[steps.index <= widest]
    # Each size of step has a thin bar, with a bar of no height between it and the next.
    half_width = min(widest / 150, 0.4 * np.diff(steps.index).min(initial=1))
    sides = np.add.outer(steps.index.to_numpy(), [-half_width, half_width]).ravel()
    heights = np.column_stack([steps, 0 * steps]).ravel()[:-1]
    bars = Series("bars", sides if len(steps) else [0], heights, "black")
    rule = Series("rule", [resolution], [], palette.SIGMA, f"resolution, {resolution:g} °C")
    x = replace(Axis.of("step", "Size of step", "°C"), span=(-0.03 * widest, 1.03 * widest))
    return Chart("The smallest steps", x, COUNT_AXIS, [bars, rule])


def _over_time(result: FitResult, title: str, axis: Axis, lines: list[_HourlyLine]) -> Chart:
    """Chart values at the sound hours, or their daily medians if the record is long."""
    time = result.hourly.time.values
    sound = diagnostics.sound(result.hourly)
    daily = len(time) > _MOST_HOURS
    series = []
    for values, colour, label in lines:
        line = pd.Series(np.where(sound, values, np.nan), time)
        if daily:
            line = line.resample("D").median().shift(12, "h")
        series.append(Series("line", milliseconds(line.index), line.to_numpy(), colour, label))
    if daily and lines:
        title += ", daily medians"
    return Chart(title, TIME_AXIS, axis, series)


def residual_charts(result: FitResult, counts: dict[str, Counts] | None = None) -> dict[str, Chart]:
    """Chart the residuals and the errors. Give `count_fit`'s counts if they are at hand."""
    counts = counts or count_fit(result.drifter, result)
    fitted = []
    student = diagnostics.student_t_of(result)
    if student:
        label = f"Student's t, ν = {min(student.dof, 999):.3g}"
        fitted.append(Series("line", student.residual, student.density, palette.SIGMA, label))
    errors = error_columns(result.hourly)
    lines = [
        _HourlyLine(
            np.where(errors[name] > _LEAST_ERROR, errors[name], np.nan),
            SERIES[name].colour,
            SERIES[name].label,
        )
        for name in ERROR_CURVES
    ]
    charts = {
        "residuals": residual_chart(counts["residuals"], *fitted),
        "errors": _over_time(result, "Standard errors and noise", _ERROR_AXIS, lines),
    }
    return _about_parts(result, charts | error_densities(counts))


def error_size_charts(
    result: FitResult, counts: dict[str, Counts] | None = None
) -> dict[str, Chart]:
    """Chart each error's histogram. Give `count_fit`'s counts if they are at hand."""
    counts = counts or count_fit(result.drifter, result)
    return _about_parts(result, error_histograms(counts))


def _about_parts(result: FitResult, charts: dict[str, Chart]) -> dict[str, Chart]:
    """Label charts of a fit's three parts with its drifter, and with what those parts are."""
    return with_parts_named(about(title_of(result.drifter, result), charts), result.parameters)


def cycle_charts(result: FitResult) -> dict[str, Chart]:
    """Chart the daily cycle, the harmonics' amplitudes and the non-diurnal tendency."""
    drifter = result.drifter or Drifter.from_arrays("", [], [])
    cycle = diagnostics.daily_cycle(drifter, result)
    hours = local_hours(drifter, result.hourly)
    hour_axis = _UTC_HOUR_AXIS if hours.clock == "UTC" else SOLAR_HOUR_AXIS
    mean = [
        Series("band", cycle.index, cycle.low, palette.DIURNAL, "middle half", cycle.high),
        Series("line", cycle.index, cycle["mean"], palette.DIURNAL, "mean"),
    ]
    anomalies = _day_by_hour(hours.table)
    charts = {
        "day_by_hour": Chart(
            "Diurnal anomaly by day and hour", _DAY_AXIS, hour_axis, [], anomalies
        ),
        "cycle": Chart("Mean daily cycle", hour_axis, _ANOMALY_AXIS, mean),
        "amplitudes": _amplitudes_chart(result),
        "tendency": _tendency_chart(result),
    }
    return about(title_of(result.drifter, result), charts)


def _amplitudes_chart(result: FitResult) -> Chart:
    lines = [
        _HourlyLine(values, colour, cycle_label(cycles))
        for cycles, values, colour in zip(
            result.hourly.harmonic.values,
            result.hourly.amplitude.values.T,
            palette.OSCILLATIONS,
            strict=False,
        )
    ]
    kind = "harmonic" if is_daily(result.parameters) else "oscillation"
    title = f"Amplitude of each {kind}" if lines else "N = 0 has no harmonics"
    return _over_time(result, title, Axis.of("amplitude", "Amplitude", "°C"), lines)


def _tendency_chart(result: FitResult) -> Chart:
    tendency = result.hourly.tendency
    axis = Axis("°C a day", quantity=Quantity("tendency", "Tendency", "°C/day"))
    if tendency.isnull().all() and not result.parameters.order:
        return _over_time(result, "P = 0 has no rate of change", axis, [])
    line = _HourlyLine(tendency.values, palette.NON_DIURNAL, "")
    title = worded("Rate of change of non-diurnal SST", result.parameters)
    return _over_time(result, title, axis, [line])


def _day_by_hour(hours: pd.DataFrame) -> Field | None:
    """Lay the diurnal anomaly out with a column for each local day and a row for each hour."""
    if hours.anomaly.isna().all():
        return None
    day, hour = np.divmod(hours.local.dt.round("h").to_numpy("datetime64[h]").astype(int), 24)
    values = np.full((24, np.ptp(day) + 1), np.nan)
    values[hour, day - day.min()] = hours.anomaly
    days = (day.min() * MILLISECONDS_PER_DAY, (day.max() + 1) * MILLISECONDS_PER_DAY)
    return Field(values, days, (-0.5, 23.5), "°C", "balanced", _ANOMALY_AXIS.quantity)
