"""Charts of the 14 models and of the sweeps, for one drifter or averaged over a fleet."""

from collections.abc import Iterable

import pandas as pd

from sstcore.basics import plural
from sstcore.charts._chart import Axis, Chart, Series
from sstcore.diagnostics import confidence_ellipse
from sstcore.figures import palette
from sstcore.fitting.common import Parameters

_ORDER_COLOURS = ("#999933", "#332288", "#44AA99", "#882255")
_ORDER_MARKERS = ("square", "circle", "diamond", "hex")
_STATISTICS = {
    "wrmse": ("WRMSE", palette.TOTAL),
    "root_median_variance": ("root median variance", palette.SIGMA),
    "held_out_error": ("held-out error", palette.OBSERVATION),
}
_SWEPT = {"outlier_factor": ("D", "Outlier factor D"), "bandwidth": ("h", "Bandwidth h (days)")}
_PLANE = (Axis("WRMSE (°C)"), Axis("Root median variance (°C)"))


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


def _labels(x: "pd.Series[float]", y: "pd.Series[float]", names: list[str]) -> Series:
    """Beside their points, each moved a line up or down if it would cover an earlier one."""
    wide, line = (
        (x.max() - x.min()) * 0.025 * max(map(len, names), default=0),
        (y.max() - y.min()) / 15,
    )
    placed: list[tuple[float, float]] = []
    for left, level in zip(x, y, strict=True):
        near = [other for beside, other in placed if abs(beside - left) < wide]
        heights = (level + line * lines for lines in (0, -1.3, 0.8, -2.1))
        free = (each for each in heights if all(abs(each - other) > 0.7 * line for other in near))
        placed.append((left, next(free, level)))
    return Series("text", x, [level for _, level in placed], "black", facts={"name": names})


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
        _labels(table.wrmse, table.root_median_variance, names),
    ]
    return {
        "models": Chart(f"The 14 models{_averaged(table)}", *_PLANE, plane),
        "held_out": Chart(
            "Error in predicting held-out observations",
            Axis("", ticks=dict(zip(table.model.tolist(), names, strict=True))),
            Axis("Mean absolute error (°C)"),
            markers("model", "held_out_error"),
        ),
    }


def of_sweep(table: pd.DataFrame, present: Parameters | None = None) -> dict[str, Chart]:
    """From `sweep` or `sweep_fleet`: the errors, the share kept, and the paper's plane of two."""
    name = str(table.columns[0])
    (symbol, label), x = _SWEPT[name], table[name]
    now = [Series("rule", [getattr(present, name)], [], "black")] if present else []

    def trace(
        x: "pd.Series[float]", y: "pd.Series[float]", colour: str, label: str
    ) -> list[Series]:
        facts = {symbol: [f"{value:g}" for value in table[name]]} | _facts(table)
        return [Series("line", x, y, colour, label), Series("dot", x, y, colour, facts=facts)]

    errors = [
        each
        for column, (words, colour) in _STATISTICS.items()
        for each in trace(x, table[column], colour, words)
    ]
    path = trace(table.wrmse, table.root_median_variance, palette.TOTAL, "")
    labels = _labels(table.wrmse, table.root_median_variance, [f"{value:g}" for value in x])
    plane = [*_ellipses(table, [palette.MARKED] * len(table)), *path, labels]
    kept = trace(x, 100 * table.kept, palette.OUTLIER, "")
    title = f"Sweep of {symbol}"
    return {
        "errors": Chart(title, Axis(label), Axis("°C"), [*errors, *now]),
        "kept": Chart("Observations kept", Axis(label), Axis("%"), [*kept, *now]),
        "plane": Chart(title + _averaged(table), *_PLANE, plane),
    }
