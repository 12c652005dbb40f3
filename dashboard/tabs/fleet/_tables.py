"""The paper's tables of a fleet's flags and errors, at both levels."""

import pandas as pd
import panel as pn
from bokeh.models import Div

from dashboard.widgets import fixed_table, flag_table, html
from sstcore import FleetSummary, Parameters
from sstcore.diagnostics import PAPER_MEDIANS
from sstcore.fitting.estimates import worded
from sstcore.fleetwide import settings_of
from sstcore.pictures import palette

_LEVELS = {3: "Hourly estimates (Level 3)", 2: "Estimates at the observations' times (Level 2)"}


def level_tables(summary: FleetSummary) -> list[pn.viewable.Viewable]:
    """Make a heading, a table of errors and one of flags for each level, if any was fitted."""
    percentiles = summary.error_percentiles()
    parameters = settings_of(summary)
    parts = []
    for level, title in _LEVELS.items():
        if level in percentiles.index:
            parts += [
                html(f"<b>{title}</b>", margin=(8, 10, 0, 10), styles={"flex-basis": "100%"}),
                _error_table(percentiles.xs(level), parameters, with_paper=level == 3),
                flag_table(summary.flags(level), parameters),
            ]
    return parts


def _error_table(errors: pd.DataFrame, parameters: Parameters, with_paper: bool) -> Div:
    """Tabulate each error's mode and percentiles, and if asked the paper's global median."""
    errors = errors[errors["count"] > 0].drop(columns="count")
    if with_paper:
        medians = [PAPER_MEDIANS.loc[name, f"paper, {state}"] for name, state in errors.index]
        errors["paper's 50%"] = medians
    rows = [
        (
            worded(palette.ERROR_NAMES[name], parameters),
            state,
            *(f"{value:.3f}" for value in values),
        )
        for (name, state), *values in errors.itertuples()
    ]
    return fixed_table(("Mode and percentiles (°C)", "Drogue", *errors.columns), rows)
