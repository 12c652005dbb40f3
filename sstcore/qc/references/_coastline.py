"""The world's coasts, for maps."""

from functools import cache
from pathlib import Path

import numpy as np

from sstcore.basics import Floats

_MOST_POINTS = 6000


@cache
def _world() -> tuple[Floats, Floats]:
    with np.load(Path(__file__).with_name("data") / "coastline.npz") as file:
        east, north = np.insert(np.cumsum(file["steps"], axis=1) / 100, file["starts"], np.nan, 1)
    return east, north


def coastline(west: float, east: float, south: float, north: float) -> tuple[Floats, Floats]:
    """Longitudes and latitudes of the coasts in a box, with NaN between lines.

    The box may reach past ±180°. Large boxes get fewer points along each line.
    """
    turns = range(int((west + 180) // 360), int(np.ceil((east + 180) / 360)))
    x = np.concatenate([np.r_[_world()[0] + 360 * turn, np.nan] for turn in turns])
    y = np.tile(np.r_[_world()[1], np.nan], len(turns))
    inside = (x >= west - 1) & (x <= east + 1) & (y >= south - 1) & (y <= north + 1)
    before, after = np.roll(inside, 1), np.roll(inside, -1)
    every = 1 + int(inside.sum()) // _MOST_POINTS
    kept = inside & (~before | ~after | (np.arange(len(x)) % every == 0)) | (before & ~inside)
    return np.where(inside, x, np.nan)[kept], np.where(inside, y, np.nan)[kept]
