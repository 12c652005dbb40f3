"""How a table is laid out: its separator, where its header is, and what its columns are called."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sstcore.basics import InputError
from sstcore.reading.common import Name, best_matches, numbers, tidy

Row = list[str]
WHITESPACE = " "

_SIX_HOURLY = "id month day year latitude longitude sst_degC ve vn speed var_y var_x var_t"
_GDP_SOURCE = (
    "id fix_month fix_day fix_year latitude longitude month day year drogue sst_degC voltage "
    "sensor4 sensor5 sensor6 quality"
)
_PROSE_COLUMNS = {
    "platform identifier": "id",
    "observation year": "time (UTC)",
    "position year": "position time",
    "latitude of": "latitude",
    "longitude of": "longitude",
    "sstp": "sst (degC)",
}


@dataclass
class Layout:
    format: str
    names: list[Name]
    first_row: int
    # The kind of product, for files that hold no raw reports.
    kind: str = ""
    headed: bool = True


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
    """The separator that splits most of the last lines alike. Commas may be decimal marks."""
    body = [line for line in lines if line.strip() and not line.startswith("#")][-60:]
    for separator in ("\t", ";", "|", ","):
        split = [len(row) > 1 for row in split_rows(body, separator)]
        titled = [row for row in split_rows(lines, separator) if is_header(row)]
        if titled and sum(split) > 1:
            return separator
        spaced = split_rows((line for line in lines if "," not in line), WHITESPACE)
        decimal = separator == "," and any(map(is_header, spaced))
        if sum(split) > len(split) / 2 and not decimal:
            return separator
    return WHITESPACE


def is_header(row: Row) -> bool:
    if len(row) < 2 or len(row) > 2000:
        return False
    names = [Name.parse(tidy(cell)) for cell in row]
    time, sst = (
        best_matches("time", names) or best_matches("year", names),
        best_matches("sst", names),
    )
    return bool(time and sst) and not _is_data(row)


def _is_data(row: Row) -> bool:
    return any(re.match(r"[-+−]?[.,]?\d[\d.,:/eE+-]*([ T]\d.*)?$", tidy(cell)) for cell in row)


def find_layout(rows: list[Row], separator: str) -> Layout:
    """Find the header among a table's first rows."""
    if layout := _prose_header(rows, separator) or _gdp_numbers(rows):
        return layout
    filled = [i for i, row in enumerate(rows) if sum(bool(cell.strip()) for cell in row) > 1]
    if not filled:
        raise InputError("It is not a table: no line has two columns, such as time,sst.")
    data = [i for i in filled if _is_data(rows[i]) and not rows[i][0].startswith("#")]
    width = sorted(len(rows[i]) for i in data or filled)[len(data or filled) // 2]
    headers = [i for i in filled if is_header(rows[i])]
    # A title can name a time and a temperature too; the header is the last one before the data.
    start = next((i for i in data if headers and i > headers[0]), len(rows))
    headers = [i for i in headers if i < start][-1:]
    headers = headers or [i for i in filled if len(rows[i]) >= width and not _is_data(rows[i])][:1]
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
    return re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(words))


def _is_units(row: Row, width: int) -> bool:
    return len(row) == width and not _is_data(row) and not is_header(row)


def _prose_header(rows: list[Row], separator: str) -> Layout | None:
    """The GDP's archive tables describe their columns in lines of "Col 1 = …"."""
    lines = [separator.join(row).strip(separator + " ") for row in rows]
    described = [
        found[1] for line in lines if (found := re.match(r"(?i)col\s*\d+\s*=\s*(.*)", line))
    ]
    ends = [i for i, line in enumerate(lines) if line.upper() == "DATA"]
    if not described or not ends:
        return None
    names = []
    for description in map(str.lower, described):
        short = [name for start, name in _PROSE_COLUMNS.items() if description.startswith(start)]
        unit = "degrees_west" if "+ve west" in description else ""
        names.append(Name.parse(short[0], unit) if short else Name(description, "", ""))
    raw = any(name.written == "position time" for name in names)
    return Layout("GDP archive table", names, ends[0] + 1, "" if raw else "6-hourly")


def _gdp_numbers(rows: list[Row]) -> Layout | None:
    """The GDP's buoydata files have no header, but start with id, month, day and year."""
    rows = [row for row in rows if row]
    for names, format, kind in (
        (_SIX_HOURLY.split(), "GDP 6-hourly", "6-hourly"),
        (_GDP_SOURCE.split(), "GDP source", ""),
    ):
        fitting = [row for row in rows if len(row) == len(names)]
        if len(fitting) <= len(rows) / 2 or not all(map(_is_data, fitting)):
            continue
        month, year = (
            numbers([row[names.index(name)] for row in fitting])[0] for name in ("month", "year")
        )
        if ((month >= 1) & (month <= 12) & (year >= 1978) & (year < 2200)).mean() >= 0.5:
            return Layout(format, [Name.parse(name) for name in names], 0, kind, headed=False)
    return None
