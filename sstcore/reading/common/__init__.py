"""What all readers share: options, reports, and the meaning of names, numbers and units."""

from sstcore.reading.common._cells import BLANKS, identifier, numbers, tidy
from sstcore.reading.common._epochs import DATENUM, decode_times, from_calendar
from sstcore.reading.common._life import Life, apply_life
from sstcore.reading.common._names import Name, best_matches
from sstcore.reading.common._options import DATE_ORDERS, NO_COLUMN, UNITS, ReadOptions
from sstcore.reading.common._source import (
    ALREADY_FITTED,
    NO_TEMPERATURE,
    NO_TIME,
    PUBLISHED,
    READ_BACK,
    FileReport,
    Loader,
    Source,
    describe_skipped,
    id_from_name,
    make_drifter,
)
from sstcore.reading.common._temperature import choose_unit, to_celsius, unit_named, without_fills
from sstcore.reading.common._text import GZIP, open_lines

__all__ = [
    "ALREADY_FITTED",
    "BLANKS",
    "DATENUM",
    "DATE_ORDERS",
    "GZIP",
    "NO_COLUMN",
    "NO_TEMPERATURE",
    "NO_TIME",
    "PUBLISHED",
    "READ_BACK",
    "UNITS",
    "FileReport",
    "Life",
    "Loader",
    "Name",
    "ReadOptions",
    "Source",
    "apply_life",
    "best_matches",
    "choose_unit",
    "decode_times",
    "describe_skipped",
    "from_calendar",
    "id_from_name",
    "identifier",
    "make_drifter",
    "numbers",
    "open_lines",
    "tidy",
    "to_celsius",
    "unit_named",
    "without_fills",
]
