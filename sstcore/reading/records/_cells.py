"""Numbers and ids from a table's cells, however they were typed."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sstcore.basics import Floats, InputError, Mask
from sstcore.files import from_spreadsheet_text

# A column's values: text as objects, or numbers or times where a format or pandas has parsed them.
# NumPy has no narrower type for an array whose dtype depends on the file.
Cells = NDArray[Any]

BLANKS = frozenset(
    ["", "-", "--", "nan", "nat", "na", "n/a", "#n/a", "null", "none", "mm", "missing", "?"]
)
# Ids as spreadsheets spoil them: 3.00234E+14, and 300,234,065.
_ROUNDED_ID = r"\d([.,]\d+)?[eE]\+\d+"
_ID_IN_THOUSANDS = r"[1-9]\d{0,2}([,.\s'])\d{3}(\1\d{3})+|[1-9]\d{0,2}[,\s']\d{3}"
# An angle's groups: hemisphere, sign, degrees, minutes, seconds, hemisphere.
_PART = r"(\d+(?:\.\d*)?)"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([-+]?)\s*{_PART}(?:(?:\s*(?:°|o|d|deg|:)\s*|\s+){_PART}"
    rf"(?:(?:\s*['′’m:]\s*|\s+){_PART})?)?\s*(?:[°o'′’\"”]*|deg)\s*([NSEW]?)",
    re.IGNORECASE,
)


def tidy(cell: str) -> str:
    """Drop padding, and the marks with which spreadsheets keep a cell as text."""
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return from_spreadsheet_text(cell)


def _number(cell: str, compass: bool) -> float:
    """Read a number however it was typed, or with `compass` an angle such as 12°30'S."""
    text = normalize("NFKC", tidy(cell)).replace("−", "-").replace("–", "-").replace(",", ".")
    # Spreadsheets also write -1.5 as (1.5) or 1.5-.
    text = re.sub(r"^\(([\d.]+)\)$|^([\d.]+)-$", r"-\1\2", text)
    if text.lower() in BLANKS:
        return np.nan
    if compass and (angle := _ANGLE.fullmatch(text)):
        side_before, sign, degrees, minutes, seconds, side_after = angle.groups()
        parts = [float(part) for part in (degrees, minutes, seconds) if part]
        return _degrees(parts, sign, hemisphere=(side_before + side_after).upper())
    return float(text)


def _degrees(parts: list[float], sign: str, hemisphere: str) -> float:
    """Add up degrees, minutes and seconds. The sign belongs to all, even if degrees are 0."""
    if len(hemisphere) > 1:
        raise ValueError("An angle has one hemisphere.")
    if any(part >= 60 for part in parts[1:]):
        raise ValueError("Minutes and seconds are below 60.")
    if any(part % 1 for part in parts[:-1]):
        raise ValueError("Only the last part may have a fraction.")
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if sign == "-" or hemisphere in ("S", "W") else size


def numbers(cells: Sequence[str] | Cells, compass: bool = False) -> tuple[Floats, Mask]:
    """Parse cells as numbers, and mark those that are neither a number nor a blank."""
    unreadable = np.zeros(len(cells), bool)
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
        return cells, unreadable
    try:
        return np.fromiter(map(float, cells), float, len(cells)), unreadable
    except ValueError:
        codes, distinct = pd.factorize(np.asarray(cells, object))
    values = np.full(len(distinct), np.nan)
    failed = np.zeros(len(distinct), bool)
    for index, cell in enumerate(distinct):
        try:
            values[index] = _number(cell, compass)
        except ValueError:
            failed[index] = True
    return values[codes], failed[codes]


def numbers_or_nan(cells: Sequence[str] | Cells, compass: bool = False) -> Floats:
    """Parse cells as numbers, with NaN for those that are blank or unreadable."""
    values, _ = numbers(cells, compass)
    return values


class Distinct(NamedTuple):
    """A column's distinct `texts`, with "" for a blank, and each cell's place among them."""

    codes: NDArray[np.intp]
    texts: list[str]


def distinct_texts(cells: Cells) -> Distinct:
    """Group the cells by their text. A whole number is the same with or without decimals."""
    rows, written = pd.factorize(cells, use_na_sentinel=False)
    texts = (re.sub(r"^(-?\d+)[.,]0*$", r"\1", tidy(str(cell))) for cell in written.tolist())
    codes, distinct = pd.factorize(
        np.array(["" if text.lower() in BLANKS else text for text in texts], object)
    )
    return Distinct(codes[rows], distinct.tolist())


def identifier(cell: str) -> str:
    """Give an id as text, or "" for a blank."""
    text = tidy(cell)
    if re.fullmatch(_ROUNDED_ID, text):
        raise InputError(
            f"The id {text!r} has been rounded by a spreadsheet, so drifters cannot be told apart. "
            "Save the id column as text, or ignore it with --id-column none."
        )
    if re.fullmatch(_ID_IN_THOUSANDS, text):
        return re.sub(r"\D", "", text)
    return "" if text.lower() in BLANKS else re.sub(r"^(\d+)[.,]0*$", r"\1", text)
