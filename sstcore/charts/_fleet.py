"""Charts of a fleet's summary."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from sstcore.basics import InputError, plural
from sstcore.charts._chart import Chart
from sstcore.charts._fit import TIME_AXIS
from sstcore.charts._hints import about, with_parts_named
from sstcore.charts._histograms import (
    error_densities,
    error_histograms,
    histogram,
    outline,
    residual_chart,
    sampling_chart,
)
from sstcore.charts._maps import map_chart
from sstcore.diagnostics import INTERVALS, STEPS, Counts
from sstcore.fleetwide import MAPS, FleetSummary, counts_of, settings_of, subject_of
from sstcore.pictures import (
    MILLISECONDS_PER_DAY,
    Axis,
    Quantity,
    Series,
    limits,
    milliseconds,
    palette,
)

_DRIFTERS_AXIS = Axis.of("drifters", "Drifters")
_RESOLUTION_AXIS = Axis.of("resolution", "Resolution", "°C")
_RESOLUTION_SOURCES = {"given": palette.NON_DIURNAL, "estimated": palette.TOTAL}
_SATELLITES = {"Argos": palette.OUTLIER, "Iridium": palette.TOTAL}
_LEAST_TIME_SPAN = 30 * MILLISECONDS_PER_DAY
# Over more days than this, estimates are counted by month.
_MOST_DAYS = 1500


def of_fleet(summary: FleetSummary) -> dict[str, Chart]:
    """Chart a fleet's sampling, residuals and errors, and map its tracks and estimates.

    Parameters
    ----------
    summary
        A summary in which at least one drifter has been fitted.

    Returns
    -------
    dict of str to Chart
        The charts, by name:

        - Sampling: "over_time", "sampling", "sampling_argos", "sampling_iridium", "intervals",
          "resolutions" and "resolutions_by_year".
        - Residuals and errors: "residuals", "dof", "anomaly" and "anomaly_observations".
        - Each error's histogram: "sigma1", "sigma", "err_sst1", "err_sst2" and "err_sst".
        - Maps: "tracks", and the summary's binned maps, whose names follow ``map_``.

    Raises
    ------
    InputError
        If no drifter in the summary has been fitted.
    """
    statistics = fleet_statistics(summary)
    if not statistics:
        raise InputError("No drifter in this summary has been fitted. Call its `fill` first.")
    binned = summary.maps()
    tracks = summary.tracks()
    track_map = about(subject_of(summary, tracks=True), {"tracks": map_chart(tracks, None)})
    maps = {f"map_{name}": map_chart(tracks, binned[name]) for name in MAPS}
    return statistics | track_map | about(subject_of(summary), maps)


def fleet_statistics(summary: FleetSummary) -> dict[str, Chart]:
    """Make all of a fleet's charts but the maps; none until a drifter has been fitted."""
    counts = counts_of(summary)
    table = summary.drifters()
    per_day = summary.estimates_per_day()
    if not (counts and len(per_day)):
        return {}
    period, rule = ("month", "M") if np.ptp(per_day.index).days > _MOST_DAYS else ("day", "D")
    steps = per_day.index.to_numpy().astype(f"datetime64[{rule}]")
    totals = np.bincount((steps - steps[0]).astype(int), per_day.to_numpy())
    edges = milliseconds(steps[0] + np.arange(len(totals) + 1))
    sampling = sampling_chart(counts["sampling"])
    steps_by_system = {}
    intervals_by_system = []
    for system, colour in _SATELLITES.items():
        intervals = table.median_interval[table.satellites == system].dropna().to_numpy(float)
        chart = Chart(f"No fitted drifter is known to use {system}", sampling.x, sampling.y)
        if len(intervals):
            title = f"Steps by {system}: {plural(len(intervals), 'drifter')}"
            chart = sampling_chart(counts[f"sampling, {system}"], title)
            intervals_by_system.append(outline(Counts.of((INTERVALS,), intervals), colour, system))
        steps_by_system[f"sampling_{system.lower()}"] = chart
    all_intervals = histogram(
        "Each drifter's median interval",
        Counts.of((INTERVALS,), table.median_interval.to_numpy(float)),
        Axis("Hours between readings", quantity=Quantity("interval", "Median interval", "h")),
        _DRIFTERS_AXIS,
    )
    charts = {
        "over_time": Chart(
            "Hourly estimates over time",
            TIME_AXIS,
            Axis.of("estimates", f"Estimates a {period}"),
            [Series("bars", edges, totals, palette.TOTAL)],
        ),
        "sampling": sampling,
        "intervals": replace(all_intervals, series=[*all_intervals.series, *intervals_by_system]),
        "resolutions": histogram(
            "Each drifter's resolution",
            Counts.of((STEPS,), table.resolution.to_numpy(float)),
            _RESOLUTION_AXIS,
            _DRIFTERS_AXIS,
        ),
        "resolutions_by_year": _resolutions_by_year(table),
        **steps_by_system,
        "residuals": residual_chart(counts["residuals"]),
    }
    charts |= error_densities(counts) | error_histograms(counts)
    return with_parts_named(about(subject_of(summary), charts), settings_of(summary))


def _resolutions_by_year(table: pd.DataFrame) -> Chart:
    """Chart each drifter's resolution at its first reading, by whether it was given."""
    series = []
    for source, colour in _RESOLUTION_SOURCES.items():
        rows = table[table.resolution_source == source]
        start = milliseconds(rows.start.to_numpy("datetime64[D]"))
        facts = {"drifter": list(rows.drifter), "°C": [f"{step:g}" for step in rows.resolution]}
        series.append(Series("dot", start, rows.resolution, colour, source, facts=facts, size=6))
    starts = np.concatenate([dots.x for dots in series])
    x = replace(TIME_AXIS, label="First reading", span=limits(starts, least_span=_LEAST_TIME_SPAN))
    drawn = [dots for dots in series if not dots.is_empty]
    return Chart("Resolution over the years", x, replace(_RESOLUTION_AXIS, scale="log"), drawn)
