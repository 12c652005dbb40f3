"""Charts of the 14 models and of the sweeps, for one drifter or averaged over a fleet."""

from collections.abc import Iterable

import pandas as pd

from sstcore.basics import plural
from sstcore.charts._chart import Chart
from sstcore.charts._labels import with_labels
from sstcore.charts._parts import Axis, Quantity, Series
from sstcore.diagnostics import confidence_ellipse
from sstcore.fit_plots import palette
from sstcore.fitting.estimates import Parameters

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
# The smallest plotting areas, in pixels, in which the dashboard shows the planes.
_MODELS_FRAME = (240, 180)
_SWEEP_FRAME = (140, 110)


def _facts(table: pd.DataFrame) -> dict[str, list[str]]:
    return {
        label: [f"{value:.4f} °C" for value in table[name]]
        for name, (label, _) in _STATISTICS.items()
        if table[name].notna().any()
    }


def _ellipses(table: pd.DataFrame, colours: Iterable[str]) -> list[Series]:
    rows = table.itertuples() if "drifters" in table else ()
    return [
        Series("dash", *confidence_ellipse(row), colour)
        for row, colour in zip(rows, colours, strict=False)
    ]


def _averaged(table: pd.DataFrame) -> str:
    if "drifters" not in table or table.empty:
        return ""
    count = int(table.drifters.iloc[0])
    return f", mean of {plural(count, 'drifter')}" + (", 95% ellipses" if count > 2 else "")


def of_models(table: pd.DataFrame, present: Parameters | None = None) -> dict[str, Chart]:
    """From `compare_models` or `compare_fleet_models`. The `present` model is ringed."""
    table = table.dropna(subset=["wrmse", "root_median_variance"])
    names = [f"P{row.order} N{row.harmonics}" for row in table.itertuples()]
    ringed = table[:0]
    if present and present.method == "lowess":
        ringed = table[(table.order == present.order) & (table.harmonics == present.harmonics)]

    def markers(x: str, y: str) -> list[Series]:
        return [Series("ring", ringed[x], ringed[y], "black")] + [
            Series(
                "marker", rows[x], rows[y], _ORDER_COLOURS[order], f"P = {order}",
                marker=_ORDER_MARKERS[order],
                facts={"P": [str(order)] * len(rows), "N": list(map(str, rows.harmonics))}
                | _facts(rows),
            )
            for order, rows in table.groupby("order")
        ]  # fmt: skip

    plane = [
        *_ellipses(table, (_ORDER_COLOURS[order] for order in table.order)),
        *markers("wrmse", "root_median_variance"),
    ]
    models = Chart(f"The 14 models{_averaged(table)}", *_PLANE, plane)
    ticks = dict(zip(table.model.tolist(), names, strict=True))
    return {
        "models": with_labels(
            models, table.wrmse, table.root_median_variance, names, _MODELS_FRAME
        ),
        "held_out": Chart(
            "Error in predicting held-out observations",
            Axis("", ticks=ticks, quantity=Quantity("model", "Model")),
            Axis(
                "Mean absolute error (°C)",
                quantity=Quantity("held_out_error", "Held-out error", "°C"),
            ),
            markers("model", "held_out_error"),
        ),
    }


def of_sweep(table: pd.DataFrame, present: Parameters | None = None) -> dict[str, Chart]:
    """From `sweep` or `sweep_fleet`: the errors, the share kept, and the paper's plane of two."""
    name = str(table.columns[0])
    symbol, swept = _SWEPT[name]
    x = table[name]
    now = [Series("rule", [getattr(present, name)], [], "black")] if present else []

    def trace(
        x: "pd.Series[float]", y: "pd.Series[float]", colour: str, label: str
    ) -> list[Series]:
        facts = {symbol: [f"{value:g}" for value in table[name]]} | _facts(table)
        return [
            Series("line", x, y, colour, label),
            Series("dot", x, y, colour, label, facts=facts),
        ]

    errors = [
        each
        for column, (words, colour) in _STATISTICS.items()
        for each in trace(x, table[column], colour, words)
    ]
    path = trace(table.wrmse, table.root_median_variance, palette.TOTAL, "")
    names = [f"{value:g}" for value in x]
    ellipses = _ellipses(table, [palette.MARKED] * len(table))
    kept = trace(x, 100 * table.kept, palette.OUTLIER, "")
    title = f"Sweep of {symbol}"
    plane = Chart(title + _averaged(table), *_PLANE, [*ellipses, *path])
    return {
        "errors": Chart(title, swept, Axis.of("error", "Error", "°C"), [*errors, *now]),
        "kept": Chart("Observations kept", swept, Axis.of("kept", "Kept", "%"), [*kept, *now]),
        "plane": with_labels(plane, table.wrmse, table.root_median_variance, names, _SWEEP_FRAME),
    }
