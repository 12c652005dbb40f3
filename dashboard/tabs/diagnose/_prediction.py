"""The Diagnose tab's table of how well each method predicts hidden readings."""

from html import escape
from typing import Any

import pandas as pd
import panel as pn

from dashboard.page import State
from dashboard.widgets import (
    Button,
    Controls,
    html,
    table,
)
from sstcore import Parameters
from sstcore.diagnostics import MethodComparison


class Prediction(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._best = state, Parameters()
        self._table = html(size=12, css_classes=["held-out"], sizing_mode=None)
        self._verdict = html(css_classes=["verdict"], margin=(6, 10, 2, 10))
        self._use = Button(
            "Use these settings", lambda: state.use_settings(self._best), look="main", visible=False
        )
        use = Controls(self._use, arrangement="row")
        words = pn.Column(self._verdict, use, sizing_mode="stretch_width")
        self.layout = pn.Row(self._table, words, sizing_mode="stretch_width", min_height=116)

    def show(self, found: MethodComparison | str) -> None:
        self.layout.styles = {"opacity": "1"}
        self._use.visible = not isinstance(found, str)
        if isinstance(found, str):
            self._table.object, self._verdict.object = "", escape(found)
            return
        self._best, self._verdict.object = found.best, escape(found.verdict)
        self._use.disabled = str(found.best) == str(self._state.parameters)
        scores = found.scores
        trials, methods = (scores.index.unique(level) for level in ("hidden", "method"))
        rows = [(each, *(_cell(scores.loc[trial, each]) for trial in trials)) for each in methods]
        self._table.object = table(("Mean miss, °C (held by 95% band)", *trials), rows)

    def wait(self) -> None:
        """Another fit's verdict must not be acted on while this one's is worked out."""
        self.layout.styles, self._use.disabled = {"opacity": "0.35"}, True

    def __panel__(self) -> Any:
        return self.layout


def _cell(score: "pd.Series[float]") -> str:
    if pd.isna(score.mean_miss):
        return "no estimate"
    held = "" if pd.isna(score.coverage) else f" ({score.coverage:.0%})"
    return f"{score.mean_miss:.4f}{held}"
