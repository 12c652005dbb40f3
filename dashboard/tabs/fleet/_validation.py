"""The Fleet tab's comparison with a gridded analysis."""

from html import escape
from typing import Any

import pandas as pd
import panel as pn
import param

import sstcore
from dashboard.live_plots import Gallery
from dashboard.page import BrowserBridge, Job, State
from dashboard.widgets import checkbox, fixed_table, html, job_progress, note, row, warning
from sstcore.basics import Progress
from sstcore.diagnostics import CAUTIONS, describe_left_out

_NO_GRIDS = (
    "<p>Compare the hourly estimates with a daily analysis: ESA SST CCI, OSTIA or NOAA OISST.</p>"
    "<p>No grids are loaded. Start the dashboard with <code>--grid FOLDER</code>.</p>"
)
_HEADER = ("Drifter minus grid", "Hours", "Mean (°C)", "Median (°C)", "Consistent at 95%")
_PLAN = [
    "total_against_analysis total_by_hour by_solar_hour",
    "non_diurnal_against_analysis non_diurnal_by_hour by_solar_hour",
]


def _table_row(part: str, statistics: "pd.Series[float]") -> tuple[str, ...]:
    return (
        part,
        f"{statistics['count']:,.0f}",
        f"{statistics['mean']:+.3f}",
        f"{statistics['median']:+.3f}",
        "unknown" if pd.isna(statistics.consistent) else f"{statistics.consistent:.1%}",
    )


class ValidationSection(pn.viewable.Viewer):
    """The table and charts that compare one drifter, or the whole fleet, with the daily grids."""

    whole_fleet = param.Boolean(False, doc="Whether every drifter is compared, or the one on show")

    def __init__(self, state: State, browser: BrowserBridge) -> None:
        super().__init__()
        self._state = state
        self._job = Job(state.page, self._fail)
        self._text = html("" if state.grids else _NO_GRIDS)
        self._table = pn.Column(css_classes=["validation"])
        self.param.watch(self.update, "whole_fleet")
        self._charts = Gallery(state, browser, min_height=400)
        self._made_for: tuple[object, ...] | None = None

    def update(self, *_: param.parameterized.Event) -> None:
        """Start the comparison, unless there is nothing to compare or it is already made."""
        state = self._state
        subject = state.fleet if self.whole_fleet else state.drifter
        parameters = state.parameters
        resolution = state.resolution
        grids = state.grids
        wanted = (subject, parameters, resolution, state.revision)
        if grids is None or subject is None or wanted == self._made_for:
            return
        self._made_for = wanted

        def work(tell: Progress) -> tuple[str, pn.widgets.Tabulator, Any]:
            validation = sstcore.validate(
                subject,
                grids,
                parameters,
                resolution=resolution,
                decisions=state.decisions,
                jobs=1,
                progress=tell,
            )
            rows = [_table_row(part, values) for part, values in validation.statistics.iterrows()]
            words = (
                f"<b>{escape(validation.subject)}</b> · {describe_left_out(validation.left_out)}"
            )
            drawn = sstcore.charts.of_validation(validation)
            return words, fixed_table(_HEADER, rows), self._charts.hang(drawn, _PLAN)

        self._text.text = ""
        self._table.objects = []
        self._charts.show(None)
        self._job.start("Comparing with the grids", work, self._show)

    def _show(self, made: tuple[str, pn.widgets.Tabulator, Any]) -> None:
        words, table, charts = made
        self._text.text = words
        self._table.objects = [table]
        self._charts.show(charts)

    def _fail(self, message: str) -> None:
        self._text.text = warning(message)

    def __panel__(self) -> pn.Column:
        whole = checkbox(
            "Whole fleet", self.param.whole_fleet, visible=self._state.grids is not None
        )
        caution = note(f"{CAUTIONS['independence']} {CAUTIONS['foundation']}")
        return pn.Column(
            row(whole, caution, gap=12),
            job_progress(self._job),
            self._text,
            self._table,
            self._charts,
            sizing_mode="stretch_both",
        )
