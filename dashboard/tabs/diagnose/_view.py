"""The Diagnose tab. Only the section on show does any work."""

from collections.abc import Callable
from functools import cache, partial
from html import escape
from typing import NamedTuple

import panel as pn
import param
from bokeh.models import Div

from dashboard.live_plots import Gallery, Picked
from dashboard.page import BrowserBridge, Fitted, Job, Saver, State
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
from sstcore.basics import Progress, simulated_note, some_drifters
from sstcore.charts import Chart
from sstcore.diagnostics import CAUTIONS, count_unsound, describe_left_out
from sstcore.fitting import model_of
from sstcore.settings import PAPERS_METHOD

# Puts finished work on the page. It is called on the event loop.
_Show = Callable[[], None]


class _Section(NamedTuple):
    """What makes a section's charts, and their rows in the gallery. Models makes its own."""

    make_charts: Callable[[FitResult], dict[str, Chart]] | None
    plan: list[str]


class _Stage(NamedTuple):
    """One step of a section's work. `work` runs on a thread, and returns what shows its outcome."""

    label: str
    work: Callable[[Progress], _Show]


class DiagnosePlace(param.Parameterized):
    """The section that is open, and what it is about."""

    diagnose_section = param.Selector(
        objects={
            "Models": "models",
            "Sampling": "sampling",
            "Residuals and errors": "residuals",
            "Error sizes": "errors",
            "Daily cycle": "cycle",
        }
    )
    diagnose_all = param.Boolean(False, doc="Whether the models are compared over every drifter")


_MODELS = "models"
_ERRORS = "errors"
_CYCLE = "cycle"
_SECTIONS = {
    _MODELS: _Section(None, ["models"]),
    "sampling": _Section(charts.sampling_charts, ["sampling intervals", "sampling steps"]),
    "residuals": _Section(
        charts.residual_charts, ["residuals errors errors", "dof anomaly anomaly_observations"]
    ),
    _ERRORS: _Section(charts.error_size_charts, charts.ERROR_SIZES_PLAN),
    _CYCLE: _Section(charts.cycle_charts, ["day_by_hour cycle", "amplitudes tendency"]),
}
# A published product has nothing for these sections.
_OF_READINGS = (_MODELS, "sampling", "residuals")
_NO_READINGS = (
    "This is a published product, which has no readings or residuals. Error sizes and Daily cycle "
    "show its own values. To fit those again, tick Refit in the sidebar."
)
_ADVICE = {
    _MODELS: "Click a model to use it; the present one is ringed. WRMSE is the weighted root mean "
    "square of the residuals.",
    "sampling": CAUTIONS["resolution"],
    _CYCLE: f"{CAUTIONS['depth']} {CAUTIONS['foundation']}",
}
# Pixels. Narrower charts could not be read.
_LEAST_CHART_WIDTH = 300
# The style of a row whose parts go under each other in a narrow window.
_WRAPPING = {"flex-wrap": "wrap", "flex": "1 0 auto", "height": "auto", "max-height": "none"}


class Diagnose(pn.viewable.Viewer):
    """The tab that shows how well the present fit does, a section at a time."""

    def __init__(
        self, state: State, place: DiagnosePlace, saver: Saver, browser: BrowserBridge
    ) -> None:
        super().__init__()
        self._when_caught_up = browser.when_caught_up
        self._place = place
        self._state = state
        self._job = Job(state.page, state.tell)
        self._fleet_box = checkbox("Whole fleet", place.param.diagnose_all)
        self._advice = note(min_width=240)
        self._heading = html(css_classes=["doubts"])
        self._tables = pn.FlexBox(
            css_classes=["tables"], sizing_mode="stretch_width", styles={"max-height": "none"}
        )
        self._charts = Gallery(saver)
        self._held_out = Gallery(saver, min_width=2 * _LEAST_CHART_WIDTH)
        self._sweeps = Gallery(saver)
        self._prediction = Prediction(state)
        self._make_warming = cache(partial(Warming, state.page, saver))
        self._warming = pn.Column(sizing_mode="stretch_height")
        self._middle = pn.Row(
            self._charts,
            self._held_out,
            self._warming,
            sizing_mode="stretch_both",
            styles=_WRAPPING | {"min-width": "0"},
        )
        self._diagnosis = Diagnosis(state)
        self._shown_for: tuple[object, ...] | None = None
        self._update()
        state.param.watch(self._update, ["fitted", "tab", "drifter_id"])
        place.param.watch(self._update, ["diagnose_section", "diagnose_all"])

    def _update(self, *_: param.parameterized.Event) -> None:
        """Start the section's work, unless the tab is hidden or already shows it."""
        state = self._state
        section = self._place.diagnose_section
        whole_fleet = self._place.diagnose_all and section == _MODELS
        inputs: tuple[object, ...] = (state.result or state.fitted, section, whole_fleet)
        if whole_fleet:
            inputs += (state.fleet, state.revision)
        is_wanted = state.tab == "diagnose" and (whole_fleet or state.is_current)
        # The fleet's long work is worth having on return. One drifter's is soon done again.
        if not is_wanted and self._job.label and not whole_fleet:
            self._job.stop()
            self._shown_for = None
        if not is_wanted or inputs == self._shown_for:
            return
        self._shown_for = inputs
        drifter = state.drifter
        result = state.result
        needs_readings = bool(result and result.is_published and section in _OF_READINGS)
        self._arrange(has_fit=result is not None and not needs_readings)
        self._prediction.wait()
        self._tables.objects = []
        if drifter is None or result is None or needs_readings:
            self._job.stop()
            problem = state.fitted.problem if state.fitted else "No drifter is open."
            self._heading.text = warning(_NO_READINGS if needs_readings else problem)
            self._charts.show(None)
            return
        if whole_fleet:
            loaded = escape(some_drifters(state.fleet))
            self._heading.text = f"<b>Whole fleet</b>, {loaded} loaded · {result.parameters}"
        else:
            name = f"<b>{escape(drifter.id)}</b>{simulated_note(drifter)} · {model_of(result)}"
            self._heading.text = name + "".join(map(warning, diagnostics.doubts(result)))
        if section == _ERRORS:
            self._tables.objects = _error_tables(drifter, result)
        elif section == _CYCLE:
            left_out = describe_left_out(count_unsound(result.hourly))
            self._tables.objects = [html(left_out, size=12)]
            warming = self._make_warming()
            warming.show(drifter, result)
            if not self._warming.objects:
                self._warming.objects = [warming]
                # A table that the browser is still building takes no notice of new rows.
                state.page.pause_until(self._when_caught_up)
        for gallery in (self._charts, self._held_out, self._sweeps):
            gallery.fade()
        self._run(self._stages(state.fitted, result))

    def _arrange(self, has_fit: bool) -> None:
        """Show the present section's parts, with room to be read. In a small window they scroll."""
        section = self._place.diagnose_section
        self._advice.text = _ADVICE.get(section, "")
        self._fleet_box.visible = section == _MODELS and len(self._state.fleet) > 1
        for part in (self._prediction, self._held_out, self._sweeps):
            part.layout.visible = section == _MODELS and has_fit
        self._warming.visible = section == _CYCLE and has_fit
        self._charts.layout.min_width = _LEAST_CHART_WIDTH * (2 if section == _CYCLE else 1)

    def _stages(self, fitted: Fitted, result: FitResult) -> list[_Stage]:
        """List the steps of the present section's work, in the order in which they are shown."""
        make_charts, plan = _SECTIONS[self._place.diagnose_section]
        if make_charts is None:
            return self._model_stages(fitted, result, plan)

        def draw(progress: Progress) -> _Show:
            by_name = make_charts(result)
            filled = [
                row for row in plan if not all(by_name[name].is_empty for name in row.split())
            ]
            # A product lacks whole rows, such as the noise and the harmonics.
            return _draw(
                progress, self._charts, by_name, filled if result.is_published and filled else plan
            )

        return [_Stage("Drawing", draw)]

    def _model_stages(self, fitted: Fitted, result: FitResult, plan: list[str]) -> list[_Stage]:
        """List the steps of the Models section's work."""
        whole_fleet = self._place.diagnose_all
        diagnosis = self._diagnosis

        def models(progress: Progress) -> _Show:
            by_name = diagnosis.models(whole_fleet, fitted, result, progress, held_out=False)
            return _draw(progress, self._charts, by_name, plan, self._use_model)

        def held_out(progress: Progress) -> _Show:
            by_name = diagnosis.models(whole_fleet, fitted, result, progress, held_out=True)
            by_name |= diagnosis.residuals(whole_fleet, fitted, result, progress)
            return _draw(
                progress, self._held_out, by_name, ["held_out model_residuals"], self._use_model
            )

        def methods(progress: Progress) -> _Show:
            scored = diagnosis.methods(whole_fleet, fitted, result, progress)
            return partial(self._prediction.show, scored)

        def sweeps(progress: Progress) -> _Show:
            by_name = diagnosis.sweeps(whole_fleet, fitted, result, progress)
            return _draw(progress, self._sweeps, by_name, ["factor_sweep kept bandwidth_sweep"])

        return [
            _Stage("Fitting the 14 models", models),
            _Stage("Testing them on held-out readings", held_out),
            _Stage("Predicting hidden readings", methods),
            _Stage("Trying each D and h", sweeps),
        ]

    def _use_model(self, facts: dict[str, str]) -> None:
        """Refit with the model whose marker was clicked."""
        self._state.edit(
            order=int(facts["P"]),
            harmonics=int(facts["N"]),
            frequencies=(),
            method=PAPERS_METHOD.name,
        )

    def _run(self, stages: list[_Stage]) -> None:
        """Run the stages in turn, and show each one's outcome as soon as it is made."""
        stage, *later = stages

        def done(show: _Show) -> None:
            show()
            if later:
                self._run(later)

        self._job.start(stage.label, stage.work, done)

    def __panel__(self) -> pn.Column:
        return pn.Column(
            row(
                menu(self._place.param.diagnose_section),
                self._fleet_box,
                self._advice,
                gap=14,
                margin=(4, 10, 2, 10),
            ),
            row(
                self._heading,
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


def _draw(
    progress: Progress,
    gallery: Gallery,
    by_name: dict[str, Chart],
    plan: list[str],
    picked: Picked | None = None,
) -> _Show:
    """Draw charts for a gallery, which is slow, and return the function that shows them."""
    return partial(gallery.show, gallery.draw(by_name, plan, picked, progress))


def _error_tables(drifter: Drifter, result: FitResult) -> list[Div]:
    """Make the tables of a fit's flags, and of its median errors beside the paper's."""
    errors = diagnostics.median_errors(drifter, result)
    return [
        flag_table(diagnostics.flag_counts(result), result.parameters),
        error_table(errors, "Median (°C)", result.parameters),
    ]
