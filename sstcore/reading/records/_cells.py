"""Numbers and ids from a table's cells, however they were typed."""

import re
from collections.abc import Sequence
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sstcore.basics import Floats, InputError, Mask

# A column's values: text as objects, or numbers or times where a format or pandas has parsed them.
Cells = NDArray[Any]

BLANKS = frozenset(
    ["", "-", "--", "nan", "nat", "na", "n/a", "#n/a", "null", "none", "mm", "missing", "?"]
)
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
    return cell.removeprefix("'")


def _number(cell: str, compass: bool) -> float:
    """Read a number however it was typed, or with `compass` an angle such as 12°30'S."""
    text = normalize("NFKC", tidy(cell)).replace("−", "-").replace("–", "-").replace(",", ".")
    text = re.sub(r"^\(([\d.]+)\)$|^([\d.]+)-$", r"-\1\2", text)
    if text.lower() in BLANKS:
        return np.nan
    if compass and (angle := _ANGLE.fullmatch(text)):
        return _degrees(*angle.groups())
    return float(text)


def _degrees(before: str, sign: str, *rest: str) -> float:
    """Add up degrees, minutes and seconds. The sign belongs to all, even if degrees are 0."""
    parts = [float(part) for part in rest[:3] if part]
    side = (before + rest[3]).upper()
    if (
        len(side) > 1
        or any(part >= 60 for part in parts[1:])
        or any(part % 1 for part in parts[:-1])
    ):
        raise ValueError(rest)
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if sign == "-" or side in ("S", "W") else size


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


def distinct_texts(cells: Cells) -> tuple[NDArray[np.intp], list[str]]:
    """Give each cell's number among the distinct values, and those as text, with "" for a blank."""
    rows, written = pd.factorize(cells, use_na_sentinel=False)
    texts = (re.sub(r"^(-?\d+)[.,]0*$", r"\1", tidy(str(cell))) for cell in written.tolist())
    codes, distinct = pd.factorize(
        np.array(["" if text.lower() in BLANKS else text for text in texts], object)
    )
    return codes[rows], distinct.tolist()


def identifier(cell: str) -> str:
    """Give an id as text, or "" for a blank."""
    text = tidy(cell)
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", text):
        raise InputError(
            f"The id {text!r} has been rounded by a spreadsheet, so drifters cannot be told apart. "
            "Save the id column as text, or ignore it with --id-column none."
        )
    if re.fullmatch(r"[1-9]\d{0,2}([,.\s'])\d{3}(\1\d{3})+|[1-9]\d{0,2}[,\s']\d{3}", text):
        return re.sub(r"\D", "", text)
    return "" if text.lower() in BLANKS else re.sub(r"^(\d+)[.,]0*$", r"\1", text)
