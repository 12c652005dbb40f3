"""Distances at sea."""

import numpy as np

from sstcore.basics._times import Floats

_EARTH_KM = 6371.0


def km_between(north: Floats, east: Floats, other_north: Floats, other_east: Floats) -> Floats:
    """Along the great circle, from degrees."""
    across = np.sin(np.radians(other_east - east) / 2) ** 2
    across = across * np.cos(np.radians(north)) * np.cos(np.radians(other_north))
    haversine = np.sin(np.radians(other_north - north) / 2) ** 2 + across
    km: Floats = 2 * _EARTH_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return km
