"""The Diagnose tab. Only the section on show does any work."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from html import escape
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui
from bokeh.models import GridBox

from dashboard._background import Job
from dashboard._state import Fitted, State
from dashboard.views._tables import error_table, flag_table, side_by_side
from dashboard.views._widgets import hint, html, job_progress, section_menu, warning
from sstcore import Drifter, FitResult, compare_fleet_models, diagnostics
from sstcore._progress import Progress

_SECTIONS = ("Models", "Residuals and errors", "Daily cycle")
# For each section: its rows' heights, and each item's row, column, and spans of rows and columns.
_LAYOUTS = (
    (
        ["3fr", "22px", "2fr"],
        [(0, 0, 1, 3), (0, 3, 1, 3), (1, 0, 1, 6), *((2, at, 1, 2) for at in (0, 2, 4))],
    ),
    (["1fr"], [(0, at, 1, 2) for at in (0, 2, 4)]),
    (["1fr", "1fr"], [(0, 0, 2, 2), (0, 2, 1, 4), (1, 2, 1, 4)]),
)


def _plot_grid(figures: list[Any], section: int) -> Any:
    heights, places = _LAYOUTS[section]
    return GridBox(
        children=[(figure, *place) for figure, place in zip(figures, places, strict=True)],
        rows=[f"minmax(0, {height})" for height in heights],
        cols=["minmax(0, 1fr)"] * 6,
        sizing_mode="stretch_both",
    )


class Diagnose(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._job = state, Job(state.page, state.tell)
        self._menu = section_menu(_SECTIONS)
        self._fleet = pmui.Switch(label="Whole fleet", size="small", align="center", margin=(0, 10))
        self._advice = hint(
            "Click a model to use it; the present one is ringed. WRMSE and variance reward a "
            "closer "
            "fit, so let the held-out error decide.",
            align="center",
        )
        self._doubts, self._tables = (
            html(css_classes=["doubts"]),
            html(size=12, css_classes=["tables"]),
        )
        self._plots = pn.Column(sizing_mode="stretch_both", min_height=340)
        self._kept: dict[str, tuple[Any, Any]] = {}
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
        self._fleet.visible, self._advice.visible = (
            section == 0 and len(state.fleet) > 1,
            section == 0,
        )
        drifter, result = state.drifter, state.result
        if drifter is None or result is None:
            self._job.stop()
            self._doubts.object = warning(
                state.fitted.problem if state.fitted else "No drifter is open."
            )
            self._plots.objects, self._tables.object = [], ""
            return
        name = (
            f"<b>{escape(drifter.id)}</b>{' (simulated data)' * drifter.simulated} · "
            f"{result.parameters}"
        )
        self._doubts.object = name + "".join(map(warning, diagnostics.doubts(result)))
        self._tables.object = _error_tables(drifter, result) if section == 1 else ""
        # The plots of another fit must not pass for this one's while it is worked out.
        self._plots.styles = {"opacity": "0.35"}
        work = partial(self._make_plots, state.fitted, result, section, whole)
        self._job.start("Fitting the models" if section == 0 else "Drawing", work, self._show)

    def _make_plots(
        self, fitted: Fitted, result: FitResult, section: int, whole: bool, tell: Progress
    ) -> Any:
        # HoloViews takes a second to import, which the first page should not wait for.
        from dashboard.plots import _diagnostic_plots, _holoviews, _model_plots

        tables = self._compare(fitted, result, whole, tell) if section == 0 else []
        with _holoviews.building:
            tell(1, 1)
            if section == 0:
                subject = (
                    f"mean of {tables[0].drifters[0]:,} drifters, 95% ellipses"
                    if whole
                    else "this drifter"
                )
                figures = _model_plots.model_plots(
                    tables[0], result.parameters, subject, self._choose
                )
                figures += _model_plots.sweep_plots(tables[1], tables[2], result.parameters)
            elif section == 1:
                figures = _diagnostic_plots.residual_plots(result)
            else:
                figures = _diagnostic_plots.cycle_plots(fitted.drifter, result)
        return _plot_grid(figures, section)

    def _compare(
        self, fitted: Fitted, result: FitResult, whole: bool, tell: Progress
    ) -> list[pd.DataFrame]:
        """The models and both sweeps. Each is kept until a setting that it depends on changes."""
        state, settings, observed = self._state, result.parameters, result.observed
        record, resolution = (observed.time.values, observed.observation.values), state.resolution
        source = (fitted.drifter, fitted.windows, resolution)

        def part(start: int, share: int) -> Progress:
            return lambda done, total: tell(start + share * done // total, 100)

        any_model = replace(settings, order=1, harmonics=3)
        if whole:
            work = partial(
                compare_fleet_models,
                state.fleet,
                settings,
                resolution,
                decisions=state.decisions,
                jobs=1,
                progress=part(0, 95),
            )
            models = self._keep("fleet", (state.fleet, state.revision, any_model, resolution), work)
        else:
            work = partial(
                diagnostics.compare_models, *record, settings, resolution, progress=part(0, 50)
            )
            models = self._keep("models", (source, any_model), work)
        sweeps = [
            self._keep(
                name,
                (source, asdict(settings) | {name: None}),
                partial(
                    diagnostics.sweep,
                    *record,
                    name,
                    settings,
                    resolution,
                    progress=part(95, 0) if whole else part(start, 25),
                ),
            )
            for name, start in (("outlier_factor", 50), ("bandwidth", 75))
        ]
        return [models, *sweeps]

    def _keep(self, name: str, key: Any, work: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        kept = self._kept.get(name)
        if kept is None or kept[0] != key:
            kept = self._kept[name] = (key, work())
        return kept[1]

    def _choose(self, order: int, harmonics: int) -> None:
        self._state.param.update(order=order, harmonics=harmonics)

    def _show(self, grid: Any) -> None:
        self._plots.param.update(
            objects=[pn.pane.Bokeh(grid, sizing_mode="stretch_both")], styles={"opacity": "1"}
        )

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
            self._plots,
            self._tables,
            sizing_mode="stretch_both",
        )


def _error_tables(drifter: Drifter, result: FitResult) -> str:
    errors = diagnostics.median_errors(drifter, result)
    return side_by_side(
        flag_table(diagnostics.flag_counts(result)), error_table(errors, "Median error (°C)")
    )
