"""Residuals, sampling and the daily cycle of one fit."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from dashboard.plotting import pixels
from dashboard.plotting.charts import one_at_a_time, render
from sstcore import Drifter, FitResult, diagnostics
from sstcore.figures import palette

_BARS = {"fill_color": "#c9c9c9", "line_color": "white"}
_HARMONIC_COLOURS = (palette.DIURNAL, "#332288", "#DDCC77", "#882255", "#88CCEE", "#999933")


def _residuals(result: FitResult) -> Any:
    shape = diagnostics.residual_shape(result)
    if shape is None:
        return render(hv.Curve([]), "residual_shape", "Too few residuals have an error")
    table = shape.density
    plot = (
        hv.Histogram((table.residual, table.observed), label="observed").opts(**_BARS)
        * hv.Curve((table.residual, table.gaussian), label="fitted Gaussian").opts(
            color="black", line_dash="dashed"
        )
        * hv.Curve(
            (table.residual, table.student), label=f"t, {min(shape.t_dof, 999):.3g} dof"
        ).opts(color=palette.SIGMA)
    )
    title = f"Residuals: {shape.within[1]:.0%} within 1 SD, {shape.within[1.96]:.0%} in 1.96"
    return render(plot, "residual_shape", title, xlabel="Residual / σ", ylabel="Density")


def _intervals(result: FitResult) -> Any:
    hours = diagnostics.sampling_intervals(result.observed.time.values)
    median, longest = np.median(hours), max(np.quantile(hours, 0.99), 0.1)
    counts = np.histogram(np.minimum(hours, longest * 1.2), np.linspace(0, longest * 1.2, 37))
    title = f"Sampling: median {median * 60:.0f} min, most {hours.max():,.0f} h"
    label = "Hours between observations (last bar: longer)"
    return render(
        hv.Histogram(counts).opts(**_BARS), "intervals", title, xlabel=label, ylabel="Count"
    )


def _steps(result: FitResult) -> Any:
    steps = diagnostics.temperature_steps(result.observed.observation.values)
    steps = steps[steps.index <= max(8 * result.resolution, 0.05)]
    plot = hv.Spikes((steps.index, steps.to_numpy()), "step", "count").opts(
        color=palette.OBSERVATION, line_width=3
    )
    plot *= hv.VLine(result.resolution).opts(
        color=palette.SIGMA, line_dash="dashed", line_width=1.5
    )
    title = f"Steps: resolution {result.resolution:g} °C (dashed)"
    return render(
        plot,
        "steps",
        title,
        xlabel="Step between observations (°C)",
        ylabel="Count",
        padding=(0.05, (0, 0.05)),
    )


@one_at_a_time
def residual_plots(result: FitResult) -> list[Any]:
    return [_residuals(result), _intervals(result), _steps(result)]


def _over_time(result: FitResult, values: Any, colour: str, label: str = "") -> Any:
    x = pixels.to_clock(result.hourly.time.values)
    values = np.where(diagnostics.sound(result.hourly), values, np.nan)
    line = pixels.line(x, values, (x[0], x[-1] + 1)) if len(x) else {"x": x, "y": values}
    return hv.Curve((pd.to_datetime(line["x"], unit="ms"), line["y"]), label=label).opts(
        color=colour, line_width=1
    )


@one_at_a_time
def cycle_plots(drifter: Drifter, result: FitResult) -> list[Any]:
    cycle, hourly = diagnostics.daily_cycle(drifter, result), result.hourly
    hour, axis = (
        cycle.index.to_numpy(),
        "Local solar time (h)" if "solar" in str(cycle.index.name) else "UTC hour (no positions)",
    )
    mean = hv.Area((hour, cycle.low, cycle.high), vdims=["low", "high"], label="middle half").opts(
        color=palette.DIURNAL, alpha=0.25, line_alpha=0
    ) * hv.Curve((hour, cycle["mean"]), label="mean").opts(color=palette.DIURNAL)
    amplitudes = [
        _over_time(result, values, _HARMONIC_COLOURS[n], f"{24 / (n + 1):g} h")
        for n, values in enumerate(hourly.amplitude.values.T)
    ]
    tendency = _over_time(result, hourly.tendency.values, palette.NON_DIURNAL)
    return [
        render(
            mean,
            "cycle",
            "Mean daily cycle",
            xlabel=axis,
            ylabel="Diurnal anomaly (°C)",
            xticks=[0, 6, 12, 18, 23],
            legend_position="top_left",
        ),
        render(
            hv.Overlay(amplitudes or [hv.Curve([])]),
            "amplitudes",
            "Amplitude of each harmonic" if amplitudes else "N = 0 has no harmonics",
            xlabel="Time (UTC)",
            ylabel="°C",
            legend_position="right",
        ),
        render(
            tendency,
            "tendency",
            "P = 0 has no tendency"
            if hourly.tendency.isnull().all() and not result.parameters.order
            else "Non-diurnal tendency",
            xlabel="Time (UTC)",
            ylabel="°C a day",
        ),
    ]
