"""The world's land and lakes, for maps, from the GSHHG shorelines in data/coast.npz."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sstcore.basics import EARTH_KM, Floats
from sstcore.qc.references._rings import Indices, Rings

COAST_CREDIT = "GSHHG coast"
COAST_NOTE = "Coast good to about 1 km"

_KM_PER_DEGREE = np.radians(EARTH_KM)
# How far each of GSHHG's resolutions may depart from its full one, coarsest first.
_TOLERANCE_KM = {"crude": 25, "low": 5, "intermediate": 1}
_FINEST = "intermediate"
# A coast may err by this much, which is under the size of a position's marker.
_MOST_ERROR_PIXELS = 2
# In a view less tall than this, even the finest coast errs by more on a small map.
_LEAST_SUPPORTED_VIEW_KM = 100
_DEFAULT_PIXELS = 700
# An island or lake that is smaller would be a speck of outline with no fill.
_LEAST_RING_PIXELS = 2
_STORED_PER_DEGREE = 1000


class _Coast(NamedTuple):
    """One resolution. Each array of positions has a row of longitudes and a row of latitudes."""

    # Of all rings, end to end.
    points: Floats
    starts: Indices
    sizes: Indices
    south_west: Floats
    north_east: Floats
    # Degrees along the longer side of each ring's bounds.
    extents: Floats
    # An open line, from 180°E westward to 180°W.
    antarctica: Floats


def land(
    west: float, east: float, south: float, north: float, pixel: float | None = None
) -> tuple[Floats, Floats]:
    """Outline the land in a box, in as much detail as can be seen.

    Parameters
    ----------
    west, east : float
        Degrees east. They may reach past ±180°, and be more than one turn of the globe apart.
    south, north : float
        Degrees north.
    pixel : float, optional
        The degrees of latitude that one pixel covers. By default the box's longer side is taken
        to be 700 pixels.

    Returns
    -------
    longitude, latitude : ndarray
        Closed outlines, with NaN between them. Land runs anticlockwise and lakes clockwise, so
        both the even-odd and the non-zero rule fill them rightly. Outlines are closed along the
        box's sides, so ask for a little more than is shown.

    Examples
    --------
    >>> longitude, latitude = land(-65, -64.5, 32, 32.5)  # Bermuda
    >>> print(f"{np.nanmean(longitude):.0f} {np.nanmean(latitude):.0f}")
    -65 32
    """
    if west >= east or south >= north:
        return np.empty(0), np.empty(0)
    if pixel is None:
        pixel = max(east - west, north - south) / _DEFAULT_PIXELS
    coast = _read_coast(_resolution_for(pixel))
    # Rings that cross the date line are stored running past 180°E, so start a turn early.
    turns = range(int((west + 180) // 360) - 1, int((east + 180) // 360) + 1)
    shifts = [np.array([[360.0 * turn], [0]]) for turn in turns]
    south_west = np.array([[west], [south]])
    north_east = np.array([[east], [north]])
    visible = coast.extents > _LEAST_RING_PIXELS * pixel
    groups = []
    for shift in shifts:
        overlaps = (coast.north_east > south_west - shift) & (coast.south_west < north_east - shift)
        groups.append(_chosen_rings(coast, np.flatnonzero(visible & overlaps.all(axis=0)), shift))
    if south < coast.antarctica[1].max():
        groups.append(_antarctica(coast, shifts))
    return Rings.gathered(groups).thinned(pixel).clipped(west, east, south, north).outlines()


def finer_than_coast(south: float, north: float) -> bool:
    """Say whether a view is so close that the coast's error shows, and it needs `COAST_NOTE`.

    Parameters
    ----------
    south, north : float
        The view's edges, in degrees north.

    Returns
    -------
    bool
        Whether they are under 100 km apart.
    """
    return bool((north - south) * _KM_PER_DEGREE < _LEAST_SUPPORTED_VIEW_KM)


def _resolution_for(pixel: float) -> str:
    """Choose the coarsest resolution whose error does not show, or else the finest."""
    for resolution, tolerance in _TOLERANCE_KM.items():
        if tolerance <= _MOST_ERROR_PIXELS * pixel * _KM_PER_DEGREE:
            return resolution
    return _FINEST


@cache
def _read_coast(resolution: str) -> _Coast:
    with np.load(Path(__file__).with_name("data") / "coast.npz") as file:
        points = np.cumsum(file[f"{resolution}_steps"], axis=1) / _STORED_PER_DEGREE
        antarctica = np.cumsum(file[f"{resolution}_antarctica"], axis=1) / _STORED_PER_DEGREE
        sizes = file[f"{resolution}_sizes"].astype(np.intp)
    starts = np.cumsum(sizes) - sizes
    south_west = np.minimum.reduceat(points, starts, axis=1)
    north_east = np.maximum.reduceat(points, starts, axis=1)
    extents = (north_east - south_west).max(axis=0)
    return _Coast(points, starts, sizes, south_west, north_east, extents, antarctica)


def _chosen_rings(coast: _Coast, chosen: Indices, shift: Floats) -> Rings:
    """Copy out the rings with these numbers, moved by whole turns of the globe."""
    sizes = coast.sizes[chosen]
    new_starts = np.cumsum(sizes) - sizes
    columns = np.arange(sizes.sum()) + np.repeat(coast.starts[chosen] - new_starts, sizes)
    return Rings.of(coast.points.take(columns, axis=1) + shift, sizes)


def _antarctica(coast: _Coast, shifts: list[Floats]) -> Rings:
    """Make one ring for all these turns, closed by way of the pole, so that no seam is drawn."""
    shore = np.hstack([coast.antarctica + shift for shift in reversed(shifts)])
    pole = np.array([[shore[0, -1], shore[0, 0]], [-90, -90]])
    points = np.hstack([shore, pole])
    return Rings.of(points, np.array([points.shape[1]]))
