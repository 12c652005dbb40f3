"""The panel "Why this estimate?": the local fit at the time that the visitor clicked."""

from dataclasses import replace
from functools import partial
from html import escape

import numpy as np
import panel as pn

from dashboard.live_plots import LonePlot, local_fit_series
from dashboard.page import LatestOnly
from dashboard.tabs.inspect._state import InspectState
from dashboard.widgets import button, html, row, warning
from sstcore.basics import format_time
from sstcore.diagnostics import Explanation, explain
from sstcore.fitting.estimates import Parameters, worded
from sstcore.pictures import Axis, Panel, limits, palette
from sstcore.settings import METHODS

# In a narrow window the panel lies over the plots. Beside them, it would leave them no room.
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
        self._picture_plot: LonePlot | None = None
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
        state.param.watch(self._update, "asked")
        state.shared.param.watch(self._update, "fitted")

    def _update(self, *_: object) -> None:
        """Start explaining the time that was asked about, or close the panel if there is none."""
        result = self._state.shared.result
        moment = self._state.asked
        if result is None or result.is_published or moment is None:
            self._panel.visible = False
        else:
            self._job.submit(
                partial(explain, result, moment), partial(self._show, result.parameters)
            )

    def _show(self, parameters: Parameters, explanation: Explanation) -> None:
        if self._state.asked is None:
            # The panel was closed while the explanation was being made.
            return
        if self._picture_plot is None:
            self._picture_plot = self._fill_panel()
        self._picture_plot.show(_picture(explanation, parameters))
        time = format_time(explanation.estimate.time.values)
        self._title.text = f"<b>Why this estimate?</b> {time} UTC"
        self._text.text = _describe(explanation, parameters)
        self._panel.visible = True

    def _fill_panel(self) -> LonePlot:
        """Put the title, the plot and the text in the panel, and return the plot."""
        plot = LonePlot("why")
        plot.layout.update(sizing_mode="stretch_width", height=260)
        plot.layout.styles = {"flex": "none"}
        close = button("Close", partial(setattr, self._state, "asked", None))
        self._panel.objects = [row(self._title, close, wrap=False), plot.layout, self._text]
        return plot

    def __panel__(self) -> pn.Column:
        return self._panel


def _picture(explanation: Explanation, parameters: Parameters) -> Panel:
    """Picture the local fit, with a y range that the outliers do not stretch."""
    window = explanation.window
    estimate = explanation.estimate
    kept = window.sst[window.robust > 0].to_numpy()
    y_span = limits(kept, np.array([estimate.sst.item(), estimate.sst1.item()]))
    return Panel(
        "",
        Axis("Hours from the estimate"),
        Axis("SST (°C)", span=y_span),
        [
            replace(one, label=worded(one.label, parameters))
            for one in local_fit_series(explanation)
        ],
    )


def _describe(explanation: Explanation, parameters: Parameters) -> str:
    """Write the panel's HTML: doubts, estimate, robust passes and flags."""
    estimate = explanation.estimate
    paragraphs = []
    if explanation.doubts:
        paragraphs.append(warning(" ".join(["Doubtful.", *explanation.doubts])))
    if estimate.flg_sst > 0:
        paragraphs.append(
            f"<b>{estimate.sst:.3f} °C</b> = {estimate.sst1:.3f} non-diurnal "
            f"{estimate.sst2:+.3f} diurnal.<br>{escape(explanation.support)}"
        )
        coefficients = [
            f"{name}&nbsp;=&nbsp;{value:.4f}" for name, value in explanation.coefficients.items()
        ]
        paragraphs.append(" &nbsp; ".join(coefficients))
    if explanation.passes.residual.notna().any():
        paragraphs.append(_describe_passes(explanation))
    for part, name in palette.PART_NAMES.items():
        flag = estimate[f"flg_{part}"].item()
        reason = explanation.flags[f"flg_{part}"]
        paragraphs.append(f"<b>{name.capitalize()}: flag {flag}.</b> {escape(reason)}")
    markup = "".join(f'<div style="margin-bottom:7px">{text}</div>' for text in paragraphs)
    return worded(markup, parameters)


def _describe_passes(explanation: Explanation) -> str:
    """Say whether the observation is an outlier, and list each pass's residual, D·M and weight."""
    method = METHODS[explanation.estimate.method]
    last_pass = explanation.passes.iloc[-1]
    rejected = last_pass.weight == 0 and not np.isnan(last_pass.residual)
    verdict = "an outlier: its residual is past D·M" if rejected else "no outlier"
    lines = [f"<b>This observation is {verdict}.</b>"]
    for number, robust_pass in explanation.passes.dropna(subset="residual").iterrows():
        name = f"Pass {number}" if method.is_local else "Last pass"
        lines.append(
            f"{name}: {method.residual_name} {robust_pass.residual:+.3f} °C, "
            f"D·M {robust_pass.limit:.3f} °C, weight {robust_pass.weight:.2f}"
        )
    return "<br>".join(lines)
