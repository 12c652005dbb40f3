"""The Diagnose tab's table of how well each method predicts hidden readings."""

from html import escape
from typing import Any

import pandas as pd
import panel as pn

from dashboard.page import State
from dashboard.widgets import button, column, fixed_table, html
from sstcore import Parameters
from sstcore.diagnostics import MethodComparison


class Prediction(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._best = state, Parameters()
        self._table = pn.Column(css_classes=["held-out"])
        self._verdict = html(css_classes=["verdict"], margin=0)
        self._use = button(
            "Use these settings",
            lambda: state.use_settings(self._best),
            primary=True,
            visible=False,
        )
        words = column(self._verdict, self._use, min_width=240)
        self.layout = pn.Row(
            self._table,
            words,
            sizing_mode="stretch_width",
            min_height=116,
            stylesheets=[":host { flex-wrap: wrap; flex: none !important; }"],
        )

    def show(self, found: MethodComparison | str) -> None:
        self.layout.styles = {"opacity": "1"}
        self._use.visible = not isinstance(found, str)
        if isinstance(found, str):
            self._table.objects = []
            self._verdict.text = escape(found)
            return
        self._best = found.best
        self._verdict.text = escape(found.verdict)
        self._use.disabled = str(found.best) == str(self._state.parameters)
        scores = found.scores
        trials, methods = (scores.index.unique(level) for level in ("hidden", "method"))
        rows = [(each, *(_cell(scores.loc[trial, each]) for trial in trials)) for each in methods]
        self._table.objects = [fixed_table(("Mean miss, °C (held by 95% band)", *trials), rows)]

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
