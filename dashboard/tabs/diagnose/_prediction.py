"""The Diagnose tab's table of how well each method predicts hidden readings."""

from html import escape

import pandas as pd
import panel as pn
from bokeh.models import Div

from dashboard.page import State
from dashboard.tabs.diagnose._work import Scored
from dashboard.widgets import button, column, fixed_table, html, note
from sstcore import Parameters
from sstcore.diagnostics import METHOD_NAMES, daily_ranges

_KEY = (
    "Mean absolute error in °C, and in brackets the share of hidden readings inside the 95% band."
)


class Prediction(pn.viewable.Viewer):
    """The methods' scores and the verdict, with a button that adopts the best settings."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._best = Parameters()
        own_width = {"flex": "0 1 auto", "width": "auto"}
        self._table = pn.Column(css_classes=["held-out"], styles=own_width)
        self._verdict = html(css_classes=["verdict"], margin=0)
        self._use_button = button(
            "Use these settings",
            lambda: state.use_settings(self._best),
            primary=True,
            visible=False,
        )
        words = column(self._verdict, self._use_button, min_width=240)
        self.layout = pn.Row(
            self._table,
            words,
            sizing_mode="stretch_width",
            min_height=116,
            stylesheets=[":host { flex-wrap: wrap; flex: none !important; }"],
        )

    def show(self, scored: Scored | str) -> None:
        """Show a comparison, or the reason why none could be made."""
        self.layout.styles = {"opacity": "1"}
        if isinstance(scored, str):
            self._use_button.visible = False
            self._table.objects = []
            self._verdict.text = escape(scored)
            return
        subject, comparison = scored
        self._use_button.visible = True
        self._best = comparison.best
        self._verdict.text = f"<b>{escape(subject)}.</b> {escape(comparison.verdict)}"
        self._use_button.disabled = str(comparison.best) == str(self._state.parameters)
        self._table.objects = [_score_table(comparison.scores), note(_KEY, margin=(0, 10))]

    def wait(self) -> None:
        """Dim the table and disable the button, so that another fit's verdict is not acted on."""
        self.layout.styles = {"opacity": "0.35"}
        self._use_button.disabled = True

    def __panel__(self) -> pn.Row:
        return self.layout


def _score_table(scores: pd.DataFrame) -> Div:
    """Make a table with a row for each method, and a column for each trial."""
    trials = scores.index.unique("hidden")
    ranges = daily_ranges(scores)
    rows = []
    for method in scores.index.unique("method"):
        cells = [_cell(scores.loc[trial, method]) for trial in trials]
        daily_range = "" if pd.isna(ranges[method]) else f"{ranges[method]:.0%}"
        rows.append((METHOD_NAMES.get(method, method), *cells, daily_range))
    return fixed_table(("Readings hidden:", *trials, "Daily range kept"), rows)


def _cell(score: "pd.Series[float]") -> str:
    """Write one method's mean error in one trial, with its band's coverage if it has a band."""
    if pd.isna(score.mean_miss):
        return "no estimate"
    coverage = "" if pd.isna(score.coverage) else f" ({score.coverage:.0%})"
    return f"{score.mean_miss:.4f}{coverage}"
