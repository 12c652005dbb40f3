"""The world's land, for maps."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from sstcore.basics import Floats

# The detail that is kept is one part in this many of a box's longer side.
_DETAIL = 700


@cache
def _world() -> tuple[Floats, Any, Floats, Floats]:
    """Every ring's points, how many each has, and its least and greatest coordinates."""
    with np.load(Path(__file__).with_name("data") / "land.npz") as file:
        points, sizes = np.cumsum(file["steps"], axis=1) / 100, file["sizes"]
    starts = np.cumsum(sizes) - sizes
    least, most = (each.reduceat(points, starts, 1) for each in (np.minimum, np.maximum))
    return points, sizes, least, most


def land(west: float, east: float, south: float, north: float) -> tuple[Floats, Floats]:
    """Longitudes and latitudes of closed outlines of the land in a box, with NaN between them.

    The box may reach past ±180°. Lakes run the other way round, so they stay open when filled.
    """
    points, sizes, least, most = _world()
    step, pieces = max(east - west, north - south) / _DETAIL, [np.empty((3, 0))]
    low, high = np.array([[west], [south]]), np.array([[east], [north]])
    for turn in range(int(west // 360) - 1, int(east // 360) + 3):
        shift = np.array([[360.0 * turn], [0]])
        met = ((most + shift > low) & (least + shift < high)).all(0)
        if (rings := met & ((most - least).max(0) > step)).any():
            # What lies outside is laid along the box's edge, which leaves the inside as it was.
            inside = (points[:, np.repeat(rings, sizes)] + shift).clip(low, high)
            numbers = np.repeat(np.flatnonzero(rings) + turn * len(sizes), sizes[rings])
            pieces.append(np.vstack([inside, numbers]))
    joined = np.concatenate(pieces, axis=1)
    x, y, ring = joined[:, (np.diff(joined, prepend=np.nan) != 0).any(axis=0)]
    ends = np.diff(ring, prepend=np.nan) != 0
    ends |= np.roll(ends, -1)
    moved = (np.diff(x // step, prepend=0) != 0) | (np.diff(y // step, prepend=0) != 0)
    along = [(each == np.roll(each, 1)) & (each == np.roll(each, -1)) for each in (x, y)]
    on_edge = (x == west) | (x == east) | (y == south) | (y == north)
    kept = ends | ((moved | on_edge) & ~(along[0] | along[1]))
    breaks = np.flatnonzero(np.diff(ring[kept])) + 1
    return np.insert(x[kept], breaks, np.nan), np.insert(y[kept], breaks, np.nan)
