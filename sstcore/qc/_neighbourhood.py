"""Which drifters were near each other, from their daily outlines alone."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sstcore.basics import DAY, EARTH_KM, Drifter, Floats, InputError, Window, km_between
from sstcore.qc._queue import Screening
from sstcore.qc.decisions import Outline
from sstcore.qc.detectors import NEAR_KM, with_neighbours

# An outline has one fix a day, at any hour of it, so two can be further apart than their drifters.
_REACH_KM = 1.5 * NEAR_KM
# So many neighbours are drawn, and so many are asked about a suggestion that they could disprove.
_MOST_DRAWN = 3
_MOST_ASKED = 20


def _box(outline: Outline) -> Floats:
    """Bound an outline by its days, and by its places in km along the Earth's three axes."""
    north, east = np.radians(outline.values[1:, ~np.isnan(outline.values[1])].astype(float))
    if not len(north):
        return np.full((2, 4), np.nan)
    axes = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    places = EARTH_KM * np.array(axes)
    days = outline.time.astype("datetime64[D]").astype(float)
    return np.array([[days[0], *places.min(axis=1)], [days[-1], *places.max(axis=1)]])


class Neighbourhood:
    """An index of a fleet's tracks. No drifter is read until it has been found to be near."""

    def __init__(self, fleet: Mapping[str, Drifter], outlines: Iterable[Outline]) -> None:
        self._fleet = fleet
        self._outlines = list(outlines)
        self._boxes = np.array([_box(outline) for outline in self._outlines]).reshape(-1, 2, 4)

    def ids_near(
        self, outline: Outline, during: Window | None = None, most: int = _MOST_DRAWN
    ) -> list[str]:
        """Name the few drifters that were near a record on most days, and nearest."""
        low, high = _box(outline)
        reach = np.array([0, *[_REACH_KM] * 3])
        meets = (self._boxes[:, 0] <= high + reach) & (self._boxes[:, 1] >= low - reach)
        days = outline.time.astype("datetime64[D]")
        wanted = np.ones(len(days), bool)
        if during:
            wanted = Window(during.start - DAY, during.end + DAY).covers(outline.time)
        ranked = []
        for other in (self._outlines[at] for at in np.flatnonzero(meets.all(axis=1))):
            _, ours, theirs = np.intersect1d(
                days, other.time.astype("datetime64[D]"), assume_unique=True, return_indices=True
            )
            km = km_between(*outline.values[1:, ours], *other.values[1:, theirs])
            near = km[wanted[ours] & (km <= _REACH_KM)]
            if len(near) and other.id != outline.id:
                ranked.append((-len(near), float(near.mean()), other.id))
        return [id for *_, id in sorted(ranked)[:most]]

    def near(
        self, outline: Outline, during: Window | None = None, most: int = _MOST_DRAWN
    ) -> list[Drifter]:
        """Read the drifters that `ids_near` names, passing over any that cannot be read."""
        drifters = []
        for id in self.ids_near(outline, during, most):
            with suppress(InputError):
                drifters.append(self._fleet[id])
        return drifters

    def weigh(self, screening: Screening) -> Screening:
        """Add what the neighbours saw to each of a screening's suggestions."""
        outline = screening.outline
        windows = screening.suggestions
        others = {
            window: self.near(
                outline, window, _MOST_ASKED if window in screening.unconfirmed else _MOST_DRAWN
            )
            for window in windows
        }
        if not any(others.values()):
            return screening
        with suppress(InputError):
            drifter = self._fleet[outline.id]
            windows = with_neighbours(windows, screening.unconfirmed, drifter, others.__getitem__)
        return replace(screening, suggestions=windows)
