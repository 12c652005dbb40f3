"""The Diagnose tab. Only the section on show does any work."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any, NamedTuple

import panel as pn
import param

from dashboard.live_plots import Gallery
from dashboard.page import BrowserBridge, Fitted, Job, State
from dashboard.tabs.diagnose._prediction import Prediction
from dashboard.tabs.diagnose._warming import Warming
from dashboard.tabs.diagnose._work import Diagnosis
from dashboard.widgets import (
    ONLY_SHOWN_PARTS_NEED_ROOM,
    checkbox,
    error_table,
    flag_table,
    html,
    job_progress,
    menu,
    note,
    row,
    warning,
)
from sstcore import Drifter, FitResult, charts, diagnostics
from sstcore.basics import Progress, simulated_note
from sstcore.charts import Chart
from sstcore.diagnostics import CAUTIONS, count_unsound, describe_left_out


class _Section(NamedTuple):
    """What makes a section's charts, and their rows in the gallery. Models makes its own."""

    make_charts: Callable[[FitResult], dict[str, Chart]] | None
    plan: list[str]


class _Stage(NamedTuple):
    """One step of a section's work. `make` runs on a thread, and `show` is given its outcome."""

    label: str
    make: Callable[[Progress], Any]
    show: Callable[[Any], None]


_MODELS = "Models"
_RESIDUALS = "Residuals and errors"
_ERRORS = "Error sizes"
_CYCLE = "Daily cycle"
_SECTIONS = {
    _MODELS: _Section(None, ["models"]),
    "Sampling": _Section(charts.sampling_charts, ["sampling intervals", "sampling steps"]),
    _RESIDUALS: _Section(charts.residual_charts, ["residuals dof anomaly", "errors errors errors"]),
    _ERRORS: _Section(charts.error_size_charts, charts.ERROR_SIZES_PLAN),
    _CYCLE: _Section(
        charts.cycle_charts,
        [
            "day_by_hour day_by_hour day_by_hour",
            "cycle amplitudes amplitudes",
            "cycle tendency tendency",
        ],
    ),
}
_ADVICE = {
    _MODELS: "Click a model to use it; the present one is ringed. WRMSE and variance reward a "
    "closer fit, so let the held-out error decide.",
    "Sampling": CAUTIONS["resolution"],
    _RESIDUALS: "A normal distribution has 68% within 1 SD, and 95% within 1.96.",
    _CYCLE: f"{CAUTIONS['depth']} {CAUTIONS['foundation']}",
}
# In pixels.
_LEAST_ROW_HEIGHT = 200
_LEAST_CHART_SIZE = 300
_WRAPPING = {"flex-wrap": "wrap", "flex": "1 0 auto", "height": "auto", "max-height": "none"}


class Diagnose(pn.viewable.Viewer):
    """The tab that shows how well the present fit does, a section at a time."""

    section = param.Selector(objects=list(_SECTIONS))
    whole_fleet = param.Boolean(False, doc="Whether the models are compared over every drifter")

    def __init__(self, state: State, browser: BrowserBridge) -> None:
        super().__init__()
        self._state = state
        self._job = Job(state.page, state.tell)
        self._fleet = checkbox("Whole fleet", self.param.whole_fleet)
        self._advice = note(min_width=240)
        self._doubts = html(css_classes=["doubts"])
        self._tables = pn.FlexBox(
            css_classes=["tables"], sizing_mode="stretch_width", styles={"max-height": "none"}
        )
        self._charts = Gallery(state, browser, min_height=300)
        self._held_out = Gallery(state, browser, min_height=300)
        self._sweeps = Gallery(state, browser, min_height=235, max_height=235)
        self._prediction = Prediction(state)
        self._warming = Warming(state.page, browser)
        self._middle = pn.Row(
            self._charts,
            self._held_out,
            self._warming,
            sizing_mode="stretch_both",
            styles=_WRAPPING,
        )
        self._work = Diagnosis(state)
        self._shown: tuple[object, ...] | None = None
        self._update()
        state.param.watch(self._update, ["fitted", "tab"])
        self.param.watch(self._update, ["section", "whole_fleet"])

    def _update(self, *_: param.parameterized.Event) -> None:
        """Start the section's work, unless the tab is hidden or already shows it."""
        state = self._state
        section = self.section
        wanted = (state.result or state.fitted, section, self.whole_fleet)
        if state.tab != "diagnose" or wanted == self._shown:
            return
        self._shown = wanted
        drifter = state.drifter
        result = state.result
        self._advice.text = _ADVICE.get(section, "")
        self._fleet.visible = section == _MODELS and len(state.fleet) > 1
        self._prediction.layout.visible = section == _MODELS and result is not None
        for gallery in (self._held_out, self._sweeps):
            gallery.layout.visible = self._prediction.layout.visible
        self._warming.layout.visible = section == _CYCLE and result is not None
        self._make_room(_SECTIONS[section].plan)
        self._prediction.wait()
        self._tables.objects = []
        if drifter is None or result is None:
            self._job.stop()
            problem = state.fitted.problem if state.fitted else "No drifter is open."
            self._doubts.text = warning(problem)
            self._charts.show(None)
            return
        name = f"<b>{escape(drifter.id)}</b>{simulated_note(drifter)} · {result.parameters}"
        self._doubts.text = name + "".join(map(warning, diagnostics.doubts(result)))
        if section == _ERRORS:
            self._tables.objects = _error_tables(drifter, result)
        elif section == _CYCLE:
            self._tables.objects = [html(describe_left_out(count_unsound(result.hourly)), 12)]
            self._warming.show(drifter, result)
        for gallery in (self._charts, self._held_out, self._sweeps):
            gallery.fade()
        self._run(self._stages(state.fitted, result))

    def _make_room(self, plan: list[str]) -> None:
        """Keep the charts large enough to read. In a small window, the tab scrolls."""
        least_height = max(_LEAST_ROW_HEIGHT * len(plan), _LEAST_CHART_SIZE)
        least_width = _LEAST_CHART_SIZE * (2 if self.section == _CYCLE else 1)
        self._charts.layout.param.update(min_height=least_height, min_width=least_width)

    def _stages(self, fitted: Fitted, result: FitResult) -> list[_Stage]:
        """List the steps of the present section's work, in the order in which they are shown."""
        make_charts, plan = _SECTIONS[self.section]
        whole = self.whole_fleet
        work = self._work
        gallery = self._charts
        if make_charts:
            return [
                _Stage("Drawing", lambda _: gallery.hang(make_charts(result), plan), gallery.show)
            ]

        def models(tell: Progress) -> Any:
            drawn = work.models(whole, fitted, result, tell, held_out=False)
            return gallery.hang(drawn, plan, self._use_model)

        def held_out(tell: Progress) -> Any:
            drawn = work.models(whole, fitted, result, tell, held_out=True)
            return self._held_out.hang(drawn, ["held_out"], self._use_model)

        def sweeps(tell: Progress) -> Any:
            drawn = work.sweeps(whole, fitted, result, tell)
            return self._sweeps.hang(drawn, ["factor_sweep kept bandwidth_sweep"])

        methods = partial(work.methods, fitted, result)
        return [
            _Stage("Fitting the 14 models", models, gallery.show),
            _Stage("Testing them on held-out readings", held_out, self._held_out.show),
            _Stage("Predicting hidden readings", methods, self._prediction.show),
            _Stage("Sweeping D and h", sweeps, self._sweeps.show),
        ]

    def _use_model(self, facts: dict[str, str]) -> None:
        self._state.param.update(order=int(facts["P"]), harmonics=int(facts["N"]), method="lowess")

    def _run(self, stages: list[_Stage]) -> None:
        """Show each stage's outcome as soon as it is made."""
        stage, *later = stages

        def done(made: Any) -> None:
            stage.show(made)
            if later:
                self._run(later)

        self._job.start(stage.label, stage.make, done)

    def __panel__(self) -> pn.Column:
        return pn.Column(
            row(menu(self.param.section), self._fleet, self._advice, gap=14, margin=(2, 10)),
            row(
                self._doubts,
                job_progress(self._job, width=220, height=32, sizing_mode=None),
                wrap=False,
                margin=0,
            ),
            self._prediction,
            self._middle,
            self._sweeps,
            self._tables,
            sizing_mode="stretch_both",
            styles=ONLY_SHOWN_PARTS_NEED_ROOM,
        )


def _error_tables(drifter: Drifter, result: FitResult) -> list[pn.widgets.Tabulator]:
    errors = diagnostics.median_errors(drifter, result)
    return [flag_table(diagnostics.flag_counts(result)), error_table(errors, "Median error (°C)")]
