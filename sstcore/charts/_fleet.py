"""Charts of a fleet's summary, and of its comparison with a gridded analysis."""

from dataclasses import replace

import numpy as np
import xarray as xr

from sstcore.basics import Floats, InputError, some_drifters
from sstcore.charts._chart import Chart
from sstcore.charts._fit import SOLAR_HOUR_AXIS, TIME_AXIS, about, milliseconds
from sstcore.charts._histograms import (
    density,
    equal_line,
    error_densities,
    error_histograms,
    histogram,
    residual_chart,
    sampling_chart,
)
from sstcore.charts._parts import Axis, Field, Quantity, Series
from sstcore.diagnostics import INTERVALS, STEPS, Counts
from sstcore.fit_plots import palette
from sstcore.fleetwide import MAPS, FleetSummary, Validation, compared_counts, counts_of
from sstcore.qc.references import COAST_NOTE, finer_than_coast, land

_DRIFTERS_AXIS = Axis.of("drifters", "Drifters")
_LONGITUDE = Quantity("longitude", "Longitude", "°E")
_LATITUDE = Quantity("latitude", "Latitude", "°N")
# Land is drawn in detail for this many pixels along a map's longer side.
_MAP_PIXELS = 1000
# As shares of a map's sides: how far land is drawn beyond it, and how far in a note starts.
_LAND_MARGIN = 0.02
_NOTE_INSET = 0.03


def of_fleet(summary: FleetSummary) -> dict[str, Chart]:
    """Its sampling, residuals and errors, its tracks, and its `maps` as "map_" and a name."""
    if not (charts := fleet_statistics(summary)):
        raise InputError("No drifter in this summary has been fitted. Call its `fill` first.")
    maps, tracks = summary.maps(), summary.tracks()
    drawn = {f"map_{name}": map_chart(tracks, maps[name]) for name in MAPS}
    return charts | about(fleet_subject(summary), {"tracks": map_chart(tracks, None)} | drawn)


def fleet_subject(summary: FleetSummary) -> str:
    return some_drifters(summary.drifters().dropna(subset="resolution").drifter)


def fleet_statistics(summary: FleetSummary) -> dict[str, Chart]:
    """All but the maps; nothing until a drifter has been fitted."""
    counts, table, per_day = counts_of(summary), summary.drifters(), summary.estimates_per_day()
    if not (counts and len(per_day)):
        return {}
    period, rule = ("month", "M") if np.ptp(per_day.index).days > 1500 else ("day", "D")
    steps = per_day.index.to_numpy().astype(f"datetime64[{rule}]")
    totals = np.bincount((steps - steps[0]).astype(int), per_day.to_numpy())
    edges = milliseconds(steps[0] + np.arange(len(totals) + 1))
    charts = {
        "over_time": Chart(
            "Hourly estimates over time",
            TIME_AXIS,
            Axis.of("estimates", f"Estimates a {period}"),
            [Series("bars", edges, totals, palette.TOTAL)],
        ),
        "sampling": sampling_chart(counts),
        "intervals": histogram(
            "Each drifter's median interval",
            Counts.of((INTERVALS,), table.median_interval.to_numpy(float)),
            Axis("Hours between readings", quantity=Quantity("interval", "Median interval", "h")),
            _DRIFTERS_AXIS,
        ),
        "resolutions": histogram(
            "Each drifter's resolution",
            Counts.of((STEPS,), table.resolution.to_numpy(float)),
            Axis.of("resolution", "Resolution", "°C"),
            _DRIFTERS_AXIS,
        ),
        "residuals": residual_chart(counts["residuals"]),
    }
    return about(
        fleet_subject(summary), charts | error_densities(counts) | error_histograms(counts)
    )


def broken_at_date_line(track: Floats) -> Floats:
    return np.insert(track, np.flatnonzero(np.abs(np.diff(track[0])) > 180) + 1, np.nan, axis=1)


def map_field(binned: xr.DataArray) -> Field | None:
    """The part of one of a summary's maps that has anything, if any has."""
    values = binned.values.astype(np.float32)
    if binned.units == "1":
        values[values == 0] = np.nan
    rows, columns = np.nonzero(~np.isnan(values))
    if not len(rows):
        return None
    step = 180 / len(values)
    unit = "" if binned.units == "1" else "°C"
    return Field(
        np.ascontiguousarray(
            values[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
        ),
        (float(columns.min() * step - 180), float((columns.max() + 1) * step - 180)),
        (float(rows.min() * step - 90), float((rows.max() + 1) * step - 90)),
        f"{binned.long_name} ({unit})" if unit else binned.long_name,
        quantity=Quantity(str(binned.name), binned.long_name, unit),
    )


def map_chart(
    tracks: dict[str, Floats],
    binned: xr.DataArray | None,
    box: tuple[float, float, float, float] | None = None,
) -> Chart:
    """The tracks, or a binned field. `box` is west, east, south and north."""
    gap = np.full((2, 1), np.nan)
    x, y = np.hstack([gap, *(np.c_[broken_at_date_line(each), gap] for each in tracks.values())])
    if box is None and tracks:
        low, high = (np.array([each(x), each(y)]) for each in (np.nanmin, np.nanmax))
        margin = max((high - low).max() / 8, 1)
        (west, south), (east, north) = low - margin, high + margin
        box = (max(west, -180), min(east, 180), south, north)
    west, east, south, north = box or (-180, 180, -90, 90)
    south, north = max(south, -90), min(north, 90)
    series = _coast_series(west, east, south, north)
    axes = (
        Axis("", "east", (west, east), quantity=_LONGITUDE),
        Axis("", "north", (south, north), quantity=_LATITUDE),
    )
    if binned is None:
        return Chart("Tracks", *axes, [*series, Series("line", x, y, palette.TOTAL)])
    title = f"{binned.long_name}: flag 5 and no doubt, in {180 / len(binned):g}° bins"
    return Chart(title, *axes, series, map_field(binned))


def _coast_series(west: float, east: float, south: float, north: float) -> list[Series]:
    """Make a map's land, and a note if the map is finer than the coast."""
    width = east - west
    height = north - south
    size = max(width, height)
    margin = _LAND_MARGIN * size
    x, y = land(west - margin, east + margin, south - margin, north + margin, size / _MAP_PIXELS)
    series = [Series("land", x, y, palette.LAND)]
    if finer_than_coast(south, north):
        corner = ([west + _NOTE_INSET * width], [south + _NOTE_INSET * height])
        series.append(Series("text", *corner, "black", facts={"note": [COAST_NOTE]}))
    return series


def of_validation(validation: Validation) -> dict[str, Chart]:
    """Each part against the analysis, and its difference from it by time of day."""
    counts, means, charts = compared_counts(validation), validation.by_solar_hour, {}
    of_day = SOLAR_HOUR_AXIS
    up = Axis.of("difference", "Drifter − analysis", "°C")
    for name in means:
        key = name.replace("-", "_")
        title = name.capitalize()
        charts[f"{key}_against_analysis"] = density(
            f"{title} against the analysis",
            counts[f"{name}, pairs"],
            Axis.of("analysis", "Analysis", "°C"),
            Axis.of("drifter", "Drifter", "°C"),
            equal_line(-3, 37, "1:1"),
        )
        mean = Series("line", means.index, means[name], palette.OUTLIER, "mean")
        by_hour = density(f"{title}, by time of day", counts[f"{name}, hours"], of_day, up, mean)
        charts[f"{key}_by_hour"] = replace(by_hour, x=of_day)
    colours = {"total": palette.TOTAL, "non-diurnal": palette.NON_DIURNAL}
    lines = [Series("line", means.index, means[name], colours[name], name) for name in means]
    zero = Series("dash", [-0.5, 23.5], [0, 0], palette.MARKED)
    charts["by_solar_hour"] = Chart("Mean difference", of_day, up, [zero, *lines])
    return about(validation.subject, charts)
