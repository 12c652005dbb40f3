"""Cells for CSV files that people open in spreadsheets."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Times

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")
# It takes a cell that starts with this as text.
_TEXT_MARK = "'"


def as_spreadsheet_text(text: str) -> str:
    """Stop a spreadsheet from running text as a formula. `from_spreadsheet_text` undoes it."""
    if text.lstrip().startswith((*_FORMULA_STARTS, _TEXT_MARK)):
        return _TEXT_MARK + text
    return text


def from_spreadsheet_text(cell: str) -> str:
    """Drop the mark with which a cell is kept as text, if it has one."""
    return cell.removeprefix(_TEXT_MARK)


def iso_times(time: Times | np.datetime64) -> NDArray[np.str_] | np.str_:
    """Write times as ISO 8601 in UTC, with no more decimals than they need."""
    units: tuple[Literal["s", "ms", "us"], ...] = ("s", "ms", "us")
    coarsest = next(unit for unit in units if (time == time.astype(f"M8[{unit}]")).all())
    return np.datetime_as_string(time, coarsest, timezone="UTC")
