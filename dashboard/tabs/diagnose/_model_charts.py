"""The 14 models and the two sweeps."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import pandas as pd

from dashboard.plotting import new_legend
from dashboard.plotting.charts import one_at_a_time, render
from sstcore import Parameters
from sstcore.diagnostics import confidence_ellipse
from sstcore.figures import palette

_ORDER_COLOURS = ("#999933", "#332288", "#44AA99", "#882255")
_ORDER_MARKERS = ("square", "circle", "diamond", "hex")
_COLUMNS = ["model", "order", "harmonics", "held_out_error"]
_SWEPT = {
    "wrmse": ("WRMSE", palette.TOTAL),
    "root_median_variance": ("root median variance", palette.SIGMA),
    "held_out_error": ("held-out error", palette.OBSERVATION),
}
_TOOLTIPS = [
    ("model", "@model: P = @order, N = @harmonics"),
    ("WRMSE", "@wrmse{0.0000} °C"),
    ("root median variance", "@root_median_variance{0.0000} °C"),
    ("held-out error", "@held_out_error{0.0000} °C"),
]


@one_at_a_time
def model_plots(
    table: pd.DataFrame, parameters: Parameters, subject: str, chosen: Callable[[int, int], None]
) -> list[Any]:
    """`chosen` is called with P and N when a model is clicked."""
    table = table.dropna(subset=["wrmse", "root_median_variance"])
    current = table[(table.order == parameters.order) & (table.harmonics == parameters.harmonics)]
    current = current if parameters.method == "lowess" else current[:0]

    def markers(x: str, y: str) -> list[Any]:
        rest = [name for name in (*_COLUMNS, "wrmse", "root_median_variance") if name not in (x, y)]
        layers = [
            hv.Points(current, [x, y]).opts(
                size=25, color="black", fill_color=None, line_width=2, show_legend=False
            )
        ]
        for order, rows in table.groupby("order"):
            style = {"color": _ORDER_COLOURS[order], "marker": _ORDER_MARKERS[order], "size": 13}
            layers.append(
                hv.Points(rows, [x, y], rest, label=f"P = {order}").opts(
                    tools=["tap"], hover_tooltips=_TOOLTIPS, nonselection_alpha=1, **style
                )
            )
        return layers

    outlines = [
        hv.Path([confidence_ellipse(row)]).opts(
            color=_ORDER_COLOURS[row.order], alpha=0.6, line_width=1, show_legend=False
        )
        for row in (table.itertuples() if "drifters" in table else ())
    ]
    named = table.assign(name=[f"P{row.order} N{row.harmonics}" for row in table.itertuples()])
    numbers = hv.Labels(named, ["wrmse", "root_median_variance"], "name").opts(
        text_font_size="9pt", text_align="left", text_baseline="bottom", text_color="black"
    )
    paper = render(
        hv.Overlay([*outlines, *markers("wrmse", "root_median_variance"), numbers]),
        "models",
        f"The 14 models, {subject}",
        xlabel="WRMSE (°C)",
        ylabel="Root median variance (°C)",
        padding=((0.1, 0.16), 0.1),
        legend_position="top_left",
    )
    for renderer in paper.renderers:
        if type(renderer.glyph).__name__ == "Text":
            renderer.glyph.update(x_offset=10, y_offset=-7)
    held_out = render(
        hv.Overlay(markers("model", "held_out_error")),
        "held_out",
        "Error in predicting held-out observations",
        xlabel="Model",
        ylabel="Mean absolute error (°C)",
        xticks=list(zip(named.model.tolist(), named.name, strict=True)) or None,
        xrotation=45,
        padding=0.1,
        show_legend=False,
    )
    for renderer in (*paper.renderers, *held_out.renderers):
        _on_click(renderer.data_source, chosen)
    return [paper, held_out]


def _on_click(source: Any, chosen: Callable[[int, int], None]) -> None:
    def selected(attr: str, old: list[int], new: list[int]) -> None:
        if new:
            chosen(int(source.data["order"][new[0]]), int(source.data["harmonics"][new[0]]))

    if "harmonics" in source.data:
        source.selected.on_change("indices", selected)


@one_at_a_time
def sweep_plots(
    factors: pd.DataFrame, bandwidths: pd.DataFrame, parameters: Parameters
) -> list[Any]:
    def trace(table: pd.DataFrame, y: Any, colour: str) -> Any:
        points = (table.iloc[:, 0], y)
        return hv.Curve(points).opts(color=colour) * hv.Scatter(points).opts(color=colour, size=5)

    def statistics(table: pd.DataFrame) -> Any:
        return hv.Overlay(
            [trace(table, table[name], colour) for name, (_, colour) in _SWEPT.items()]
        )

    def at(value: float) -> Any:
        return hv.VLine(value).opts(color="black", line_dash="dotted", line_width=1)

    errors = {"ylabel": "°C", "ylim": (0, None), "padding": 0.08}
    entries = {label: ("line", colour) for label, colour in _SWEPT.values()}
    factor = "Outlier factor D"
    return [
        new_legend(entries | {"present setting": ("rule", "black")}),
        render(
            statistics(factors) * at(parameters.outlier_factor),
            "factor_sweep",
            "Sweep of D, paper's method",
            xlabel=factor,
            **errors,
        ),
        render(
            trace(factors, 100 * factors.kept, palette.OUTLIER) * at(parameters.outlier_factor),
            "kept",
            "Observations kept",
            xlabel=factor,
            ylabel="%",
            padding=0.08,
        ),
        render(
            statistics(bandwidths) * at(parameters.bandwidth),
            "bandwidth_sweep",
            "Sweep of h, paper's method",
            xlabel="Bandwidth h (days)",
            **errors,
        ),
    ]
