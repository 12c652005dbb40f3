"""NDBC's text files: real-time, historical and `.drift`. Times are UTC."""

import re

from sstcore.reading.records import Layout, Name, Row, is_blank, is_data

# Only the case tells the month from the minute.
_MEANINGS = {
    "MM": "month",
    "DD": "day",
    "hh": "hour",
    "mm": "minute",
    "hhmm": "hhmm",
    "WTMP": "sst",
    "OTMP": "sst",
    "PRES": "air pressure",
    "BAR": "air pressure",
}
_UNITS = {"WTMP": "degC", "OTMP": "degC", "ATMP": "degC", "PRES": "hPa", "BAR": "hPa", "hh": "UTC"}


def layout_of(rows: list[Row], separator: str, file_name: str) -> Layout | None:
    """Give the layout of an NDBC text file, or None if the rows are not one."""
    filled = [number for number, row in enumerate(rows) if not is_blank(row)]
    if not filled:
        return None
    header = [cell.strip() for cell in rows[filled[0]]]
    if not re.match(r"#?(YY|YYYY) MM DD hh", " ".join(header)):
        return None
    # The year as written gets no words, since the full year is added in its place.
    names = [Name(header[0], "", ""), *map(_name, header[1:])]
    first_data = next((number for number in filled[1:] if is_data(rows[number])), len(rows))
    return Layout(
        "NDBC text",
        names,
        first_data,
        id=_station(file_name),
        added=[Name("year", "year", "")],
        extend=_full_year,
    )


def _name(written: str) -> Name:
    words = _MEANINGS.get(written) or Name.parse(written).words
    return Name(written, words, _UNITS.get(written, ""))


def _station(file_name: str) -> str:
    """Read the station from a name such as 41001h2019.txt.gz or 41001.drift, or give ""."""
    match = re.match(r"(?i)(\d{5}|[a-z]{3}[a-z\d]\d)([a-z]\d{4}|_\w+)?\.", file_name)
    return match[1].upper() if match else ""


def _full_year(row: Row) -> Row:
    """Give the row's year in four digits. Files from before 1999 have two."""
    year = row[0].strip()
    return [f"19{year}" if len(year) == 2 else year]
