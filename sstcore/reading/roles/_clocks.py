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
# A part of a date contradicts the time if under this share of the rows agree.
_AGREEING_SHARE = 0.8
_DATE_PARTS = ("year", "month", "day", "day_of_year")


def judge_time(roles: Roles, rival: Column, times: Times, used: Times, in_utc: set[Column]) -> str:
    """Give the reason why a column of times is not the readings' time, or ask which is.

    `in_utc` has the columns whose zone the file states.
    """
    ours = roles.of("time")[0]
    hours = ((times - used) / HOUR)[~np.isnat(times)]
    if not len(hours) or len(np.unique(times[~np.isnat(times)])) == 1 < len(np.unique(used)):
        return "a time that does not change from row to row"
    typical = np.median(hours)
    dates_only = np.all(times[~np.isnat(times)] == times[~np.isnat(times)].astype("datetime64[D]"))
    if np.median(np.abs(hours)) <= (24 if dates_only else _SAME_HOURS):
        return f"agrees with {ours}"
    if rival.name.is_unlike("time") or rival.says(f"{_OTHER_EVENTS}|{NOT_MEASURED}"):
        return "the time of something else, by its name"
    if "local" in rival.name.unit.lower() or ours.name.rank("time") == 0:
        return f"{ours} is the reading's own time, by the names"
    if np.median(np.abs(hours - typical)) < _SAME_HOURS / 10:
        if abs(typical) <= _WIDEST_ZONE_HOURS and ours in in_utc and rival not in in_utc:
            return f"{ours} in another zone"
    elif np.quantile(hours, 0.05) >= 0 and typical <= _DELIVERY_HOURS:
        return f"a little after {ours}, as a time of reception is"
    return _contradiction(roles, rival, f"typically by {np.median(np.abs(hours)):.3g} hours")


def judge_date_part(roles: Roles, rival: Column, values: Floats, used: Times) -> str:
    """Give the reason why a year, month or day is not used, or ask. Give "" for other columns."""
    part = next((each for each in _DATE_PARTS if rival.name.rank(each) is not None), None)
    dated = any(column.name.rank("year") is not None for column in roles.columns)
    known = (values >= 0) & (values < 3000)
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
    wanted, reason = roles.wanted("time_column")
    if wanted:
        return f"differs from the time, which is {reason}"
    raise ChoiceNeeded(
        f"The time in {listed(roles.of('time'))} and that in {rival} contradict each other, {how}. "
        "Which is the readings' own? Name it (--time-column; parts join as YEAR+MONTH+DAY+HOUR)."
    )
