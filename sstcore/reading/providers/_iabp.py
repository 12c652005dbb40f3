"""The International Arctic Buoy Programme's tables, with or without their header."""

import math
from datetime import datetime, timedelta
from unicodedata import normalize

import numpy as np

from sstcore.basics import Floats
from sstcore.reading.records import Layout, Name, Row, is_blank, is_data, numbers_or_nan, tidy

# With no header, over this share of the rows must have a plausible date that fits the clock.
_LEAST_DATED_SHARE = 0.8
_CLOCK_TOLERANCE_DAYS = 0.05
_FIRST_YEAR = 1978
_END_YEAR = 2200
# A day of the year must be below this.
_END_DAY = 368
# Past this fraction of a day, the day of the year may have been rounded up to the next.
_NEAR_MIDNIGHT = 0.998
# A fix this many days or more from its reading is left undated.
_FURTHEST_FIX_DAYS = 180
_MINUTES_PER_DAY = 1440
_USUAL = ["BuoyID", "Year", "Hour", "Min", "DOY", "POS_DOY", "Lat", "Lon", "BP", "Ts", "Ta"]
# A header is known by this many of the usual names, at its start.
_TELLING_NAMES = 5
# The words and the unit that each name stands for.
_MEANINGS = {
    "buoyid": ("id", ""),
    "lat": ("latitude", ""),
    "lon": ("longitude", ""),
    "bp": ("air pressure", "hPa"),
    "ts": ("sst", "degC"),
    "ta": ("air temperature", "degC"),
    "batt": ("battery", "V"),
}


def layout_of(rows: list[Row], separator: str, file_name: str) -> Layout | None:
    """Give the layout of an IABP table, or None if the rows are not one."""
    filled = [number for number, row in enumerate(rows) if not is_blank(row)]
    if not filled:
        return None
    header = [cell.strip() for cell in rows[filled[0]]]
    telling = [name.lower() for name in _USUAL[:_TELLING_NAMES]]
    headed = [name.lower() for name in header[:_TELLING_NAMES]] == telling
    if not (headed or _fits([rows[number] for number in filled])):
        return None
    written = header if headed else _USUAL
    return Layout(
        "IABP table",
        [Name(name, *_MEANINGS.get(name.lower(), ("", ""))) for name in written],
        filled[0] + 1 if headed else 0,
        headed=headed,
        added=[Name("Year+DOY+Hour+Min", "time", "UTC"), Name("POS_DOY", "position time", "UTC")],
        extend=_times,
    )


def _fits(rows: list[Row]) -> bool:
    """Recognise rows with no header: the hour agrees with the day of the year's fraction."""
    width = len(_USUAL)
    fitting = [row for row in rows if len(row) >= width and is_blank(row[width:]) and is_data(row)]
    if len(fitting) <= len(rows) / 2:
        return False

    def column(name: str) -> Floats:
        return numbers_or_nan([row[_USUAL.index(name)] for row in fitting])

    year = column("Year")
    day = column("DOY")
    without_clock = day - column("Hour") / 24 - column("Min") / _MINUTES_PER_DAY
    agree = np.abs(without_clock - np.round(without_clock)) < _CLOCK_TOLERANCE_DAYS
    dated = (year >= _FIRST_YEAR) & (year < _END_YEAR) & (day >= 1) & (day < _END_DAY)
    return bool(np.mean(agree & dated) > _LEAST_DATED_SHARE)


def _times(row: Row) -> Row:
    """Work out the time of a row's reading, and that of its fix, as text."""
    try:
        year, hour, minute, day, fix_day = (
            float(normalize("NFKC", tidy(cell)).replace(",", ".")) for cell in row[1:6]
        )
        time = _reading_time(year, day, hour, minute)
        # A fix from the old year can come with a reading from the new one.
        if not (1 <= fix_day < _END_DAY and abs(fix_day - day) < _FURTHEST_FIX_DAYS):
            return [time.isoformat(), ""]
        fix_time = time + timedelta(minutes=round((fix_day - day) * _MINUTES_PER_DAY))
    except (ValueError, OverflowError):
        return ["unreadable", ""]
    return [time.isoformat(), fix_time.isoformat()]


def _reading_time(year: float, day: float, hour: float, minute: float) -> datetime:
    """Take the date from the day of the year, and the time of day from the hour and minute.

    The day of the year starts at 1. Its fraction is rounded, so it is not used for the time.
    """
    day_fraction = (hour + minute / 60) / 24
    if not (1 <= day < _END_DAY and 0 <= day_fraction <= 1):
        raise ValueError("The day or the time of day is out of range.")
    includes_fraction = day % 1 or day_fraction > _NEAR_MIDNIGHT
    whole_days = round(day - day_fraction) if includes_fraction else math.floor(day)
    new_years_eve = datetime(int(year) - 1, 12, 31)
    return new_years_eve + timedelta(days=whole_days, hours=hour, minutes=minute)
