"""The panel "Why this estimate?": the local fit at the time that the visitor clicked."""

from functools import partial
from html import escape

import numpy as np
import panel as pn

from dashboard.live_plots import LayeredPlot, Picture, local_fit_layers
from dashboard.page import LatestOnly
from dashboard.tabs.inspect._state import InspectState
from dashboard.widgets import button, html, row, warning
from sstcore.basics import format_time
from sstcore.diagnostics import Explanation, explain
from sstcore.fit_plots import limits, palette

# Beside them, it would leave the plots no room.
_OVER_THE_PLOTS_IF_NARROW = """
@media (max-width: 1100px) {
  :host { position: absolute !important; inset: 0 0 0 auto;
    z-index: 10; box-shadow: 0 0 8px #0005; }
}
"""


class Why(pn.viewable.Viewer):
    """The panel that explains one estimate, and follows the sliders while it is open."""

    def __init__(self, state: InspectState) -> None:
        super().__init__()
        self._state = state
        self._job = LatestOnly(state.shared.page, state.shared.tell)
        self._picture_plot: LayeredPlot | None = None
        self._title = html(size=14, margin=0)
        self._text = html(size=12, css_classes=["why"])
        self._panel = pn.Column(
            width=410,
            sizing_mode="stretch_height",
            visible=False,
            styles={
                "border-left": "1px solid #ddd",
                "overflow-y": "auto",
                "contain": "size",
                "background": "white",
            },
            stylesheets=[_OVER_THE_PLOTS_IF_NARROW],
        )
        state.param.watch(self._update, ["asked", "fitted"])

    def _update(self, *_: object) -> None:
        result = self._state.result
        moment = self._state.asked
        if result is None or moment is None:
            self._panel.visible = False
        else:
            self._job.submit(partial(explain, result, moment), self._show)

    def _show(self, explanation: Explanation) -> None:
        if self._state.asked is None:
            return
        if self._picture_plot is None:
            self._picture_plot = LayeredPlot("why")
            self._picture_plot.layout.update(sizing_mode="stretch_width", height=260)
            self._picture_plot.layout.styles = {"flex": "none"}
            close = button("Close", partial(setattr, self._state, "asked", None))
            self._panel.objects = [
                row(self._title, close, wrap=False),
                self._picture_plot.layout,
                self._text,
            ]
        kept = explanation.window.sst[explanation.window.robust > 0].to_numpy()
        y_span = limits(
            kept, np.array([explanation.estimate.sst.item(), explanation.estimate.sst1.item()])
        )
        self._picture_plot.show(
            Picture(local_fit_layers(explanation), "Hours from the estimate", y_span=y_span)
        )
        self._title.text = (
            f"<b>Why this estimate?</b> {format_time(explanation.estimate.time.values)} UTC"
        )
        self._text.text = _describe(explanation)
        self._panel.visible = True

    def __panel__(self) -> pn.Column:
        return self._panel


def _support(explanation: Explanation) -> str:
    """Say how much data the estimate rests on."""
    estimate = explanation.estimate
    if estimate.method == "adaptive":
        near = explanation.window.weight[explanation.window.offset.abs() <= 3 / 24].sum()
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


def _passes(explanation: Explanation, adaptive: bool) -> str:
    """List each robust pass's residual, its limit D·M, and the weight that follows."""
    residual = "miss without it" if adaptive else "residual"
    lines = []
    for number, values in explanation.passes.iterrows():
        name = "Last pass" if adaptive else f"Pass {number}"
        lines.append(
            f"<br>{name}: {residual} {values.residual:+.3f} °C, D·M {values.limit:.3f} °C, "
            f"weight {values.weight:.2f}"
        )
    return "".join(lines)


def _describe(explanation: Explanation) -> str:
    """Write the panel's HTML: doubts, estimate, robust passes and flags."""
    estimate = explanation.estimate
    parts = []
    adaptive = estimate.method == "adaptive"
    if explanation.doubts:
        parts.append(warning(" ".join(["Doubtful.", *explanation.doubts])))
    if estimate.flg_sst > 0:
        parts += [
            f"<b>{estimate.sst:.3f} °C</b> = {estimate.sst1:.3f} non-diurnal {estimate.sst2:+.3f} "
            f"diurnal.<br>{_support(explanation)}",
            " &nbsp; ".join(
                f"{name}&nbsp;=&nbsp;{value:.4f}"
                for name, value in explanation.coefficients.items()
            ),
        ]
    if len(explanation.passes):
        rejected = explanation.passes.weight.iloc[-1] == 0 and not np.isnan(
            explanation.passes.residual.iloc[-1]
        )
        verdict = "an outlier: its residual is past D·M" if rejected else "no outlier"
        parts.append(f"<b>This observation is {verdict}.</b>{_passes(explanation, adaptive)}")
    parts += [
        f"<b>{name.capitalize()}: flag {estimate[f'flg_{part}'].item()}.</b> "
        f"{escape(explanation.flags[f'flg_{part}'])}"
        for part, name in palette.PART_NAMES.items()
    ]
    return "".join(f'<div style="margin-bottom:7px">{part}</div>' for part in parts)
