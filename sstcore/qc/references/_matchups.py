"""One reading a day from each drifter, matched with a daily analysis."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Drifter, Floats, Progress, Times, solar_hour
from sstcore.qc.references._daily_grids import DailyGrids, collocate_cached

# Between these local solar hours the sun warms the surface above what an analysis describes.
_WARMING_START_HOUR = 10
_WARMING_END_HOUR = 18


class Matchups(NamedTuple):
    """The `rows` of a drifter's daily readings, and the analysis's SST and error there, in °C."""

    rows: NDArray[np.intp]
    sst: Floats
    error: Floats


class _Points(NamedTuple):
    """The readings that are to be matched: their `rows` in the record, and when and where."""

    rows: NDArray[np.intp]
    time: Times
    latitude: Floats
    longitude: Floats


def _daily_points(drifter: Drifter) -> _Points:
    """Pick for each UTC day the reading of median temperature, outside the hours of warming."""
    latitude, longitude = drifter.position_at(drifter.time)
    hour = solar_hour(drifter.time, longitude)
    unwarmed = np.flatnonzero((hour <= _WARMING_START_HOUR) | (hour >= _WARMING_END_HOUR))
    days = drifter.time[unwarmed].astype("datetime64[D]")
    by_day_then_sst = unwarmed[np.lexsort((drifter.sst[unwarmed], days))]
    _, day_starts, day_counts = np.unique(days, return_index=True, return_counts=True)
    rows = by_day_then_sst[day_starts + (day_counts - 1) // 2]
    return _Points(rows, drifter.time[rows], latitude[rows], longitude[rows])


def matchups_of(drifter: Drifter, grids: DailyGrids) -> Matchups:
    """Match one drifter, reading a small patch of each of its days' grids."""
    points = _daily_points(drifter)
    analysis = grids.collocate(points.time, points.latitude, points.longitude)
    return Matchups(points.rows, analysis.sst.values, analysis.err_sst.values)


def fleet_matchups(
    drifters: Iterable[tuple[str, Drifter]], grids: DailyGrids, progress: Progress
) -> dict[str, Matchups]:
    """Match many drifters by id. Each grid is read once, unless the cache has all its matchups."""
    points_by_id = {id: _daily_points(drifter) for id, drifter in drifters}
    if not points_by_id:
        return {}
    time = np.concatenate([points.time for points in points_by_id.values()])
    latitude = np.concatenate([points.latitude for points in points_by_id.values()])
    longitude = np.concatenate([points.longitude for points in points_by_id.values()])
    sst, error = collocate_cached(grids, time, latitude, longitude, progress)

    matchups = {}
    start = 0
    for id, points in points_by_id.items():
        stop = start + len(points.rows)
        matchups[id] = Matchups(points.rows, sst[start:stop], error[start:stop])
        start = stop
    return matchups
