"""The GDP's archive tables, which describe their columns in lines of "Col 1 = …"."""

import re

from sstcore.reading.records import Layout, Name, Row

_PROSE_COLUMNS = {
    "platform identifier": "id",
    "observation year": "time (UTC)",
    "position year": "last fix",
    "latitude of": "latitude",
    "longitude of": "longitude",
    "sstp": "sst (degC)",
}


def layout_of(rows: list[Row], separator: str, file_name: str) -> Layout | None:
    """Give the layout of a GDP archive table, or None if the rows are not one."""
    lines = [separator.join(row).strip(separator + " ") for row in rows]
    described = [
        match[1] for line in lines if (match := re.match(r"(?i)col\s*\d+\s*=\s*(.*)", line))
    ]
    ends = [i for i, line in enumerate(lines) if line.upper() == "DATA"]
    if not described or not ends:
        return None
    names = []
    for description in map(str.lower, described):
        short = [name for start, name in _PROSE_COLUMNS.items() if description.startswith(start)]
        unit = "degrees_west" if "+ve west" in description else ""
        names.append(Name.parse(short[0], unit) if short else Name(description, "", ""))
    raw = any(name.written == "last fix" for name in names)
    return Layout("GDP archive table", names, ends[0] + 1, "" if raw else "6-hourly")
