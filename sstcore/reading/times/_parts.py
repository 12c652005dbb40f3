"""Join a time from the columns that hold its parts."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sstcore.basics import TIME, ChoiceNeeded, Floats, Mask, Times
from sstcore.reading.records import (
    Cells,
    distinct_texts,
    from_calendar,
    numbers_or_nan,
    tidy,
)
from sstcore.reading.times._dates import MONTHS, DateReader, full_year


def read_time(parts: Mapping[str, Cells], dates: DateReader) -> tuple[Times, Mask]:
    """Give the times in UTC, and mark the rows whose time is blank."""
    if set(parts) == {"time"}:
        return dates.read(parts["time"])
    count = len(next(iter(parts.values())))
    hours = np.zeros(count)
    for part, per_hour in (("hour", 1), ("minute", 60), ("second", 3600)):
        if part in parts:
            hours += numbers_or_nan(parts[part]) / per_hour
    if "year" in parts and "clock" not in parts:
        return dates.to_utc(_calendar_times(parts, hours)), np.zeros(count, bool)
    if "year" in parts:
        days = np.datetime_as_string(_calendar_times(parts, hours), "D").tolist()
    else:
        days = list(map(_date_text, parts["time"]))
    clocks = map(_clock_text, parts["clock"]) if "clock" in parts else map(_hours_text, hours)
    return dates.read(np.array(list(map("{} {}".format, days, clocks)), object))


def _calendar_times(parts: Mapping[str, Cells], hours: Floats) -> Times:
    """Make times from a year, and a month and day or a day of the year."""
    year = full_year(numbers_or_nan(parts["year"]))
    day = numbers_or_nan(parts["day" if "day" in parts else "day_of_year"])
    # A day's fraction and an hour beside it say the same thing twice.
    if "hour" in parts or "clock" in parts:
        day = np.floor(day)
    if "day" in parts:
        return from_calendar(year, _months(parts["month"]), day, hours)
    if ((day >= 0) & (day < 1)).any():
        raise ChoiceNeeded("The day of the year starts at 0, not 1. Give --time-units for it.")
    ones = np.ones(len(day))
    seconds = np.where((day >= 1) & (day < 367), np.rint((day - 1) * 86_400), np.nan)
    times: Times = from_calendar(year, ones, ones, hours) + pd.to_timedelta(seconds, "s").to_numpy()
    return times.astype(TIME)


def _months(cells: Cells) -> Floats:
    """Read months that are numbers, or English names in full or shortened."""
    rows, texts = distinct_texts(cells)
    by_name = {name: str(number) for number, name in enumerate(MONTHS, 1)}
    return numbers_or_nan([by_name.get(text[:3].lower(), text) for text in texts])[rows]


def _date_text(cell: str) -> str:
    """Prepare a date column's cell to have a time of day put after it."""
    text = re.sub(r"[ T]00:00(:00)?$", "", tidy(cell))
    # A spreadsheet's count of days.
    if re.fullmatch(r"[2-5]\d{4}([.,]0*)?", text):
        return str(np.datetime64("1899-12-30") + int(text[:5]))
    return re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)


def _clock_text(cell: str) -> str:
    """Write a time of day with colons: "0930" and a spreadsheet's 0.39583 are 09:30."""
    text = tidy(cell)
    if re.fullmatch(r"0([.,]\d{3,}|[.,]\d)?", text):
        return _hours_text(float(text.replace(",", ".")) * 24)
    if re.fullmatch(r"\d{4}|\d{6}", text):
        return ":".join(re.findall("..", text))
    if re.fullmatch(r"\d+|\d+[.,]\d+", text):
        raise ChoiceNeeded(
            f"The time of day {text!r} can be read in more than one way. Write it as 09:30."
        )
    # A blank must not pass for midnight.
    return text or "?"


def _hours_text(hours: float) -> str:
    """Write hours since midnight as hh:mm:ss, or as "?" if they are out of range."""
    if not 0 <= hours <= 24:
        return "?"
    seconds = round(hours * 3600)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
