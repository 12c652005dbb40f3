"""Which drifters were near each other, from their daily outlines alone."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sstcore.basics import (
    DAY,
    EARTH_KM,
    Drifter,
    Floats,
    InputError,
    Times,
    Window,
    km_between,
    unit_vectors,
)
from sstcore.qc._queue import Screening
from sstcore.qc.decisions import Outline
from sstcore.qc.detectors import NEAR_KM, weigh_by_neighbours

# An outline has one fix a day, at any hour of it, so two can be further apart than their drifters.
_REACH_KM = 1.5 * NEAR_KM
# Two bounding boxes may hold neighbours if they are this close: in days, and in km on each axis.
_BOX_REACH = np.array([0, _REACH_KM, _REACH_KM, _REACH_KM])
# This many neighbours are drawn beside a record, and weigh on each of its suggestions.
_MOST_DRAWN = 3
# More are asked about a suggestion that any one of them could disprove.
_MOST_ASKED = 20


class _Encounter(NamedTuple):
    """On how many days another drifter was near a record, and how near on average."""

    id: str
    days: int
    mean_km: float


def _bounding_box(outline: Outline) -> Floats:
    """Bound an outline in time and space, as a row of minima and a row of maxima.

    The columns are the day since 1970, and km along the Earth's three axes, which have no seam at
    180°. All are NaN for a record with no position.
    """
    track = outline.track()
    if not len(track.time):
        return np.full((2, 4), np.nan)
    places_km = EARTH_KM * unit_vectors(track.latitude, track.longitude)
    days = _dates(outline).astype(float)
    minima = [days[0], *places_km.min(axis=1)]
    maxima = [days[-1], *places_km.max(axis=1)]
    return np.array([minima, maxima])


def _dates(outline: Outline) -> Times:
    return outline.time.astype("datetime64[D]")


class Neighbourhood:
    """An index of a fleet's tracks. No drifter is read until it has been found to be near."""

    def __init__(self, fleet: Mapping[str, Drifter], outlines: Iterable[Outline]) -> None:
        self._fleet = fleet
        self._outlines = list(outlines)
        boxes = np.array([_bounding_box(outline) for outline in self._outlines]).reshape(-1, 2, 4)
        self._minima = boxes[:, 0]
        self._maxima = boxes[:, 1]

    def ids_near(
        self, outline: Outline, during: Window | None = None, most: int = _MOST_DRAWN
    ) -> list[str]:
        """Name the drifters that were near a record on most days, with the nearer first in a tie.

        If a window is given, only its days count, and one more on each side.
        """
        dates = _dates(outline)
        counted = np.ones(len(dates), bool)
        if during:
            counted = Window(during.start - DAY, during.end + DAY).covers(outline.time)
        encounters = []
        for other in self._candidates(outline):
            _, own_days, other_days = np.intersect1d(
                dates, _dates(other), assume_unique=True, return_indices=True
            )
            km = km_between(*outline.positions[:, own_days], *other.positions[:, other_days])
            near_km = km[counted[own_days] & (km <= _REACH_KM)]
            if len(near_km):
                encounters.append(_Encounter(other.id, len(near_km), float(near_km.mean())))
        encounters.sort(key=lambda encounter: (-encounter.days, encounter.mean_km, encounter.id))
        return [encounter.id for encounter in encounters[:most]]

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
        suggestions = screening.suggestions
        neighbours = {}
        for window in suggestions:
            most = _MOST_ASKED if window in screening.unconfirmed else _MOST_DRAWN
            neighbours[window] = self.near(outline, window, most)
        if not any(neighbours.values()):
            return screening
        with suppress(InputError):
            drifter = self._fleet[outline.id]
            suggestions = weigh_by_neighbours(
                suggestions, screening.unconfirmed, drifter, lambda window: neighbours[window]
            )
        return replace(screening, suggestions=suggestions)

    def _candidates(self, outline: Outline) -> list[Outline]:
        """List the other records whose bounding boxes come within reach of this one's."""
        minima, maxima = _bounding_box(outline)
        in_reach = (self._minima <= maxima + _BOX_REACH) & (self._maxima >= minima - _BOX_REACH)
        nearby = (self._outlines[index] for index in np.flatnonzero(in_reach.all(axis=1)))
        return [other for other in nearby if other.id != outline.id]
