"""Local mean solar time, which runs ahead of UTC to the east of Greenwich."""

from sstcore.basics._times import HOUR, Floats, Times

# The sun passes over this many degrees of longitude in an hour.
_DEGREES_PER_HOUR = 15
_TIME_PER_DEGREE = HOUR.astype("timedelta64[ms]") // _DEGREES_PER_HOUR


def solar_time(time: Times, longitude: Floats) -> Times:
    """Convert UTC times and longitudes in °E to local mean solar dates and times, to 1 ms."""
    local: Times = time + longitude * _TIME_PER_DEGREE
    return local


def solar_hour(time: Times, longitude: Floats) -> Floats:
    """Convert UTC times and longitudes in °E to local mean solar time, in hours from 0 to 24."""
    utc_hour = (time - time.astype("datetime64[D]")) / HOUR
    hours: Floats = (utc_hour + longitude / _DEGREES_PER_HOUR) % 24
    return hours
