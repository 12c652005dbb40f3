"""The times of Level 3."""

import numpy as np

from sstcore.basics import DAY, HOUR, TIME, Times, format_time

# Hours are left out once gaps of over the first length add up to over the second, ten years.
_LONG_GAP = 30 * DAY
_MOST_EMPTY_TIME = 3653 * DAY
# Those this near a gap's ends are kept, since they may have an estimate.
_REACH = 2 * DAY


def hours_of(time: Times) -> tuple[Times, str | None]:
    """List the whole hours that a record spans, with a note if any is left out.

    One stray timestamp can add millions of hours that could have no estimate. So when gaps of over
    30 days add up to more than ten years, the hours deep inside them are left out.
    """
    steps = np.diff(time)
    gaps = np.flatnonzero(steps > _LONG_GAP)
    if steps[gaps].sum() <= _MOST_EMPTY_TIME:
        return _hours_between(time[0], time[-1]), None
    starts = np.r_[time[0], time[gaps + 1] - _REACH]
    ends = np.r_[time[gaps] + _REACH, time[-1]]
    longest = steps.argmax()
    note = (
        f"The record has no data from {format_time(time[longest])} to "
        f"{format_time(time[longest + 1])}, which suggests a stray timestamp. "
        "Hours inside gaps of over 30 days are left out."
    )
    return np.concatenate([_hours_between(*span) for span in zip(starts, ends, strict=True)]), note


def _hours_between(start: np.datetime64, end: np.datetime64) -> Times:
    """List the whole hours from `start` to `end`, both included."""
    first = (start - np.timedelta64(1, "us")).astype("datetime64[h]") + HOUR
    return np.arange(first, end.astype("datetime64[h]") + HOUR).astype(TIME)
