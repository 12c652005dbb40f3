"""The Fleet tab's comparison with a gridded analysis."""

from html import escape
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

import sstcore
from dashboard.page import Job, State
from dashboard.widgets import html, job_progress, table, warning
from sstcore.basics import Progress
from sstcore.diagnostics import describe_left_out

_NO_GRIDS = (
    "<p>Compare the hourly estimates with a daily analysis: ESA SST CCI, OSTIA or NOAA OISST.</p>"
    "<p>No grids are loaded. Start the dashboard with <code>--grid FOLDER</code>.</p>"
)


class ValidationSection(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._job = state, Job(state.page, self._fail)
        self._whole = pmui.Switch(
            label="Whole fleet", size="small", visible=state.grids is not None
        )
        self._text = html("" if state.grids else _NO_GRIDS, css_classes=["validation"])
        self._plot = pn.Column(sizing_mode="stretch_both")
        self._made_for: Any = None
        self._whole.param.watch(self.update, "value")

    def update(self, *_: Any) -> None:
        state = self._state
        subject = state.fleet if self._whole.value else state.drifter
        parameters, resolution = state.parameters, state.resolution
        wanted = (subject, parameters, resolution, state.revision)
        if (grids := state.grids) is None or subject is None or wanted == self._made_for:
            return
        self._made_for = wanted
        name = f"{len(state.fleet):,} drifters" if self._whole.value else state.drifter_id

        def work(tell: Progress) -> tuple[str, Any]:
            from dashboard.tabs.fleet._charts import difference_by_hour  # Slow to import.

            found = sstcore.validate(
                subject,
                grids,
                parameters,
                resolution=resolution,
                decisions=state.decisions,
                jobs=1,
                progress=tell,
            )
            rows = [
                (
                    part,
                    f"{row['count']:,.0f}",
                    f"{row['mean']:+.3f}",
                    f"{row['median']:+.3f}",
                    "unknown" if pd.isna(row.consistent) else f"{row.consistent:.1%}",
                )
                for part, row in found.statistics.iterrows()
            ]
            header = (
                "Drifter minus grid",
                "Hours",
                "Mean (°C)",
                "Median (°C)",
                "Consistent at 95%",
            )
            words = f"<b>{escape(name)}</b> · {describe_left_out(found.left_out)}"
            return words + table(header, rows), difference_by_hour(found.by_solar_hour)

        self._text.object, self._plot.objects = "", []
        self._job.start("Comparing with the grids", work, self._show)

    def _show(self, made: tuple[str, Any]) -> None:
        self._text.object = made[0]
        self._plot.objects = [pn.pane.Bokeh(made[1], sizing_mode="stretch_both")]

    def _fail(self, message: str) -> None:
        self._text.object = warning(message)

    def __panel__(self) -> Any:
        return pn.Column(
            self._whole, job_progress(self._job), self._text, self._plot, sizing_mode="stretch_both"
        )
