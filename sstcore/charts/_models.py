"""Charts of the 14 models and of the sweeps, for one drifter or averaged over a fleet."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from sstcore.basics import plural
from sstcore.charts._chart import Chart
from sstcore.charts._hints import about
from sstcore.charts._histograms import residual_chart, residual_density
from sstcore.charts._labels import with_labels
from sstcore.diagnostics import MODELS, RESIDUALS, Counts, confidence_ellipse
from sstcore.fitting.estimates import Parameters, uses
from sstcore.pictures import Axis, Quantity, Series, limits, palette

_PAPERS_MODEL = 5
_ORDER_COLOURS = ("#999933", "#332288", "#44AA99", "#882255")
_ORDER_MARKERS = ("square", "circle", "diamond", "hex")
_STATISTICS = {
    "wrmse": ("WRMSE", palette.TOTAL),
    "root_median_variance": ("root median variance", palette.SIGMA),
    "held_out_error": ("held-out error", palette.OBSERVATION),
}
_SWEPT = {
    "outlier_factor": ("D", Axis.of("outlier_factor", "Outlier factor D")),
    "bandwidth": ("h", Axis.of("bandwidth", "Bandwidth h", "days")),
}
_PLANE = (
    Axis.of("wrmse", "WRMSE", "°C"),
    Axis.of("root_median_variance", "Root median variance", "°C"),
)
# In pixels.
_RING_SIZE = 22
_DOT_SIZE = 6
# The smallest plotting areas, in pixels, in which the dashboard shows the planes.
_MODELS_FRAME = (240, 180)
_SWEEP_FRAME = (140, 110)


def _facts(table: pd.DataFrame) -> dict[str, list[str]]:
    """Write out each row's statistics, to be shown on hovering."""
    return {
        label: [f"{value:.4f} °C" for value in table[name]]
        for name, (label, _) in _STATISTICS.items()
        if table[name].notna().any()
    }


def _ellipses(table: pd.DataFrame, colours: Iterable[str]) -> list[Series]:
    """Outline each row's confidence region, if the table is an average over drifters."""
    if "drifters" not in table:
        return []
    return [
        Series("dash", *confidence_ellipse(row), colour)
        for row, colour in zip(table.itertuples(), colours, strict=False)
    ]


def _averaged(table: pd.DataFrame) -> str:
    """Say how many drifters a table averages, as the end of a title."""
    if "drifters" not in table or table.empty:
        return ""
    count = int(table.drifters.iloc[0])
    return f", mean of {plural(count, 'drifter')}" + (", 95% ellipses" if count > 2 else "")


def of_models(table: pd.DataFrame, present: Parameters | None = None) -> dict[str, Chart]:
    """Chart the scores of the paper's 14 models.

    Parameters
    ----------
    table
        From `sstcore.diagnostics.compare_models` or `sstcore.compare_fleet_models`.
    present
        Settings whose model is to be ringed, if they use the paper's method.

    Returns
    -------
    dict of str to Chart
        "models" has the root median variance against the WRMSE, with 95% ellipses for three or
        more drifters. "held_out" has each model's error in predicting held-out observations.
    """
    # A model that cannot be fitted keeps its place on the axis.
    ticks = {row.model: f"P{row.order} N{row.harmonics}" for row in table.itertuples()}
    every_model = limits(table.model.to_numpy(float))
    table = table.dropna(subset=["wrmse", "root_median_variance"])
    names = [ticks[model] for model in table.model]
    ringed = table[:0]
    if present and uses(present, "order") and uses(present, "harmonics"):
        ringed = table[(table.order == present.order) & (table.harmonics == present.harmonics)]

    def markers(x: str, y: str) -> list[Series]:
        series = [Series("ring", ringed[x], ringed[y], "black", size=_RING_SIZE)]
        for order, rows in table.groupby("order"):
            model = {"P": [str(order)] * len(rows), "N": list(map(str, rows.harmonics))}
            marks = Series(
                "marker",
                rows[x],
                rows[y],
                _ORDER_COLOURS[order],
                f"P = {order}",
                marker=_ORDER_MARKERS[order],
                facts=model | _facts(rows),
            )
            series.append(marks)
        return series

    plane = [
        *_ellipses(table, (_ORDER_COLOURS[order] for order in table.order)),
        *markers("wrmse", "root_median_variance"),
    ]
    models = Chart(f"The 14 models{_averaged(table)}", *_PLANE, plane)
    charts = {
        "models": with_labels(
            models, table.wrmse, table.root_median_variance, names, _MODELS_FRAME
        ),
        "held_out": Chart(
            "Error in predicting held-out observations",
            Axis("", span=every_model, ticks=ticks, quantity=Quantity("model", "Model")),
            Axis(
                "Mean absolute error (°C)",
                quantity=Quantity("held_out_error", "Held-out error", "°C"),
            ),
            markers("model", "held_out_error"),
        ),
    }
    return about("", charts)


def of_model_residuals(table: pd.DataFrame) -> dict[str, Chart]:
    """Chart the residuals of all 14 models against one normal curve.

    Parameters
    ----------
    table
        From `sstcore.diagnostics.model_residuals`, or the sum of several drifters' tables.

    Returns
    -------
    dict of str to Chart
        "model_residuals" has a line for each model, in the colour of its order P. The normal curve
        is fitted to the residuals of the paper's model, P = 1 and N = 3.
    """
    lines = []
    for model, (order, harmonics) in sorted(MODELS.items(), key=lambda item: item[1]):
        if model in table and table[model].any():
            edges, heights = residual_density(table[model].to_numpy())
            centres = (edges[1:] + edges[:-1]) / 2
            colour = _ORDER_COLOURS[order]
            # One line of each order stands for the others in the legend.
            label = f"P = {order}" if harmonics == Parameters().harmonics else ""
            lines.append(
                Series("line", centres, heights, colour, label, name=f"P{order}N{harmonics}")
            )
    papers = table[_PAPERS_MODEL].to_numpy() if _PAPERS_MODEL in table else np.zeros(0, int)
    chart = residual_chart(Counts.packed((RESIDUALS,), papers))
    normal = [series for series in chart.series if series.shape == "dash"]
    chart = replace(chart, title="Residuals of the 14 models", series=[*lines, *normal])
    return about("", {"model_residuals": chart})


def of_sweep(table: pd.DataFrame, present: Parameters | None = None) -> dict[str, Chart]:
    """Chart how the scores change with the outlier factor or the bandwidth.

    Parameters
    ----------
    table
        From `sstcore.diagnostics.sweep` or `sstcore.sweep_fleet`.
    present
        Settings whose value of the swept setting is to be marked by a line.

    Returns
    -------
    dict of str to Chart
        "errors" has the three errors against the setting, and "kept" the share of observations
        that have weight. "plane" has the root median variance against the WRMSE, as in the paper.
    """
    name = str(table.columns[0])
    symbol, swept = _SWEPT[name]
    x = table[name]
    now = [Series("rule", [getattr(present, name)], [], "black")] if present else []

    def trace(x: pd.Series[float], y: pd.Series[float], colour: str, label: str) -> list[Series]:
        facts = {symbol: [f"{value:g}" for value in table[name]]} | _facts(table)
        return [
            Series("line", x, y, colour, label),
            Series("dot", x, y, colour, label, facts=facts, size=_DOT_SIZE),
        ]

    errors = []
    for column, (label, colour) in _STATISTICS.items():
        errors += trace(x, table[column], colour, label)
    path = trace(table.wrmse, table.root_median_variance, palette.TOTAL, "")
    names = [f"{value:g}" for value in x]
    ellipses = _ellipses(table, [palette.MARKED] * len(table))
    kept = trace(x, 100 * table.kept, palette.OUTLIER, "")
    title = f"Trying each {symbol}"
    plane = Chart(
        title + _averaged(table),
        *_PLANE,
        [*ellipses, *path],
        hint=f"A small {symbol} fits closely by using fewer readings.",
    )
    return {
        "errors": Chart(
            title,
            swept,
            Axis.of("error", "Error", "°C"),
            [*errors, *now],
            hint=f"Choose {symbol} where the held-out error is low.",
        ),
        "kept": Chart(
            "Observations kept",
            swept,
            Axis.of("kept", "Kept", "%"),
            [*kept, *now],
            hint="Well under 96%, good readings are probably being rejected.",
        ),
        "plane": with_labels(plane, table.wrmse, table.root_median_variance, names, _SWEEP_FRAME),
    }
