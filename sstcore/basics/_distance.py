"""Distances at sea."""

import numpy as np

from sstcore.basics._times import HOUR, Floats, Times

EARTH_KM = 6371.0


def km_between(north: Floats, east: Floats, other_north: Floats, other_east: Floats) -> Floats:
    """Along the great circle, from degrees."""
    across = np.sin(np.radians(other_east - east) / 2) ** 2
    across = across * np.cos(np.radians(north)) * np.cos(np.radians(other_north))
    haversine = np.sin(np.radians(other_north - north) / 2) ** 2 + across
    km: Floats = 2 * EARTH_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return km


def speeds(time: Times, north: Floats, east: Floats) -> tuple[Times, Floats]:
    """Speed in m/s between fixes about 3 hours apart, over which their errors matter little."""
    fixes = np.flatnonzero(~np.isnan(north))
    fixes = fixes[np.unique(time[fixes].astype("datetime64[3h]"), return_index=True)[1]]
    start, end = fixes[:-1], fixes[1:]
    lasting = time[end] - time[start]
    km = km_between(north[start], east[start], north[end], east[end])
    long = lasting >= HOUR
    return (time[start] + lasting // 2)[long], (km / (lasting / HOUR) / 3.6)[long]
