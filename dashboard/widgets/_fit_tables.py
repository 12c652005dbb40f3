"""Tables of flags and errors, for one drifter or a fleet."""

import pandas as pd
import panel as pn

from dashboard.widgets._tables import fixed_table
from sstcore.fit_plots import palette


def flag_table(counts: pd.DataFrame) -> pn.widgets.Tabulator:
    """Tabulate how many estimates of each part have each flag."""
    total = counts.sum().clip(lower=1)
    rows = [
        (flag, *(f"{row[part]:,} ({row[part] / total[part]:.1%})" for part in counts))
        for flag, row in counts.iterrows()
    ]
    return fixed_table(("Flag", *palette.PART_NAMES.values()), rows)


def error_table(errors: pd.DataFrame, heading: str) -> pn.widgets.Tabulator:
    """Tabulate typical errors, in °C."""
    rows = [
        (palette.ERROR_NAMES[name], *("–" if pd.isna(value) else f"{value:.3f}" for value in row))
        for name, row in errors.iterrows()
    ]
    return fixed_table((heading, *errors.columns), rows)
