"""How a table is laid out: its separator, where its header is, and what its columns are called."""

import csv
import re
from collections.abc import Iterable, Iterator
from statistics import median_high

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
    """Split each line into its cells."""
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
    """Find the separator that splits a header, or else most of the last lines."""
    body = [line for line in lines if line.strip() and not line.startswith("#")][-_SEPARATOR_LINES:]
    for separator in ("\t", ";", "|", ","):
        split_lines = sum(len(row) > 1 for row in split_rows(body, separator))
        if split_lines > 1 and any(map(is_header, split_rows(lines, separator))):
            return separator
        if split_lines > len(body) / 2 and not (separator == "," and _has_decimal_commas(lines)):
            return separator
    return WHITESPACE


def _has_decimal_commas(lines: list[str]) -> bool:
    """Tell whether commas are only decimal marks, as they are under a header that has none."""
    without_commas = (line for line in lines if "," not in line)
    return any(map(is_header, split_rows(without_commas, WHITESPACE)))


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
    # The rows that have two cells or more, and those of them that hold data, by their numbers.
    filled = {number: row for number, row in enumerate(rows) if _count_filled(row) > 1}
    if not filled:
        raise InputError("It is not a table: no line has two columns, such as time,sst.")
    data = {
        number: row for number, row in filled.items() if is_data(row) and not row[0].startswith("#")
    }
    width = median_high(len(row) for row in (data or filled).values())
    header_number = _find_header(filled, data, width)
    if header_number is None:
        names = [Name.parse(f"column {number + 1}") for number in range(width)]
        return Layout("table with no header", names, min(data), headed=False)
    written = [tidy(cell).lstrip("#% ") for cell in rows[header_number]]
    if separator == WHITESPACE:
        written = _rejoin_units(list(filter(None, written)))
    below = next((number for number in filled if number > header_number), None)
    if below is not None and _is_units(rows[below], len(written)):
        units = map(tidy, rows[below])
        names = [Name.parse(name, unit) for name, unit in zip(written, units, strict=True)]
        return Layout("table with a row of units", names, below + 1)
    return Layout("table", [Name.parse(name) for name in written], header_number + 1)


def _count_filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _find_header(filled: dict[int, Row], data: dict[int, Row], width: int) -> int | None:
    """Give the header's row number, or None. `width` is that of a typical row of data."""
    # A title can name a time and a temperature too; the header is the last one before the data.
    header_number = None
    for number, row in filled.items():
        if is_header(row):
            header_number = number
        elif header_number is not None and number in data:
            break
    if header_number is not None:
        return header_number
    # No row names both, so the first row of words that is wide enough will do.
    for number, row in filled.items():
        if len(row) >= width and not is_data(row):
            return number
    return None


def _rejoin_units(words: list[str]) -> list[str]:
    """Put each bracketed unit back with its name, after a split on whitespace."""
    return re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(words))


def _is_units(row: Row, width: int) -> bool:
    return len(row) == width and not is_data(row) and not is_header(row)
