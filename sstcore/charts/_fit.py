"""Charts of one drifter's fit."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sstcore import diagnostics
from sstcore.basics import Drifter, Floats, simulated_note
from sstcore.charts._chart import Chart
from sstcore.charts._histograms import (
    BARS,
    COUNT_AXIS,
    error_densities,
    error_histograms,
    residual_chart,
    sampling_chart,
)
from sstcore.charts._parts import Axis, Field, Quantity, Series
from sstcore.diagnostics import count_fit, error_columns, local_hours
from sstcore.fit_plots import ERROR_LINES, palette
from sstcore.fitting import FitResult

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
_HARMONIC_COLOURS = (palette.DIURNAL, "#332288", "#DDCC77", "#882255", "#88CCEE", "#999933")
# Beyond this many hours, lines over time give each day's median.
_MOST_HOURS = 1500


def of_fit(result: FitResult, drifter: Drifter | None = None) -> dict[str, Chart]:
    """Its sampling, residuals, errors and daily cycle.

    The drifter gives local time and the drogue's state. A result of `Drifter.fit` has its own.
    """
    result = replace(result, drifter=drifter or result.drifter)
    return sampling_charts(result) | error_charts(result) | cycle_charts(result)


def milliseconds(time: Any) -> Floats:
    return np.asarray(time, "datetime64[ms]").astype(float)


def about(subject: str, charts: dict[str, Chart]) -> dict[str, Chart]:
    return {name: replace(chart, subject=subject) for name, chart in charts.items()}


def fit_subject(result: FitResult) -> str:
    """Name a fit's drifter and settings."""
    drifter = result.drifter
    name = f"Drifter {drifter.id}{simulated_note(drifter)}: " if drifter else ""
    return f"{name}{result.parameters}"


def sampling_charts(result: FitResult) -> dict[str, Chart]:
    hours = diagnostics.sampling_intervals(result.observed.time.values)
    longest = 1.2 * max(np.quantile(hours, 0.99), 0.1)
    counts, edges = np.histogram(np.minimum(hours, longest), np.linspace(0, longest, 49))
    steps = diagnostics.temperature_steps(result.observed.observation.values)
    widest = max(8 * result.resolution, 0.05)
    steps = steps[steps.index <= widest]
    half = min(widest / 150, 0.4 * np.diff(steps.index).min(initial=1))
    sides = np.add.outer(steps.index.to_numpy(), [-half, half]).ravel() if len(steps) else [0]
    heights = np.column_stack([steps, 0 * steps]).ravel()[:-1]
    charts = {
        "sampling": sampling_chart(count_fit(result.drifter, result)),
        "intervals": Chart(
            f"Intervals: median {np.median(hours) * 60:.0f} min, longest {hours.max():,.0f} h",
            Axis("Hours between readings (last bar: longer)", span=(0, longest),
                 quantity=Quantity("interval", "Interval", "h")),
            COUNT_AXIS,
            [Series("bars", edges, counts, BARS)],
        ),
        "steps": Chart(
            "The smallest steps",
            replace(Axis.of("step", "Size of step", "°C"), span=(-0.03 * widest, 1.03 * widest)),
            COUNT_AXIS,
            [
                Series("bars", sides, heights, "black"),
                Series(
                    "rule", [result.resolution], [], palette.SIGMA,
                    f"resolution, {result.resolution:g} °C",
                ),
            ],
        ),
    }  # fmt: skip
    return about(fit_subject(result), charts)


def _over_time(
    result: FitResult, title: str, axis: Axis, lines: list[tuple[Floats, str, str]]
) -> Chart:
    """Each line is its hourly values, its colour and its label."""
    time, sound = result.hourly.time.values, diagnostics.sound(result.hourly)
    daily, series = len(time) > _MOST_HOURS, []
    for values, colour, label in lines:
        line = pd.Series(np.where(sound, values, np.nan), time)
        line = line.resample("D").median().shift(12, "h") if daily else line
        series.append(Series("line", milliseconds(line.index), line.to_numpy(), colour, label))
    return Chart(title + (", daily medians" if daily and lines else ""), TIME_AXIS, axis, series)


def error_charts(result: FitResult) -> dict[str, Chart]:
    counts, fitted = count_fit(result.drifter, result), []
    if shape := diagnostics.residual_shape(result):
        curve, label = shape.density, f"t, {min(shape.t_dof, 999):.3g} dof"
        fitted.append(Series("line", curve.residual, curve.student, palette.SIGMA, label))
    errors = error_columns(result.hourly)
    lines = [
        (np.where(errors[name] > 1e-6, errors[name], np.nan), colour, label)
        for name, (label, colour) in ERROR_LINES.items()
    ]
    charts = {
        "residuals": residual_chart(counts["residuals"], *fitted),
        "errors": _over_time(result, "Errors", _ERROR_AXIS, lines),
    }
    return about(fit_subject(result), charts | error_densities(counts) | error_histograms(counts))


def cycle_charts(result: FitResult) -> dict[str, Chart]:
    drifter, hourly = result.drifter or Drifter.from_arrays("", [], []), result.hourly
    cycle, (hours, clock) = diagnostics.daily_cycle(drifter, result), local_hours(drifter, result)
    of_day = _UTC_HOUR_AXIS if clock == "UTC" else SOLAR_HOUR_AXIS
    amplitudes = [
        (values, _HARMONIC_COLOURS[n], f"{24 / (n + 1):g} h")
        for n, values in enumerate(hourly.amplitude.values.T)
    ]
    flat = hourly.tendency.isnull().all() and not result.parameters.order
    tendency = [] if flat else [(hourly.tendency.values, palette.NON_DIURNAL, "")]
    mean = [
        Series("band", cycle.index, cycle.low, palette.DIURNAL, "middle half", cycle.high),
        Series("line", cycle.index, cycle["mean"], palette.DIURNAL, "mean"),
    ]
    charts = {
        "day_by_hour": Chart(
            "Diurnal anomaly by day and hour", _DAY_AXIS, of_day, [], _day_by_hour(hours)
        ),
        "cycle": Chart("Mean daily cycle", of_day, _ANOMALY_AXIS, mean),
        "amplitudes": _over_time(
            result, "Harmonics" if amplitudes else "N = 0 has no harmonics",
            Axis.of("amplitude", "Amplitude", "°C"), amplitudes,
        ),
        "tendency": _over_time(
            result, "P = 0 has no tendency" if flat else "Non-diurnal tendency",
            Axis("°C a day", quantity=Quantity("tendency", "Tendency", "°C/day")), tendency,
        ),
    }  # fmt: skip
    return about(fit_subject(result), charts)


def _day_by_hour(hours: pd.DataFrame) -> Field | None:
    if hours.empty:
        return None
    day, hour = np.divmod(hours.local.dt.round("h").to_numpy("datetime64[h]").astype(int), 24)
    values = np.full((24, np.ptp(day) + 1), np.nan)
    values[hour, day - day.min()] = hours.anomaly
    days = (day.min() * 86_400e3, (day.max() + 1) * 86_400e3)
    return Field(values, days, (-0.5, 23.5), "°C", "balanced", _ANOMALY_AXIS.quantity)
