"""Charts of counts, which are the same for one drifter as for a fleet."""

from dataclasses import replace
from typing import Any

import numpy as np

from sstcore.charts._chart import Chart
from sstcore.charts._parts import Axis, Field, Quantity, Series
from sstcore.diagnostics import ERRORS, Bins, Counts
from sstcore.fit_plots import palette

BARS = "#777777"
COUNT_AXIS = Axis.of("count", "Count")
_STATES = {"drogued": palette.TOTAL, "undrogued": palette.OUTLIER}


def _occupied(counts: Any, margin: int) -> slice:
    """Where the bins that have anything lie."""
    used = np.flatnonzero(counts)
    if not len(used):
        return slice(0, len(counts))
    return slice(max(used[0] - margin, 0), min(used[-1] + 1 + margin, len(counts)))


def _binned(axis: Axis, bins: Bins, shown: slice) -> Axis:
    span = (bins.edges[shown.start], bins.edges[shown.stop])
    return replace(axis, scale="log" if bins.log else "linear", span=span)


def density(title: str, counts: Counts, x: Axis, y: Axis, *series: Series) -> Chart:
    table = counts.table()
    columns, rows = _occupied(table.sum(1), 2), _occupied(table.sum(0), 2)
    across = _binned(x, counts.bins[0], columns)
    up = _binned(y, counts.bins[1], rows)
    if not (table.any() and across.span and up.span):
        return Chart(f"{title}: there are none", across, up)
    values = np.where(table, table, np.nan)[columns, rows].T
    field = Field(values, across.span, up.span, "Count", "log", COUNT_AXIS.quantity)
    return Chart(title, across, up, series, field)


def histogram(title: str, counts: Counts, x: Axis, y: Axis) -> Chart:
    (bins,), table = counts.bins, counts.table()
    bars = Series("bars", bins.edges, table, BARS)
    return Chart(title, _binned(x, bins, _occupied(table, 8)), y, [bars])


def equal_line(low: float, high: float, label: str) -> Series:
    return Series("dash", [low, high], [low, high], palette.OUTLIER, label)


def sampling_chart(counts: dict[str, Counts]) -> Chart:
    return density(
        "Steps between readings",
        counts["sampling"],
        Axis.of("time_step", "Time step", "h"),
        Axis.of("step", "Size of step", "°C", "0 is at 0.001"),
    )


def error_densities(counts: dict[str, Counts]) -> dict[str, Chart]:
    failed = counts["dof"].table()[0].any()
    return {
        "dof": density(
            "ν against σ₁",
            counts["dof"],
            Axis.of("sigma1", "σ₁", "°C", "far left: none could be found" if failed else ""),
            Axis.of("dof", "Degrees of freedom ν"),
        ),
        "anomaly": density(
            "Anomaly against its error",
            counts["anomaly"],
            Axis.of("err_sst2", "Error", "°C"),
            Axis.of("anomaly_size", "|Anomaly|", "°C"),
            equal_line(1e-5, 10, "1:1; below it, flag 2"),
        ),
    }


def error_histograms(counts: dict[str, Counts]) -> dict[str, Chart]:
    """One for each error. Each state's hours add up to 100%, so that their shapes compare."""
    charts = {}
    for name in ERRORS:
        (bins,), whole = counts[f"{name}, all"].bins, counts[f"{name}, all"].table()
        series = [Series("bars", bins.edges, 100 * whole / max(whole.sum(), 1), BARS)]
        for state, colour in _STATES.items():
            if (part := counts.get(f"{name}, {state}")) and part.counts.any():
                shares = 100 * part.table() / part.counts.sum()
                series.append(Series("steps", bins.edges, shares, colour, state))
        if len(series) > 1:
            series[0] = replace(series[0], label="all")
        label = palette.ERROR_NAMES[name]
        title = label if name.startswith("sigma") else f"Error of {label}"
        size = Axis("°C", quantity=Quantity(name, title, "°C"))
        across = _binned(size, bins, _occupied(whole > whole.max() / 2000, 3))
        up = Axis("% of hours", quantity=Quantity("share", "Share of hours", "%"))
        charts[name] = Chart(title, across, up, series)
    return charts


def residual_chart(counts: Counts, *series: Series) -> Chart:
    (bins,), table = counts.bins, counts.table()
    x = replace(Axis.of("scaled_residual", "Residual / σ"), span=(-4, 4))
    y = Axis.of("density", "Density")
    if np.count_nonzero(table) < 2 or table.sum() < 10:
        return Chart("Too few residuals have an error", x, y)
    centres = (bins.edges[1:] + bins.edges[:-1]) / 2
    mean = np.average(centres, weights=table)
    spread = np.sqrt(table @ (centres - mean) ** 2 / (table.sum() - 1))
    near, far = (
        np.diff(np.interp(mean + reach * np.array([-1, 1]), bins.edges, np.r_[0, table.cumsum()]))
        / table.sum()
        for reach in (spread, 1.96 * spread)
    )
    edges, along = bins.edges[::25], np.linspace(-4, 4, 161)
    heights = table.reshape(-1, 25).sum(1) / table.sum() / np.diff(edges)
    normal = np.exp(-(((along - mean) / spread) ** 2) / 2) / spread / np.sqrt(2 * np.pi)
    drawn = [
        Series("bars", edges, heights, BARS, "observed"),
        Series("dash", along, normal, "black", "fitted normal"),
    ]
    title = f"{near.item():.0%} within 1 SD, {far.item():.0%} in 1.96"
    return Chart(title, x, y, [*drawn, *series])
