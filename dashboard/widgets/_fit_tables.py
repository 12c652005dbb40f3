"""Tables of flags and errors, for one drifter or a fleet."""

import pandas as pd

from dashboard.widgets._elements import table
from sstcore.figures import palette


def flag_table(counts: pd.DataFrame) -> str:
    total = counts.sum().clip(lower=1)
    rows = [
        (flag, *(f"{row[part]:,} ({row[part] / total[part]:.1%})" for part in counts))
        for flag, row in counts.iterrows()
    ]
    return table(("Flag", *palette.PART_NAMES.values()), rows)


def error_table(errors: pd.DataFrame, heading: str) -> str:
    rows = [
        (palette.ERROR_NAMES[name], *("–" if pd.isna(each) else f"{each:.3f}" for each in row))
        for name, row in errors.iterrows()
    ]
    return table((heading, *errors.columns), rows)


def side_by_side(*markup: str) -> str:
    cells = "".join(f"<div>{each}</div>" for each in markup)
    return f'<div style="display:flex;flex-wrap:wrap;gap:10px 30px;margin:10px 0">{cells}</div>'
