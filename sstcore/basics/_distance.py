"""Positions and distances at sea."""

import numpy as np

from sstcore.basics._times import HOUR, Floats, Mask, Times

EARTH_KM = 6371.0

_KM_PER_HOUR_IN_ONE_M_PER_S = 3.6
# A track with no longer step between fixes is not searched for stray ones.
_SUSPECT_STEP_DEGREES = 2
# A fix is stray if it lies this far from the median of itself and its neighbours on each side.
_STRAY_KM = 200
_NEIGHBOURS = 3


def on_globe(north: Floats, east: Floats) -> Mask:
    """Mark the positions, in degrees, that exist. Fill values and NaN do not."""
    exists: Mask = (np.abs(north) <= 90) & (np.abs(east) <= 360)
    return exists


def km_between(north: Floats, east: Floats, other_north: Floats, other_east: Floats) -> Floats:
    """Measure the great-circle distance in km between positions in degrees."""
    across = np.sin(np.radians(other_east - east) / 2) ** 2
    across = across * np.cos(np.radians(north)) * np.cos(np.radians(other_north))
    haversine = np.sin(np.radians(other_north - north) / 2) ** 2 + across
    km: Floats = 2 * EARTH_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return km


def unit_vectors(north: Floats, east: Floats) -> Floats:
    """Turn positions in degrees into rows of x, y and z on a unit sphere, which has no seam."""
    latitude = np.radians(north)
    longitude = np.radians(east)
    x = np.cos(latitude) * np.cos(longitude)
    y = np.cos(latitude) * np.sin(longitude)
    z = np.sin(latitude)
    return np.array([x, y, z])


def speeds(time: Times, north: Floats, east: Floats) -> tuple[Times, Floats]:
    """Compute the speed in m/s between fixes about 3 hours apart.

    Over that long, the fixes' errors matter little. Returns the middle time of each leg, and the
    speed along it.
    """
    fixes = np.flatnonzero(~np.isnan(north))
    fixes = fixes[np.unique(time[fixes].astype("datetime64[3h]"), return_index=True)[1]]
    start = fixes[:-1]
    end = fixes[1:]
    duration = time[end] - time[start]
    km = km_between(north[start], east[start], north[end], east[end])
    middle = time[start] + duration // 2
    speed = km / (duration / HOUR) / _KM_PER_HOUR_IN_ONE_M_PER_S
    long_enough = duration >= HOUR
    return middle[long_enough], speed[long_enough]


def plausible_fixes(north: Floats, east: Floats) -> Mask:
    """Mark the known positions, less any lone ones far from the track. For drawing only."""
    steady = ~np.isnan(north)
    north, east = north[steady], east[steady]
    if len(north) <= _NEIGHBOURS:
        return steady
    longest_step = max(np.abs(np.diff(north)).max(), np.abs(np.diff(east)).max())
    if longest_step > _SUSPECT_STEP_DEGREES:
        steady[steady] = _km_from_running_median(north, east) < _STRAY_KM
    return steady


def _km_from_running_median(north: Floats, east: Floats) -> Floats:
    """Measure how far each fix is from those around it, in 3-D so as to cross the date line."""
    points = unit_vectors(north, east)
    padded = np.pad(points, ((0, 0), (_NEIGHBOURS, _NEIGHBOURS)), mode="reflect")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1, axis=1)
    km: Floats = EARTH_KM * np.linalg.norm(points - np.median(windows, axis=2), axis=0)
    return km
