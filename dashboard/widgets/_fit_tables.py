"""Tables of flags and errors, for one drifter or a fleet."""

import pandas as pd
from bokeh.models import Div

from dashboard.widgets._fixed_table import fixed_table
from sstcore.fitting.estimates import Parameters, worded
from sstcore.pictures import palette


def flag_table(counts: pd.DataFrame, parameters: Parameters) -> Div:
    """Tabulate how many estimates of each part have each flag."""
    totals = counts.sum().clip(lower=1)
    rows = []
    for flag, count_by_part in counts.iterrows():
        cells = [_count_and_share(count_by_part[part], totals[part]) for part in counts]
        rows.append((flag, *cells))
    parts = (worded(name, parameters) for name in palette.PART_NAMES.values())
    return fixed_table(("Flag", *parts), rows)


def error_table(errors: pd.DataFrame, heading: str, parameters: Parameters) -> Div:
    """Tabulate typical errors, in °C. `heading` stands over the column of their names."""
    rows = []
    for name, values in errors.iterrows():
        cells = ["–" if pd.isna(value) else f"{value:.3f}" for value in values]
        rows.append((worded(palette.ERROR_NAMES[name], parameters), *cells))
    return fixed_table((heading, *errors.columns), rows)


def _count_and_share(count: int, total: int) -> str:
    return f"{count:,} ({count / total:.1%})"
