"""The work behind the Diagnose tab. It runs on a worker thread, and returns grids of plots.

HoloViews takes over a second to import, so its modules are imported only here, when first needed.
"""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any, TypeVar

import pandas as pd
from bokeh.models import GridBox

from dashboard.page import Fitted, State
from sstcore import FitResult, InputError, Parameters, compare_fleet_models, diagnostics
from sstcore.basics import Progress
from sstcore.diagnostics import MethodComparison

_Kept = TypeVar("_Kept")


def _grid(heights: list[str], items: list[Any], places: list[tuple[int, ...]]) -> Any:
    """Each place is a row, a column, and how many of each it spans."""
    return GridBox(
        children=[(item, *place) for item, place in zip(items, places, strict=True)],
        rows=[f"minmax(0, {height})" for height in heights],
        cols=["minmax(0, 1fr)"] * max(place[1] + place[3] for place in places),
        sizing_mode="stretch_both",
    )


def _row(row: int, count: int) -> list[tuple[int, ...]]:
    return [(row, column, 1, 1) for column in range(count)]


class Diagnosis:
    """Each table is kept until a setting that it depends on changes."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._kept: dict[str, tuple[Any, Any]] = {}

    def models(self, whole: bool, fitted: Fitted, result: FitResult, tell: Progress) -> Any:
        state, subject = self._state, "this drifter"
        settings, resolution = _any_model(result), state.resolution
        if whole:
            options: dict[str, Any] = {"decisions": state.decisions, "jobs": 1, "progress": tell}
            work = partial(compare_fleet_models, state.fleet, settings, resolution, **options)
            table = self._keep("fleet", (state.fleet, state.revision, settings, resolution), work)
            subject = f"mean of {table.drifters[0]:,} drifters, 95% ellipses"
        else:
            table = self._own_models(fitted, result, tell)
        from dashboard.tabs.diagnose._model_charts import model_plots

        return _grid(
            ["1fr"], model_plots(table, result.parameters, subject, self._choose), _row(0, 2)
        )

    def _own_models(self, fitted: Fitted, result: FitResult, tell: Progress) -> pd.DataFrame:
        options = _any_model(result), self._state.resolution
        work = partial(diagnostics.compare_models, *_record(result), *options, progress=tell)
        return self._keep("models", (fitted.drifter, fitted.windows, *options), work)

    def methods(self, fitted: Fitted, result: FitResult, tell: Progress) -> MethodComparison | str:
        """With the present settings and the best of the 14 models; or why that cannot be done."""
        others, models = [result.parameters], self._own_models(fitted, result, tell)
        if models.held_out_error.notna().any():
            order, harmonics = diagnostics.MODELS[models.model[models.held_out_error.idxmin()]]
            others.append(replace(_any_model(result), order=order, harmonics=harmonics))
        options = others, self._state.resolution
        work = partial(diagnostics.compare_methods, *_record(result), *options, progress=tell)
        try:
            return self._keep("methods", (fitted.drifter, fitted.windows, *options), work)
        except InputError as error:
            return str(error)

    def sweeps(self, fitted: Fitted, result: FitResult, tell: Progress) -> Any:
        from dashboard.tabs.diagnose._model_charts import sweep_plots

        settings, resolution = replace(result.parameters, method="lowess"), self._state.resolution
        factors, bandwidths = (
            self._keep(
                name,
                (fitted.drifter, fitted.windows, asdict(settings) | {name: None}, resolution),
                partial(
                    diagnostics.sweep, *_record(result), name, settings, resolution, progress=tell
                ),
            )
            for name in ("outlier_factor", "bandwidth")
        )
        return _grid(
            ["22px", "1fr"], sweep_plots(factors, bandwidths, settings), [(0, 0, 1, 3), *_row(1, 3)]
        )

    def residuals(self, fitted: Fitted, result: FitResult, tell: Progress) -> Any:
        from dashboard.tabs.diagnose._fit_charts import residual_plots

        return _grid(["1fr"], residual_plots(result), _row(0, 3))

    def cycle(self, fitted: Fitted, result: FitResult, tell: Progress) -> Any:
        from dashboard.tabs.diagnose._fit_charts import cycle_plots

        places: list[tuple[int, ...]] = [(0, 0, 2, 1), (0, 1, 1, 2), (1, 1, 1, 2)]
        return _grid(["1fr", "1fr"], cycle_plots(fitted.drifter, result), places)

    def _keep(self, name: str, key: Any, work: Callable[[], _Kept]) -> _Kept:
        kept = self._kept.get(name)
        if kept is None or kept[0] != key:
            kept = self._kept[name] = (key, work())
        return kept[1]

    def _choose(self, order: int, harmonics: int) -> None:
        self._state.param.update(order=order, harmonics=harmonics, method="lowess")


def _any_model(result: FitResult) -> Parameters:
    """The settings that the 14 models share."""
    return replace(result.parameters, order=1, harmonics=3, method="lowess")


def _record(result: FitResult) -> tuple[Any, Any]:
    return result.observed.time.values, result.observed.observation.values
