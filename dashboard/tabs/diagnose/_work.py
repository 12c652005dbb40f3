"""The work behind the Diagnose tab's Models section. It runs on a worker thread."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from dashboard.page import Fitted, State
from sstcore import (
    FitResult,
    InputError,
    Parameters,
    charts,
    compare_fleet_models,
    diagnostics,
    sweep_fleet,
)
from sstcore.basics import Progress, some_drifters
from sstcore.charts import Chart
from sstcore.diagnostics import MethodComparison

_Kept = TypeVar("_Kept")


class Diagnosis:
    """Each table is kept until a setting that it depends on changes. `whole` is the fleet."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._kept: dict[str, tuple[Any, Any]] = {}

    def models(
        self, held_out: bool, whole: bool, fitted: Fitted, result: FitResult, tell: Progress
    ) -> Any:
        """One drifter's come sooner without the `held_out` errors."""
        if whole:
            table = self._of_fleet("fleet", compare_fleet_models, _any_model(result), tell)
        else:
            table = self._own_models(fitted, result, tell, held_out)
        return self._named(charts.of_models(table, result.parameters), whole, fitted)

    def _own_models(
        self, fitted: Fitted, result: FitResult, tell: Progress, held_out: bool = True
    ) -> pd.DataFrame:
        options = _any_model(result), self._state.resolution
        work = partial(
            diagnostics.compare_models, *_record(result), *options, progress=tell, held_out=held_out
        )
        return self._keep(f"models {held_out}", (fitted.drifter, fitted.windows, *options), work)

    def _of_fleet(
        self, name: str, compare: Callable[..., Any], settings: Parameters, tell: Progress
    ) -> pd.DataFrame:
        state = self._state
        # One core, so that the other visitors keep theirs.
        work = partial(
            compare, state.fleet, parameters=settings, resolution=state.resolution,
            decisions=state.decisions, jobs=1, progress=tell,
        )  # fmt: skip
        return self._keep(name, (state.fleet, state.revision, settings, state.resolution), work)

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

    def sweeps(self, whole: bool, fitted: Fitted, result: FitResult, tell: Progress) -> Any:
        present, resolution = replace(result.parameters, method="lowess"), self._state.resolution
        drawn = []
        for name in ("outlier_factor", "bandwidth"):
            others = replace(present, **{name: asdict(Parameters())[name]})
            if whole:
                table = self._of_fleet(
                    f"fleet {name}", partial(sweep_fleet, name=name), others, tell
                )
            else:
                options = (*_record(result), name, others, resolution)
                work = partial(diagnostics.sweep, *options, progress=tell)
                table = self._keep(name, (fitted.drifter, fitted.windows, others, resolution), work)
            drawn.append(charts.of_sweep(table, present))
        kind = "plane" if whole else "errors"
        chosen = {"factor_sweep": drawn[0][kind], "bandwidth_sweep": drawn[1][kind]}
        return self._named(chosen | {"kept": drawn[0]["kept"]}, whole, fitted)

    def _named(self, drawn: dict[str, Chart], whole: bool, fitted: Fitted) -> dict[str, Chart]:
        subject = some_drifters(self._state.fleet if whole else [fitted.drifter.id])
        return charts.about(f"{subject}, by the paper's method", drawn)

    def _keep(self, name: str, key: Any, work: Callable[[], _Kept]) -> _Kept:
        kept = self._kept.get(name)
        if kept is None or kept[0] != key:
            kept = self._kept[name] = (key, work())
        return kept[1]


def _any_model(result: FitResult) -> Parameters:
    """The settings that the 14 models share."""
    return replace(result.parameters, order=1, harmonics=3, method="lowess")


def _record(result: FitResult) -> tuple[Any, Any]:
    return result.observed.time.values, result.observed.observation.values
