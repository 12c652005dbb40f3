"""The International Arctic Buoy Programme's tables, with or without their header."""

import math
from datetime import datetime, timedelta
from unicodedata import normalize

import numpy as np

from sstcore.reading.records import Layout, Name, Row, is_data, numbers, tidy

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
    filled = [i for i, row in enumerate(rows) if "".join(row).strip()]
    if not filled:
        return None
    header = [cell.strip() for cell in rows[filled[0]]]
    headed = [name.lower() for name in header[:5]] == [name.lower() for name in _USUAL[:5]]
    if not (headed or _fits([rows[i] for i in filled])):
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
    fitting = [
        row
        for row in rows
        if len(row) >= len(_USUAL) and not "".join(row[len(_USUAL) :]).strip() and is_data(row)
    ]
    if len(fitting) <= len(rows) / 2:
        return False
    year, hour, minute, day = (numbers([row[i] for row in fitting])[0] for i in range(1, 5))
    agree = (
        np.abs((day - hour / 24 - minute / _MINUTES_PER_DAY + 0.5) % 1 - 0.5)
        < _CLOCK_TOLERANCE_DAYS
    )
    dated = (year >= _FIRST_YEAR) & (year < _END_YEAR) & (day >= 1) & (day < _END_DAY)
    return bool(np.mean(agree & dated) > _LEAST_DATED_SHARE)


def _times(row: Row) -> Row:
    """Work out a row's time from its day of the year, hour and minute.

    The day of the year starts at 1, and is rounded, so the hour and minute give the time.
    """
    try:
        year, hour, minute, day, fix_day = (
            float(normalize("NFKC", tidy(cell)).replace(",", ".")) for cell in row[1:6]
        )
        eve = datetime(int(year) - 1, 12, 31)
        clock = (hour + minute / 60) / 24
        whole = round(day - clock) if day % 1 or clock > _NEAR_MIDNIGHT else math.floor(day)
        time = eve + timedelta(days=whole, hours=hour, minutes=minute)
        if not (1 <= day < _END_DAY and 0 <= clock <= 1):
            return ["unreadable", ""]
        # A fix from the old year can come with a reading from the new one.
        dated = 1 <= fix_day < _END_DAY and abs(fix_day - day) < _FURTHEST_FIX_DAYS
        fix = time + timedelta(minutes=round((fix_day - day) * _MINUTES_PER_DAY)) if dated else None
        return [time.isoformat(), fix.isoformat() if fix else ""]
    except (ValueError, OverflowError):
        return ["unreadable", ""]
