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
from sstcore.basics import Floats, Progress, Times, some_drifters
from sstcore.charts import Chart
from sstcore.diagnostics import MethodComparison

_Kept = TypeVar("_Kept")


class Diagnosis:
    """The tables and charts of the Models section, for one drifter or the `whole` fleet.

    Each table is kept until a setting that it depends on changes.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._kept: dict[str, tuple[object, Any]] = {}

    def models(
        self, whole: bool, fitted: Fitted, result: FitResult, tell: Progress, *, held_out: bool
    ) -> dict[str, Chart]:
        """Chart the 14 models. One drifter's come sooner without the `held_out` errors."""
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
        self, name: str, compare: Callable[..., pd.DataFrame], settings: Parameters, tell: Progress
    ) -> pd.DataFrame:
        state = self._state
        # One core, so that the other visitors keep theirs.
        work = partial(
            compare,
            state.fleet,
            parameters=settings,
            resolution=state.resolution,
            decisions=state.decisions,
            jobs=1,
            progress=tell,
        )
        return self._keep(name, (state.fleet, state.revision, settings, state.resolution), work)

    def methods(self, fitted: Fitted, result: FitResult, tell: Progress) -> MethodComparison | str:
        """Compare methods, adding the present settings and the best model; or say why not."""
        others = [result.parameters]
        models = self._own_models(fitted, result, tell)
        if models.held_out_error.notna().any():
            best = models.model[models.held_out_error.idxmin()]
            order, harmonics = diagnostics.MODELS[best]
            others.append(replace(_any_model(result), order=order, harmonics=harmonics))
        options = others, self._state.resolution
        work = partial(diagnostics.compare_methods, *_record(result), *options, progress=tell)
        try:
            return self._keep("methods", (fitted.drifter, fitted.windows, *options), work)
        except InputError as error:
            return str(error)

    def sweeps(
        self, whole: bool, fitted: Fitted, result: FitResult, tell: Progress
    ) -> dict[str, Chart]:
        """Chart the sweeps of the outlier factor and the bandwidth."""
        present = replace(result.parameters, method="lowess")
        resolution = self._state.resolution
        drawn = {}
        for name in ("outlier_factor", "bandwidth"):
            # The swept setting is reset, so that moving its slider keeps the table.
            others = replace(present, **{name: asdict(Parameters())[name]})
            if whole:
                table = self._of_fleet(
                    f"fleet {name}", partial(sweep_fleet, name=name), others, tell
                )
            else:
                options = (*_record(result), name, others, resolution)
                work = partial(diagnostics.sweep, *options, progress=tell)
                table = self._keep(name, (fitted.drifter, fitted.windows, others, resolution), work)
            drawn[name] = charts.of_sweep(table, present)
        kind = "plane" if whole else "errors"
        chosen = {
            "factor_sweep": drawn["outlier_factor"][kind],
            "bandwidth_sweep": drawn["bandwidth"][kind],
            "kept": drawn["outlier_factor"]["kept"],
        }
        return self._named(chosen, whole, fitted)

    def _named(self, drawn: dict[str, Chart], whole: bool, fitted: Fitted) -> dict[str, Chart]:
        subject = some_drifters(self._state.fleet if whole else [fitted.drifter.id])
        return charts.about(f"{subject}, by the paper's method", drawn)

    def _keep(self, name: str, key: object, work: Callable[[], _Kept]) -> _Kept:
        """Give the outcome that is kept under a name, doing the work again if `key` has changed."""
        if name in self._kept:
            kept_key, outcome = self._kept[name]
            if kept_key == key:
                return outcome
        outcome = work()
        self._kept[name] = (key, outcome)
        return outcome


def _any_model(result: FitResult) -> Parameters:
    """Give the settings that the 14 models share, so that changing P or N keeps their table."""
    return replace(result.parameters, order=1, harmonics=3, method="lowess")


def _record(result: FitResult) -> tuple[Times, Floats]:
    return result.observed.time.values, result.observed.observation.values
