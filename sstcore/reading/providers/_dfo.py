"""Fisheries and Oceans Canada's `.drf` files, which have an IOS Shell header."""

import re

from sstcore.reading.records import Layout, Name, Row

# Flag:At_Sea is 0 if not classified, 1 if floating freely, and 2 to 5 if trapped, ashore or aboard.
_NOT_AT_SEA = ("2", "3", "4", "5")


def layout_of(rows: list[Row], separator: str, file_name: str) -> Layout | None:
    """Give the layout of a DFO drifter file, or None if the rows are not one."""
    lines = [separator.join(row).strip() for row in rows]
    if (
        not any(line.startswith("*IOS HEADER") for line in lines[:5])
        or "*END OF HEADER" not in lines
    ):
        return None
    header = lines[: lines.index("*END OF HEADER")]
    zone = _field(header, "FILE", "START TIME").partition(" ")[0]
    names = []
    for _, written, unit, *_ in _table(header, "CHANNELS"):
        unit = zone if written == "Time" and zone.isalpha() else unit.strip("'")
        # "Temperature:Air" is not the sea's, and "Flag:At_Sea" is said again below.
        words = "" if written.lower() == "flag:at_sea" else Name.parse(written).words
        names.append(Name(written, words, re.sub(r"\s*\(.*", "", unit)))
    layout = Layout("DFO drifter file", names, len(header) + 1, headed=False)
    layout.id = _field(header, "INSTRUMENT", "ID")
    layout.fills = {int(row[0]) - 1: row[1] for row in _table(header, "CHANNEL DETAIL")}
    flags = [i for i, name in enumerate(names) if name.written.lower() == "flag:at_sea"]
    if flags:
        layout.added = [Name(names[flags[0]].written, "qc", "")]
        layout.extend = lambda row: ["bad" if row[flags[0]][:1] in _NOT_AT_SEA else "good"]
    return layout


def _table(header: list[str], title: str) -> list[list[str]]:
    """Read the numbered rows of one of the header's tables. Quotes keep a cell together."""
    if f"$TABLE: {title}" not in header:
        return []
    start = header.index(f"$TABLE: {title}")
    lines = header[start + 1 : header.index("$END", start)]
    return [[*re.findall(r"'[^']*'|\S+", line), ""] for line in lines if line[:1].isdigit()]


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
