"""The world's land and lakes, for maps, from the GSHHG shorelines in data/coast.npz."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sstcore.basics import EARTH_KM, Floats, Indices, Mask
from sstcore.qc.references._rings import Rings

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
# A map whose size is not given is taken to be this long on its longer side.
_DEFAULT_PIXELS = 700
# An island or lake that is smaller would be a speck of outline with no fill.
_LEAST_RING_PIXELS = 2
# The file holds whole thousandths of a degree.
_STORED_PER_DEGREE = 1000
_SOUTH_POLE_LATITUDE = -90


class _Coast(NamedTuple):
    """The shorelines at one resolution, as closed rings.

    Each array of positions has a row of longitudes and a row of latitudes, in degrees.

    Attributes
    ----------
    points
        The positions of all rings, end to end.
    starts, sizes
        The index of each ring's first point, and its number of points.
    south_west, north_east
        The corners of each ring's bounding box.
    extents
        The longer side of that box, in degrees.
    antarctica
        The positions of its shore, which is an open line from 180°E westward to 180°W.
    """

    points: Floats
    starts: Indices
    sizes: Indices
    south_west: Floats
    north_east: Floats
    extents: Floats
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
    shifts = _whole_turns(west, east)
    south_west = np.array([[west], [south]])
    north_east = np.array([[east], [north]])
    large_enough = coast.extents > _LEAST_RING_PIXELS * pixel

    groups = []
    for shift in shifts:
        in_box = _rings_meeting_box(coast, south_west - shift, north_east - shift)
        groups.append(_shifted_rings(coast, np.flatnonzero(large_enough & in_box), shift))
    antarctica_northmost = coast.antarctica[1].max()
    if south < antarctica_northmost:
        groups.append(_antarctica(coast, shifts))

    rings = Rings.gathered(groups).thinned(pixel)
    return rings.clipped(west, east, south, north).outlines()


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
    unnoticed_km = _MOST_ERROR_PIXELS * pixel * _KM_PER_DEGREE
    for resolution, tolerance_km in _TOLERANCE_KM.items():
        if tolerance_km <= unnoticed_km:
            return resolution
    return _FINEST


@cache
def _read_coast(resolution: str) -> _Coast:
    """Load one resolution, once. The file has each point as a step from the one before."""
    with np.load(Path(__file__).with_name("data") / "coast.npz") as file:
        points = np.cumsum(file[f"{resolution}_steps"], axis=1) / _STORED_PER_DEGREE
        antarctica = np.cumsum(file[f"{resolution}_antarctica"], axis=1) / _STORED_PER_DEGREE
        sizes = file[f"{resolution}_sizes"].astype(np.intp)
    starts = np.cumsum(sizes) - sizes
    south_west = np.minimum.reduceat(points, starts, axis=1)
    north_east = np.maximum.reduceat(points, starts, axis=1)
    extents = (north_east - south_west).max(axis=0)
    return _Coast(points, starts, sizes, south_west, north_east, extents, antarctica)


def _whole_turns(west: float, east: float) -> list[Floats]:
    """List the shifts, by whole turns of the globe, that bring land between two longitudes.

    Each is a column of longitude and latitude, to be added to an array of positions.
    """
    # Rings that cross the date line are stored running past 180°E, so start a turn early.
    first_turn = int((west + 180) // 360) - 1
    last_turn = int((east + 180) // 360)
    return [np.array([[360.0 * turn], [0]]) for turn in range(first_turn, last_turn + 1)]


def _rings_meeting_box(coast: _Coast, south_west: Floats, north_east: Floats) -> Mask:
    """Tell which rings' bounding boxes overlap the box with these corners."""
    overlaps = (coast.north_east > south_west) & (coast.south_west < north_east)
    in_longitude, in_latitude = overlaps
    meeting: Mask = in_longitude & in_latitude
    return meeting


def _shifted_rings(coast: _Coast, ring_numbers: Indices, shift: Floats) -> Rings:
    """Copy out the rings with these numbers, moved by whole turns of the globe."""
    sizes = coast.sizes[ring_numbers]
    starts_in_copy = np.cumsum(sizes) - sizes
    # All of a ring's points lie the same number of columns further on in the coast.
    offsets = coast.starts[ring_numbers] - starts_in_copy
    columns = np.arange(sizes.sum()) + np.repeat(offsets, sizes)
    return Rings.of(coast.points.take(columns, axis=1) + shift, sizes)


def _antarctica(coast: _Coast, shifts: list[Floats]) -> Rings:
    """Make one ring for all these turns, closed by way of the pole, so that no seam is drawn."""
    shore = np.hstack([coast.antarctica + shift for shift in reversed(shifts)])
    east_end = shore[0, 0]
    west_end = shore[0, -1]
    pole = np.array([[west_end, east_end], [_SOUTH_POLE_LATITUDE, _SOUTH_POLE_LATITUDE]])
    points = np.hstack([shore, pole])
    return Rings.of(points, np.array([points.shape[1]]))
