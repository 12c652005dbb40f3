"""The Diagnose tab. Only the section on show does any work."""

from functools import partial
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.page import Job, State
from dashboard.tabs.diagnose._prediction import Prediction
from dashboard.tabs.diagnose._work import Diagnosis
from dashboard.widgets import (
    error_table,
    flag_table,
    hint,
    html,
    job_progress,
    section_menu,
    side_by_side,
    warning,
)
from sstcore import Drifter, FitResult, diagnostics
from sstcore.basics import simulated_note
from sstcore.diagnostics import count_unsound, describe_left_out

_SECTIONS = ("Models", "Residuals and errors", "Daily cycle")


class Diagnose(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._job = state, Job(state.page, state.tell)
        self._menu = section_menu(_SECTIONS)
        self._fleet = pmui.Switch(label="Whole fleet", size="small", align="center", margin=(0, 10))
        self._advice = hint(
            "Click a model to use it; the present one is ringed. WRMSE and variance reward a "
            "closer fit, so let the held-out error decide.",
            align="center",
        )
        self._doubts = html(css_classes=["doubts"])
        self._tables = html(size=12, css_classes=["tables"])
        self._plots = pn.Column(sizing_mode="stretch_both", min_height=300)
        self._sweeps = pn.Column(sizing_mode="stretch_width", height=220)
        self._prediction = Prediction(state)
        self._work = Diagnosis(state)
        self._shown: Any = None
        self._update()
        state.param.watch(self._update, ["fitted", "tab"])
        self._menu.param.watch(self._update, "active")
        self._fleet.param.watch(self._update, "value")

    def _update(self, *_: Any) -> None:
        state, section, whole = self._state, self._menu.active, self._fleet.value
        wanted = (state.fitted, section, whole)
        if state.tab != "diagnose" or wanted == self._shown:
            return
        self._shown = wanted
        self._advice.visible = section == 0
        self._fleet.visible = section == 0 and len(state.fleet) > 1
        drifter, result = state.drifter, state.result
        self._prediction.layout.visible = section == 0 and result is not None
        self._prediction.wait()
        if drifter is None or result is None:
            self._job.stop()
            self._doubts.object = warning(
                state.fitted.problem if state.fitted else "No drifter is open."
            )
            self._plots.objects, self._sweeps.objects, self._tables.object = [], [], ""
            return
        name = f"<b>{escape(drifter.id)}</b>{simulated_note(drifter)} · {result.parameters}"
        self._doubts.object = name + "".join(map(warning, diagnostics.doubts(result)))
        self._tables.object = _error_tables(drifter, result) if section == 1 else ""
        if section == 2:
            self._tables.object = describe_left_out(count_unsound(result.hourly))
        self._sweeps.visible = section == 0
        # The plots of another fit must not pass for this one's while it is worked out.
        self._plots.styles = self._sweeps.styles = {"opacity": "0.35"}
        work, plots = self._work, partial(_place, self._plots)
        stages = (
            [
                ("Fitting the 14 models", partial(work.models, whole), plots),
                ("Predicting hidden readings", work.methods, self._prediction.show),
                ("Sweeping D and h", work.sweeps, partial(_place, self._sweeps)),
            ],
            [("Drawing", work.residuals, plots)],
            [("Drawing", work.cycle, plots)],
        )
        self._run(stages[section], state.fitted, result)

    def _run(self, stages: list[Any], *fit: Any) -> None:
        """Show each stage's outcome as soon as it is made."""
        (label, make, show), *later = stages

        def done(made: Any) -> None:
            show(made)
            if later:
                self._run(later, *fit)

        self._job.start(label, partial(make, *fit), done)

    def __panel__(self) -> Any:
        return pn.Column(
            pn.Row(
                self._menu, self._fleet, self._advice, sizing_mode="stretch_width", min_height=44
            ),
            pn.Row(
                self._doubts,
                job_progress(self._job, width=200, sizing_mode=None),
                sizing_mode="stretch_width",
                min_height=36,
            ),
            self._prediction,
            self._plots,
            self._sweeps,
            self._tables,
            sizing_mode="stretch_both",
        )


def _place(holder: Any, grid: Any) -> None:
    pane = pn.pane.Bokeh(grid, sizing_mode="stretch_both")
    holder.param.update(objects=[pane], styles={"opacity": "1"})


def _error_tables(drifter: Drifter, result: FitResult) -> str:
    errors = diagnostics.median_errors(drifter, result)
    return side_by_side(
        flag_table(diagnostics.flag_counts(result)), error_table(errors, "Median error (°C)")
    )
