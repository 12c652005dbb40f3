"""One reading a day from each drifter, matched with a daily analysis."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Drifter, Floats, Progress, Times
from sstcore.diagnostics import solar_hour
from sstcore.qc.references._daily_grids import DailyGrids, collocate_cached

# Between these local solar hours the sun warms the surface above what an analysis describes.
_AFTERNOON_HOURS = (10, 18)


class Matchups(NamedTuple):
    """The `rows` of a drifter's daily readings, and the analysis's SST and error there, in °C."""

    rows: NDArray[np.intp]
    sst: Floats
    error: Floats


class _Points(NamedTuple):
    rows: NDArray[np.intp]
    time: Times
    north: Floats
    east: Floats


def _daily_points(drifter: Drifter) -> _Points:
    """Pick for each UTC day the reading of median temperature, outside the afternoon."""
    north, east = drifter.position_at(drifter.time)
    hour = solar_hour(drifter.time, east)
    rows = np.flatnonzero((hour <= _AFTERNOON_HOURS[0]) | (hour >= _AFTERNOON_HOURS[1]))
    days = drifter.time[rows].astype("datetime64[D]")
    by_temperature = rows[np.lexsort((drifter.sst[rows], days))]
    _, firsts, counts = np.unique(days, return_index=True, return_counts=True)
    middle = by_temperature[firsts + (counts - 1) // 2]
    return _Points(middle, drifter.time[middle], north[middle], east[middle])


def matchups_of(drifter: Drifter, grids: DailyGrids) -> Matchups:
    """Match one drifter, reading a small patch of each of its days' grids."""
    points = _daily_points(drifter)
    analysis = grids.collocate(points.time, points.north, points.east)
    return Matchups(points.rows, analysis.sst.values, analysis.err_sst.values)


def fleet_matchups(
    drifters: Iterable[tuple[str, Drifter]], grids: DailyGrids, progress: Progress
) -> dict[str, Matchups]:
    """Match many drifters by id. Each grid is read once, unless the cache has all its matchups."""
    points = {id: _daily_points(drifter) for id, drifter in drifters}
    if not points:
        return {}
    joined = _Points(*map(np.concatenate, zip(*points.values(), strict=True)))
    analysis = collocate_cached(grids, joined.time, joined.north, joined.east, progress)
    ends = np.cumsum([len(daily.rows) for daily in points.values()])
    pieces = np.split(analysis, ends[:-1], axis=1)
    return {id: Matchups(points[id].rows, *piece) for id, piece in zip(points, pieces, strict=True)}
