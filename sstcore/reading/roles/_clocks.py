"""Compare the time that is used with the other times, and parts of times, beside it."""

import numpy as np
import pandas as pd

from sstcore.basics import HOUR, ChoiceNeeded, Floats, Times
from sstcore.reading.roles._choice import NOT_MEASURED
from sstcore.reading.roles._roles import Column, Roles, listed

_OTHER_EVENTS = (
    r"gps|fix|pos|position|location|local|created|updated|modified|insert\w*|upload\w*|server"
    r"|arriv\w*|process\w*|sent|[rt]x|recv|recep\w*|transmi\w*|download\w*|launch\w*|calib\w*"
)
# Hours. Times this close are the same, a message can take this long, and zones reach this far.
_SAME_HOURS = 0.1
_DELIVERY_HOURS = 6.0
_WIDEST_ZONE_HOURS = 14
# An offset that typically varies by less is steady, as that between two zones is.
_STEADY_HOURS = _SAME_HOURS / 10
# A time of reception may come before the reading on this share of the rows.
_EARLY_SHARE = 0.05
# A part of a date contradicts the time if under this share of the rows agree.
_AGREEING_SHARE = 0.8
# No year, month or day is this large.
_DATE_PART_LIMIT = 3000
_DATE_PARTS = ("year", "month", "day", "day_of_year")


def judge_time(roles: Roles, rival: Column, times: Times, used: Times, in_utc: set[Column]) -> str:
    """Give the reason why a column of times is not the readings' time, or ask which is.

    `in_utc` has the columns whose zone the file states.
    """
    ours = roles.of("time")[0]
    known = ~np.isnat(times)
    hours = ((times - used) / HOUR)[known]
    constant = len(np.unique(times[known])) == 1 and len(np.unique(used)) > 1
    if not len(hours) or constant:
        return "a time that does not change from row to row"
    typical = np.median(hours)
    dates_only = np.all(times[known] == times[known].astype("datetime64[D]"))
    if np.median(np.abs(hours)) <= (24 if dates_only else _SAME_HOURS):
        return f"agrees with {ours}"
    if rival.name.is_unlike("time") or rival.says(f"{_OTHER_EVENTS}|{NOT_MEASURED}"):
        return "the time of something else, by its name"
    if "local" in rival.name.unit.lower() or ours.name.rank("time") == 0:
        return f"{ours} is the reading's own time, by the names"
    if np.median(np.abs(hours - typical)) < _STEADY_HOURS:
        if abs(typical) <= _WIDEST_ZONE_HOURS and ours in in_utc and rival not in in_utc:
            return f"{ours} in another zone"
    elif np.quantile(hours, _EARLY_SHARE) >= 0 and typical <= _DELIVERY_HOURS:
        return f"a little after {ours}, as a time of reception is"
    return _contradiction(roles, rival, f"typically by {np.median(np.abs(hours)):.3g} hours")


def judge_date_part(roles: Roles, rival: Column, values: Floats, used: Times) -> str:
    """Give the reason why a year, month or day is not used, or ask. Give "" for other columns."""
    part = next((name for name in _DATE_PARTS if rival.name.fits(name)), None)
    dated = any(column.name.fits("year") for column in roles.columns)
    known = (values >= 0) & (values < _DATE_PART_LIMIT)
    if not (part and dated and known.any()):
        return ""
    whole = np.floor(values[known])
    # The parts may be in local time, a day may be the year's, and some count that from 0.
    for shift in np.arange(-_WIDEST_ZONE_HOURS, _WIDEST_ZONE_HOURS + 1):
        time = pd.DatetimeIndex(used[known] + shift * HOUR)
        readings = {
            "year": (time.year, time.year % 100),
            "month": (time.month,),
            "day": (time.day, time.day_of_year, time.day_of_year - 1),
            "day_of_year": (time.day_of_year, time.day_of_year - 1),
        }[part]
        if any(np.mean(whole == reading) >= _AGREEING_SHARE for reading in readings):
            return "a part of the date, which agrees with the time"
    return _contradiction(roles, rival, "as to the date")


def _contradiction(roles: Roles, rival: Column, how: str) -> str:
    """Ask which of two times is right, unless the user or the provider has said."""
    wanted, reason = roles.wanted("time_column")
    if wanted:
        return f"differs from the time, which is {reason}"
    raise ChoiceNeeded(
        f"The time in {listed(roles.of('time'))} and that in {rival} contradict each other, {how}. "
        "Which is the readings' own? Name it (--time-column; parts join as YEAR+MONTH+DAY+HOUR)."
    )
