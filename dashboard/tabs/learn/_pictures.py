"""Each step's picture, from simulated data. The arguments are the step's controls."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import sstcore
from dashboard.live_plots import Layer, Picture, local_fit_layers, weighted_size
from sstcore import FitResult, Parameters, Simulation, diagnostics
from sstcore.basics import Floats, Times, days_between
from sstcore.diagnostics import tricube
from sstcore.fit_plots import limits, palette

_START = np.datetime64("2021-06-01", "us")
_DAYS_SHOWN = 6
_AXIS = "Days since the start (simulated drifter)"
_TRUTH = "#000000"


@lru_cache(maxsize=32)
def _drifter(**changes: Any) -> Simulation:
    """Simulate more days than are shown, so that the figures under a plot rest on many."""
    settings: dict[str, Any] = {
        "days": 60,
        "longitude": 0,
        "warming": 0.8,
        "spikes": 0,
        "noise": 0.03,
    }
    return sstcore.simulate(11, name="lesson", start=_START, **(settings | changes))


def _days(time: Times) -> Floats:
    days: Floats = days_between(_START, time)
    return days


def _moment(day: float) -> np.datetime64:
    return _START + np.timedelta64(round(day * 1440), "m")


def _layer(
    label: str,
    shape: str,
    colour: str,
    time: ArrayLike,
    y: ArrayLike,
    top: ArrayLike | None = None,
    size: ArrayLike = 5,
    until: float = _DAYS_SHOWN,
) -> Layer:
    x = _days(np.asarray(time))
    rows = x <= until
    sizes = np.broadcast_to(size, len(x))[rows]
    return Layer(
        label,
        shape,
        colour,
        x[rows],
        np.asarray(y)[rows],
        sizes,
        None if top is None else np.asarray(top)[rows],
    )


def _observations(simulation: Simulation, colour: str = palette.OBSERVATION, **style: Any) -> Layer:
    label = "observation" if colour == palette.OBSERVATION else ""
    return _layer(label, "dot", colour, simulation.drifter.time, simulation.drifter.sst, **style)


def _truth(simulation: Simulation, part: str = "sst", until: float = _DAYS_SHOWN) -> Layer:
    time = _START + np.arange(until * 96) * np.timedelta64(15, "m")
    return _layer("truth", "dash", _TRUTH, time, simulation.truth(time)[part], until=until)


def _fit(simulation: Simulation, resolution: float | None = None, **settings: Any) -> FitResult:
    return sstcore.fit(
        simulation.drifter.time, simulation.drifter.sst, Parameters(**settings), resolution
    )


def _total(result: FitResult, band: bool = False, until: float = _DAYS_SHOWN) -> list[Layer]:
    hourly = result.hourly
    half = 1.96 * result.hourly.err_sst.values
    line = _layer("hourly estimates", "line", palette.TOTAL, hourly.time, hourly.sst, until=until)
    area = _layer(
        "± 1.96 errors",
        "area",
        palette.TOTAL,
        hourly.time,
        hourly.sst - half,
        hourly.sst + half,
        until=until,
    )
    return [line, area] if band else [line]


def _mean_error(simulation: Simulation, result: FitResult) -> float:
    """Return the mean absolute error of the hourly estimates, in °C."""
    return float(np.abs(result.hourly.sst - simulation.truth(result.hourly.time).sst).mean())


def _picture(layers: list[Layer], caption: str, room: float = 0) -> Picture:
    """Make a picture whose y range follows the first layer, and so stays put as controls move."""
    low, high = limits(layers[0].y) or (0, 1)
    return Picture(layers, _AXIS, y_span=(low - room, high + room), caption=caption)


def raw_record(sampling: str, truth: bool) -> Picture:
    """Show the reports as they arrive: uneven, rounded and with spikes."""
    simulation = _drifter(sampling=sampling, spikes=0.02, resolution=0.1)
    hours = diagnostics.sampling_intervals(simulation.drifter.time)
    caption = (
        f"Reports come {hours.min() * 60:.0f} to {hours.max() * 60:.0f} minutes apart, in steps "
        "of 0.1 °C."
    )
    return _picture([_observations(simulation), *([_truth(simulation)] if truth else [])], caption)


def window(centre: float, bandwidth: float) -> Picture:
    """Show the tricube weights around one time."""
    simulation = _drifter()
    everything = _observations(simulation, palette.MARKED, size=4)
    weight = tricube((everything.x - centre) / bandwidth)
    low, high = limits(everything.y) or (0, 1)
    x = np.linspace(max(centre - bandwidth, 0), min(centre + bandwidth, _DAYS_SHOWN), 101)
    hump = low + 0.3 * (high - low) * tricube((x - centre) / bandwidth)
    inside = weight > 0
    layers = [
        everything,
        Layer("tricube weight", "area", palette.SIGMA, x, np.full(len(x), low), top=hump),
        Layer(
            "observation, sized by weight",
            "dot",
            palette.OBSERVATION,
            everything.x[inside],
            everything.y[inside],
            weighted_size(weight[inside]),
        ),
    ]
    return _picture(
        layers,
        f"{inside.sum()} observations are in the window, and their weights add up to "
        f"{weight.sum():.1f}.",
    )


def _local(simulation: Simulation, result: FitResult, centre: float) -> Picture:
    local = local_fit_layers(diagnostics.explain(result, _moment(centre)), centre, per_day=1)
    local = [
        replace(
            layer,
            y=np.where(
                np.abs(np.asarray(layer.x) - _DAYS_SHOWN / 2) <= _DAYS_SHOWN / 2, layer.y, np.nan
            ),
            x=np.clip(layer.x, 0, _DAYS_SHOWN),
        )
        for layer in local
    ]
    trail = replace(_total(result)[0], colour=palette.REFERENCE, label="estimates at every hour")
    caption = (
        "Over 60 days the hourly estimates miss the truth by "
        f"{_mean_error(simulation, result):.3f} °C on average."
    )
    return _picture(
        [_observations(simulation, palette.MARKED, size=4), _truth(simulation), trail, *local],
        caption,
    )


def polynomial(order: int, centre: float) -> Picture:
    """Show one local polynomial, and the estimates that such fits give."""
    simulation = _drifter(warming=0, noise=0.015, resolution=0.01)
    return _local(simulation, _fit(simulation, order=order, harmonics=0, iterations=0), centre)


def harmonics(count: int, centre: float) -> Picture:
    """Show one local fit with `count` daily harmonics."""
    return _local(_drifter(), _fit(_drifter(), harmonics=count, iterations=0), centre)


def robust_passes(passes: int, spikes: tuple[tuple[float, float], ...]) -> Picture:
    """Show how spikes, given as (day, °C), lose their weight pass by pass."""
    clean = _drifter()
    sst = clean.drifter.sst.copy()
    for day, value in ((2.2, sst[:150].max() + 0.7), *spikes):
        sst[np.abs(_days(clean.drifter.time) - day).argmin()] = value
    result = sstcore.fit(clean.drifter.time, sst, Parameters(iterations=passes))
    observed = result.observed
    out = result.observed.outlier.values
    sized = _layer(
        "observation, sized by robust weight",
        "dot",
        palette.OBSERVATION,
        observed.time,
        sst,
        size=2 + 5 * observed.weight.values,
    )
    rings = _layer("outlier", "ring", palette.OUTLIER, observed.time[out], sst[out])
    total = _total(result)[0]
    worst = np.nanmax(np.abs(total.y - clean.truth(result.hourly.time[: len(total.x)]).sst.values))
    caption = (
        f"Outliers here: {len(rings.x)}. The estimate is at worst {worst:.2f} °C from the truth."
    )
    return _picture([_truth(clean), sized, rings, total], caption, room=1)


def gaps(length: float) -> Picture:
    """Show the window widening across a gap of `length` days."""
    simulation = _drifter(days=9, gaps=((4.5 - length / 2, 4.5 + length / 2),))
    result = _fit(simulation)
    hourly = result.hourly
    wide = hourly["bandwidth"].values > 1
    missing = hourly.flg_sst.values == 0
    layers = [
        _truth(simulation, until=9),
        _observations(simulation, until=9),
        *_total(result, band=True, until=9),
        _layer(
            "window widened",
            "dot",
            palette.SIGMA,
            hourly.time[wide],
            hourly.sst[wide],
            size=7,
            until=9,
        ),
    ]
    return _picture(
        layers,
        f"{wide.sum()} hours needed a wider window, and {missing.sum()} have no estimate.",
        room=0.3,
    )


def standard_errors(resolution: float, count: int) -> Picture:
    """Show the 95% band, and where the truth lies outside it."""
    simulation = _drifter(resolution=resolution, noise=0.02)
    result = _fit(simulation, resolution, harmonics=count)
    hourly = result.hourly
    held = pd.Series(diagnostics.covers_truth(hourly, simulation.truth(hourly.time)))
    peak = hourly.time.dt.hour.isin([13, 14, 15]).values
    missed = (held == 0).to_numpy()
    layers = [
        _truth(simulation),
        _observations(simulation, size=4),
        *_total(result, band=True),
        _layer(
            "truth outside the band",
            "ring",
            palette.OUTLIER,
            hourly.time[missed],
            hourly.sst[missed],
        ),
    ]
    caption = (
        f"Over 60 days the band holds the truth at {held.mean():.0%} of all hours, and at "
        f"{held[peak].mean():.0%} of those at the afternoon peak. It promises 95%."
    )
    return _picture(layers, caption, room=0.1)


def flags(warming: float, interval: int) -> Picture:
    """Show the diurnal anomaly, coloured by its quality flag."""
    simulation = _drifter(warming=warming, interval=interval)
    result = _fit(simulation)
    hourly = result.hourly
    flag = result.hourly.flg_sst2.values
    anomaly = hourly.sst2.values
    error = hourly.err_sst2.values
    colours = (*palette.FLAGS[:5], "#6aaed6")
    layers = [
        _layer("± 1 error", "area", palette.DIURNAL, hourly.time, anomaly - error, anomaly + error),
        _truth(simulation, "sst2"),
        *(
            _layer(
                f"{value}: {label}",
                "dot",
                colours[value],
                hourly.time[flag == value],
                anomaly[flag == value],
                size=8,
            )
            for value, label in enumerate(palette.DIURNAL_FLAG_LABELS)
        ),
    ]
    shares = diagnostics.flag_counts(result).sst2 / len(flag)
    caption = "Over 60 days: " + ", ".join(
        f"flag {value} at {share:.0%} of hours" for value, share in shares.items() if share >= 0.005
    )
    return Picture(layers, _AXIS, "Diurnal anomaly (°C)", caption=caption + ".")


def choosing(interval: int, noise: float) -> Picture:
    """Compare three measures of error for each number of harmonics."""
    simulation = _drifter(interval=interval, noise=noise)
    counts = np.arange(1, 7)
    rows = []
    for count in counts:
        result = _fit(simulation, harmonics=count)
        held_out = diagnostics.held_out_error(
            simulation.drifter.time, simulation.drifter.sst, result.parameters
        )
        rows.append((result.wrmse, held_out, _mean_error(simulation, result)))
    styles = {
        "WRMSE": palette.TOTAL,
        "held-out error": palette.SIGMA,
        "error against the truth": _TRUTH,
    }
    layers = [
        Layer(label if shape == "line" else "", shape, colour, counts, values, 8)
        for (label, colour), values in zip(styles.items(), np.transpose(rows), strict=True)
        for shape in ("line", "dot")
    ]
    best = counts[np.nanargmin(rows, axis=0)]
    caption = (
        f"WRMSE picks N = {best[0]} and the held-out error N = {best[1]}. The truth is closest at "
        f"N = {best[2]}."
    )
    return Picture(
        layers, "Daily harmonics N (simulated drifter)", "°C", (0, 1.1 * np.nanmax(rows)), caption
    )


def failing(roughness: float, gap: int, adaptive: bool) -> Picture:
    """Show where the fit is doubtful, in a rough sea with gaps of `gap` hours."""
    gaps = tuple((start, start + gap / 24) for start in np.arange(1.3, 58, 2.9)) if gap else ()
    simulation = _drifter(roughness=roughness, gaps=gaps, warming=0.4)
    fits = {"paper's": _fit(simulation)}
    hourly = fits["paper's"].hourly
    doubted = hourly.doubt.values != 0
    layers = [
        _truth(simulation),
        _observations(simulation, size=4),
        *_total(fits["paper's"], band=True),
        _layer("doubtful", "ring", palette.OUTLIER, hourly.time[doubted], hourly.sst[doubted]),
    ]
    if adaptive:
        fits["adaptive"] = _fit(simulation, method="adaptive")
        ours = _total(fits["adaptive"])[0]
        layers.append(replace(ours, label="adaptive method", colour=palette.DIURNAL))
    scores = (
        f"the {name} method misses the truth by {_mean_error(simulation, result):.3f} °C, and its "
        "band holds it at "
        f"{np.nanmean(diagnostics.covers_truth(result.hourly, simulation.truth(hourly.time))):.0%}"
        for name, result in fits.items()
    )
    return _picture(layers, f"Over 60 days {' of hours; '.join(scores)} of hours.", room=0.5)
