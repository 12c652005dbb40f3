"""Tables in JSON: ERDDAP's, a Spotter's, and any list of records."""

import json
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from sstcore.basics import InputError
from sstcore.reading.records import FileReport, ReadOptions, Source, open_text
from sstcore.reading.tables._frames import read_frames

# JSON is held whole, and takes about ten times its size in memory.
_MOST_CHARACTERS = 200_000_000
# JSON is recognised within this many characters.
_OPENING_CHARACTERS = 1000


def is_json(path: Path, options: ReadOptions) -> bool:
    """Tell whether a file opens as a JSON object, or as a list of objects or lists."""
    with open_text(path, options.encoding, FileReport(None)) as (text, _):
        return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text.read(_OPENING_CHARACTERS)))


def read_json(path: Path, options: ReadOptions, report: FileReport, folder: Path | None) -> Source:
    """Read every table of readings that a JSON file holds."""
    with open_text(path, options.encoding, report) as (text, _):
        content = text.read(_MOST_CHARACTERS + 1)
    if len(content) > _MOST_CHARACTERS:
        raise InputError("It is JSON of over 200 MB. Download it as CSV or NetCDF.")
    try:
        frames = dict(_frames(_parsed(content), "", {}))
    except RecursionError:
        raise InputError("It is JSON that is nested too deeply to be a table.") from None
    if not frames:
        raise InputError("It is JSON, but holds no list of records and no ERDDAP table.")
    source = read_frames(frames, path, options, report, folder)
    report.format = "JSON"
    return source


def _parsed(content: str) -> object:
    """Parse one document, or one on each line. Numbers stay text, so that long ids survive."""
    parse = partial(json.loads, parse_int=str, parse_float=str)
    try:
        return parse(content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [parse(line) for line in content.splitlines() if line.strip()]


def _frames(
    value: object, place: str, shared: dict[str, str]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each table and where it lies. `shared` has the single values that stand above it."""
    if isinstance(value, dict) and {"columnNames", "rows"} <= set(value):
        units = value.get("columnUnits") or [None] * len(value["columnNames"])
        pairs = zip(value["columnNames"], units, strict=True)
        names = [f"{name} ({unit})" if unit else name for name, unit in pairs]
        yield place, pd.DataFrame(value["rows"], columns=names)
    elif isinstance(value, dict):
        shared = shared | {key: item for key, item in value.items() if isinstance(item, str)}
        for key, item in value.items():
            yield from _frames(item, f"{place}.{key}".lstrip("."), shared)
    elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        inner_tables: list[tuple[str, pd.DataFrame]] = []
        for number, item in enumerate(value, 1):
            if any(isinstance(field, list) for field in item.values()):
                inner_tables += _frames(item, f"{place}({number})", shared)
        if inner_tables:
            yield from inner_tables
        else:
            yield place, _records(value, place, shared)


def _records(records: list[dict[str, object]], place: str, shared: dict[str, str]) -> pd.DataFrame:
    """Flatten records into a frame, with a column for each `shared` value that they lack."""
    frame = pd.json_normalize(records)
    # A Spotter's temperatures are the "degrees" of its list "surfaceTemp".
    frame = frame.rename(columns={"degrees": place.rpartition(".")[2]})
    return frame.assign(**{key: text for key, text in shared.items() if key not in frame})
