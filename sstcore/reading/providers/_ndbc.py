"""NDBC's text files: real-time, historical and `.drift`. Times are UTC."""

import re

from sstcore.reading.records import Layout, Name, Row, is_data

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
    at = next((i for i, row in enumerate(rows) if "".join(row).strip()), None)
    header = [] if at is None else [cell.strip() for cell in rows[at]]
    if at is None or not re.match(r"#?(YY|YYYY) MM DD hh", " ".join(header)):
        return None
    names = [
        Name(name, _MEANINGS.get(name) or Name.parse(name).words, _UNITS.get(name, ""))
        for name in header[1:]
    ]
    first = next((i for i in range(at + 1, len(rows)) if is_data(rows[i])), len(rows))
    # 41001h2019.txt.gz, 41001.txt and 41001.drift are all one station's.
    station = re.match(r"(?i)(\d{5}|[a-z]{3}[a-z\d]\d)([a-z]\d{4}|_\w+)?\.", file_name)
    return Layout(
        "NDBC text",
        [Name(header[0], "", ""), *names],
        first,
        id=station[1].upper() if station else "",
        added=[Name("year", "year", "")],
        # Files from before 1999 have two digits.
        extend=lambda row: [f"19{year}" if len(year := row[0].strip()) == 2 else year],
    )
