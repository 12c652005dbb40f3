"""Distances at sea."""

import numpy as np

from sstcore.basics._times import HOUR, Floats, Mask, Times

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


def steady_fixes(north: Floats, east: Floats) -> Mask:
    """The positions that are known, less any lone ones far from the track. For drawing only."""
    steady = ~np.isnan(north)
    north, east = north[steady], east[steady]
    if len(north) > 3 and max(np.abs(np.diff(each)).max() for each in (north, east)) > 2:
        up, along = np.radians(north), np.radians(east)
        points = np.array([np.cos(up) * np.cos(along), np.cos(up) * np.sin(along), np.sin(up)])
        padded = np.pad(points, ((0, 0), (3, 3)), mode="reflect")
        usual = np.median(np.lib.stride_tricks.sliding_window_view(padded, 7, axis=1), axis=2)
        steady[steady] = EARTH_KM * np.linalg.norm(points - usual, axis=0) < 200
    return steady
