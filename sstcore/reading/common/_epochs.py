"""Times that are stored as numbers."""

import re
from datetime import datetime

import cftime
import numpy as np

from sstcore.basics import TIME, Floats, InputError, Times

DATENUM = "days since 0000-01-00"
_MILLISECONDS = {
    "d": 86_400e3,
    "h": 3_600e3,
    "min": 60e3,
    "mil": 1,
    "mic": 1e-3,
    "n": 1e-6,
    "s": 1e3,
}
_FIRST_AND_LAST = np.array(["0001-01-01", "9999-12-31"], "datetime64[ms]").astype(float)


def decode_times(values: Floats, units: str, calendar: str = "standard") -> Times:
    """Decode CF "unit since date" numbers to the millisecond. Fills such as -1e34 become NaT."""
    step, unix_epoch = _scale(units, calendar.lower())
    with np.errstate(over="ignore"):
        milliseconds = np.rint((values - unix_epoch) * step)
    known = (milliseconds >= _FIRST_AND_LAST[0]) & (milliseconds <= _FIRST_AND_LAST[1])
    known &= ~np.isin(values, (-999, -9999, -99999, -999999))
    times = np.where(known, milliseconds, 0).astype("datetime64[ms]").astype(TIME)
    times[~known] = np.datetime64("NaT")
    return times


def _scale(units: str, calendar: str) -> tuple[float, float]:
    """Milliseconds per unit, and the value that stands for 1970-01-01."""
    if units == DATENUM:
        return _MILLISECONDS["d"], 719_529
    if calendar not in ("standard", "gregorian", "proleptic_gregorian"):
        raise InputError(f"Times use the {calendar!r} calendar, not real dates. Convert them.")
    found = re.fullmatch(r"\s*(d|h|min|mil|mic|n|s)[a-z]*\s+since\s+(.+)", units, re.IGNORECASE)
    try:
        if not found:
            raise ValueError(units)
        seconds = cftime.date2num(datetime(1970, 1, 1), f"seconds since {found[2]}", calendar)
    except (ValueError, TypeError):
        raise InputError(
            f"Cannot read the time units {units!r}. Give them as --time-units "
            "'days since 1950-01-01'."
        ) from None
    step = _MILLISECONDS[found[1].lower()]
    return step, float(seconds) * 1e3 / step


def from_calendar(year: Floats, month: Floats, day: Floats, hours: Floats) -> Times:
    """Dates from their parts, to the second. A day of 1.5 is noon on the 1st."""
    known = (year >= 1000) & (year <= 9999) & (year % 1 == 0) & np.isin(month, np.arange(1, 13))
    known &= (day >= 1) & (day < 33) & (hours >= 0) & (hours <= 24)
    months = np.where(known, (year - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
    seconds = np.where(known, np.rint((day - 1) * 86_400 + hours * 3600), 0)
    length = ((months + 1).astype("datetime64[D]") - months).astype(float)
    times = (months + seconds.astype("timedelta64[s]")).astype(TIME)
    times[~known | (day >= length + 1)] = np.datetime64("NaT")
    return times
