"""How a table is laid out: its separator, where its header is, and what its columns are called."""

import csv
import re
from collections.abc import Iterable, Iterator

from sstcore.basics import InputError
from sstcore.reading.providers import provider_layout, refined
from sstcore.reading.records import Layout, Name, Row, best_matches, is_data, tidy

WHITESPACE = " "
# The layout is found from this many of the first rows.
HEAD_ROWS = 300
# A row with more cells than this is not taken for a header.
_MOST_COLUMNS = 2000
# The separator is judged on this many of the last lines given.
_SEPARATOR_LINES = 60


def split_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == WHITESPACE:
        yield from map(str.split, lines)
        return
    for line in lines:
        # One line is one row, so that a stray quote cannot swallow the rows after it.
        if '"' in line:
            yield next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            yield line.split(separator)


def find_separator(lines: list[str]) -> str:
    """Find the separator that splits most of the last lines alike.

    Commas may be decimal marks.
    """
    body = [line for line in lines if line.strip() and not line.startswith("#")][-_SEPARATOR_LINES:]
    for separator in ("\t", ";", "|", ","):
        is_split = [len(row) > 1 for row in split_rows(body, separator)]
        headers = [row for row in split_rows(lines, separator) if is_header(row)]
        if headers and sum(is_split) > 1:
            return separator
        spaced = split_rows((line for line in lines if "," not in line), WHITESPACE)
        decimal_commas = separator == "," and any(map(is_header, spaced))
        if sum(is_split) > len(is_split) / 2 and not decimal_commas:
            return separator
    return WHITESPACE


def is_header(row: Row) -> bool:
    """Tell whether a row names both a time and a temperature."""
    if len(row) < 2 or len(row) > _MOST_COLUMNS or is_data(row):
        return False
    names = [Name.parse(tidy(cell)) for cell in row]
    time = best_matches("time", names) or best_matches("year", names)
    sst = best_matches("sst", names)
    return bool(time and sst)


def find_layout(rows: list[Row], separator: str, file_name: str) -> Layout:
    """Find a provider's own layout, or else the header among a table's first rows."""
    return provider_layout(rows, separator, file_name) or refined(_plain_layout(rows, separator))


def _plain_layout(rows: list[Row], separator: str) -> Layout:
    """Find the header, any row of units, and the first data in a table of no known provider."""
    filled = [i for i, row in enumerate(rows) if sum(bool(cell.strip()) for cell in row) > 1]
    if not filled:
        raise InputError("It is not a table: no line has two columns, such as time,sst.")
    data = [i for i in filled if is_data(rows[i]) and not rows[i][0].startswith("#")]
    widths = sorted(len(rows[i]) for i in data or filled)
    width = widths[len(widths) // 2]
    headers = [i for i in filled if is_header(rows[i])]
    # A title can name a time and a temperature too; the header is the last one before the data.
    start = next((i for i in data if headers and i > headers[0]), len(rows))
    headers = [i for i in headers if i < start][-1:]
    if not headers:
        headers = [i for i in filled if len(rows[i]) >= width and not is_data(rows[i])][:1]
    if not headers:
        names = [Name.parse(f"column {number + 1}") for number in range(width)]
        return Layout("table with no header", names, data[0], headed=False)
    at = headers[0]
    written = [tidy(cell).lstrip("#% ") for cell in rows[at]]
    if separator == WHITESPACE:
        written = _rejoin_units(list(filter(None, written)))
    below = next((i for i in filled if i > at), None)
    if below is not None and _is_units(rows[below], len(written)):
        names = [Name.parse(*pair) for pair in zip(written, map(tidy, rows[below]), strict=True)]
        return Layout("table with a row of units", names, below + 1)
    return Layout("table", [Name.parse(name) for name in written], at + 1)


def _rejoin_units(words: list[str]) -> list[str]:
    """Put each bracketed unit back with its name, after a split on whitespace."""
    return re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(words))


def _is_units(row: Row, width: int) -> bool:
    return len(row) == width and not is_data(row) and not is_header(row)
