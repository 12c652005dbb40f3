"""Cells for CSV files that people open in spreadsheets."""

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Times


def as_spreadsheet_text(text: str) -> str:
    """Stop a spreadsheet from running text as a formula. Our readers drop the mark again."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text


def iso_times(time: Times | np.datetime64) -> NDArray[np.str_] | np.str_:
    """Write times as ISO 8601 in UTC, with no more decimals than they need."""
    unit = next(unit for unit in ("s", "ms", "us") if (time == time.astype(f"M8[{unit}]")).all())
    return np.datetime_as_string(time, unit, timezone="UTC")  # type: ignore[call-overload]
