"""Fisheries and Oceans Canada's `.drf` files, which have an IOS Shell header."""

import re

from sstcore.reading.records import Layout, Name, Row

# Flag:At_Sea is 0 if not classified, 1 if floating freely, and 2 to 5 if trapped, ashore or aboard.
_NOT_AT_SEA = ("2", "3", "4", "5")
_AT_SEA_FLAG = "flag:at_sea"
_HEADER_END = "*END OF HEADER"
# The header announces itself within this many lines.
_OPENING_LINES = 5


def layout_of(rows: list[Row], separator: str, file_name: str) -> Layout | None:
    """Give the layout of a DFO drifter file, or None if the rows are not one."""
    lines = [separator.join(row).strip() for row in rows]
    is_announced = any(line.startswith("*IOS HEADER") for line in lines[:_OPENING_LINES])
    if not is_announced or _HEADER_END not in lines:
        return None
    header = lines[: lines.index(_HEADER_END)]
    names = _channel_names(header)
    layout = Layout("DFO drifter file", names, len(header) + 1, headed=False)
    layout.id = _field(header, "INSTRUMENT", "ID")
    layout.fills = {int(number) - 1: fill for number, fill, *_ in _table(header, "CHANNEL DETAIL")}
    written = [name.written.lower() for name in names]
    if _AT_SEA_FLAG in written:
        place = written.index(_AT_SEA_FLAG)
        layout.added = [Name(names[place].written, "qc", "")]
        layout.extend = lambda row: ["bad" if row[place][:1] in _NOT_AT_SEA else "good"]
    return layout


def _channel_names(header: list[str]) -> list[Name]:
    """Name the columns from the header's table of channels."""
    zone, _, _ = _field(header, "FILE", "START TIME").partition(" ")
    names = []
    for _, written, quoted_unit, *_ in _table(header, "CHANNELS"):
        unit = re.sub(r"\s*\(.*", "", quoted_unit.strip("'"))
        if written == "Time" and zone.isalpha():
            unit = zone
        # This flag has a scale of its own, so a column of "good" and "bad" is added in its place.
        words = "" if written.lower() == _AT_SEA_FLAG else Name.parse(written).words
        names.append(Name(written, words, unit))
    return names


def _table(header: list[str], title: str) -> list[list[str]]:
    """Read the numbered rows of one of the header's tables. Quotes keep a cell together."""
    if f"$TABLE: {title}" not in header:
        return []
    start = header.index(f"$TABLE: {title}")
    lines = header[start + 1 : header.index("$END", start)]
    numbered = (line for line in lines if line[:1].isdigit())
    # The added cell stands in for a last one that is left blank.
    return [[*re.findall(r"'[^']*'|\S+", line), ""] for line in numbered]


def _field(header: list[str], section: str, name: str) -> str:
    """Read a named value from one section of the header, without its comment."""
    inside = False
    for line in header:
        if line.startswith("*"):
            inside = line == f"*{section}"
        key, _, value = line.partition(":")
        if inside and key.strip() == name:
            return value.partition("!")[0].strip()
    return ""
