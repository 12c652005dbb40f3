"""The panel "Why this estimate?": the local fit at the time that the visitor clicked."""

from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn

from dashboard.page import LatestOnly
from dashboard.plotting import LayeredPlot, Picture, local_fit_layers
from dashboard.tabs.inspect._state import InspectState
from dashboard.widgets import (
    Button,
    Controls,
    html,
    table,
    warning,
)
from sstcore.basics import format_time
from sstcore.diagnostics import Explanation, explain
from sstcore.figures import limits, palette


class Why(pn.viewable.Viewer):
    """It follows the sliders for as long as it is open."""

    def __init__(self, state: InspectState) -> None:
        super().__init__()
        self._state, self._job = state, LatestOnly(state.shared.page, state.shared.tell)
        self._picture_plot: LayeredPlot | None = None
        self._title, self._text = html(align="center", size=14), html(size=12, css_classes=["why"])
        self._panel = pn.Column(
            width=410,
            sizing_mode="stretch_height",
            visible=False,
            styles={
                "border-left": "1px solid #ddd",
                "overflow-y": "auto",
                "contain": "size",
                "max-width": "42%",
            },
        )
        state.param.watch(self._update, ["asked", "fitted"])

    def _update(self, *_: Any) -> None:
        result, moment = self._state.result, self._state.asked
        if result is None or moment is None:
            self._panel.visible = False
        else:
            self._job.submit(partial(explain, result, moment), self._show)

    def _show(self, found: Explanation) -> None:
        if self._state.asked is None:
            return
        if self._picture_plot is None:
            self._picture_plot = LayeredPlot("why")
            close = Controls(
                Button("Close", partial(setattr, self._state, "asked", None)),
                width=60,
                sizing_mode=None,
            )
            self._panel.objects = [
                pn.Row(self._title, close, sizing_mode="stretch_width"),
                pn.pane.Bokeh(self._picture_plot.layout, height=260, sizing_mode="stretch_width"),
                self._text,
            ]
        kept = found.window.sst[found.window.robust > 0].to_numpy()
        y_span = limits(kept, np.array([found.estimate.sst.item(), found.estimate.sst1.item()]))
        self._picture_plot.show(
            Picture(local_fit_layers(found), "Hours from the estimate", y_span=y_span)
        )
        self._title.object = (
            f"<b>Why this estimate?</b> {format_time(found.estimate.time.values)} UTC"
        )
        self._text.object = _describe(found)
        self._panel.visible = True

    def __panel__(self) -> Any:
        return self._panel


def _support(found: Explanation) -> str:
    estimate = found.estimate
    if estimate.method == "adaptive":
        near = found.window.weight[found.window.offset.abs() <= 3 / 24].sum()
        return (
            f"Adaptive method: readings within 3 hours decide {near:.0%} of it, and "
            f"n = {estimate.n_obs.item()} lie within a day."
        )
    asked = estimate.attrs["bandwidth"]
    widened = f" (widened from {asked:g})" if estimate["bandwidth"] > asked + 1e-6 else ""
    return (
        f"Bandwidth {estimate['bandwidth']:.2f} days{widened}, n = {estimate.n_obs.item()}, "
        f"dof = {estimate.dof:.1f}."
    )


def _describe(found: Explanation) -> str:
    estimate, parts = found.estimate, []
    adaptive = estimate.method == "adaptive"
    if found.doubts:
        parts.append(warning(" ".join(["Doubtful.", *found.doubts])))
    if estimate.flg_sst > 0:
        parts += [
            f"<b>{estimate.sst:.3f} °C</b> = {estimate.sst1:.3f} non-diurnal {estimate.sst2:+.3f} "
            f"diurnal.<br>{_support(found)}",
            " &nbsp; ".join(
                f"{name}&nbsp;=&nbsp;{value:.4f}" for name, value in found.coefficients.items()
            ),
        ]
    if len(found.passes):
        rows = [
            (
                "last" if adaptive else number,
                f"{row.residual:+.3f}",
                f"{row.limit:.3f}",
                f"{row.weight:.2f}",
            )
            for number, row in found.passes.iterrows()
        ]
        rejected = found.passes.weight.iloc[-1] == 0 and not np.isnan(
            found.passes.residual.iloc[-1]
        )
        verdict = "an outlier: its residual is past D·M" if rejected else "no outlier"
        parts.append(
            f"<b>This observation is {verdict}.</b>"
            + table(
                (
                    "Pass",
                    "Miss without it (°C)" if adaptive else "Residual (°C)",
                    "D·M (°C)",
                    "Weight",
                ),
                rows,
            )
        )
    parts += [
        f"<b>{name.capitalize()}: flag {estimate[f'flg_{part}'].item()}.</b> "
        f"{escape(found.flags[f'flg_{part}'])}"
        for part, name in palette.PART_NAMES.items()
    ]
    return "".join(f'<div style="margin-bottom:7px">{part}</div>' for part in parts)
