"""Tracks in as much detail as a part of the map can show."""

import numpy as np

from sstcore import Fleet, InputError
from sstcore.basics import Floats, plausible_fixes

# West, east, south and north.
Box = tuple[float, float, float, float]
# With more in view than this, reading them all would take too long.
MOST_DETAILED = 60
# A detailed track has a point wherever it moves by one of this many steps across the view.
_STEPS_ACROSS = 1200
# Those are thinned to at most this many, and evenly spaced ones are added as an outline.
_MOST_POINTS = 1500
_OUTLINE_POINTS = 200


def tracks_in(tracks: dict[str, Floats], box: Box) -> list[str]:
    """List the tracks that may cross the box. An outline cuts corners, so each gets a margin."""
    west, east, south, north = box
    low = np.array([west, south])
    high = np.array([east, north])

    def crosses(track: Floats) -> bool:
        least, most = track.min(axis=1), track.max(axis=1)
        margin = (most - least) / 5
        return bool(((most + margin >= low) & (least - margin <= high)).all())

    return [id for id, track in tracks.items() if crosses(track)]


class Detail:
    """A source of detailed tracks. It keeps the positions of the drifters last in view."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._positions: dict[str, Floats] = {}

    def tracks(self, ids: list[str], box: Box) -> dict[str, Floats]:
        """Give these drifters' longitudes and latitudes, in the detail that the box can show."""
        kept = self._positions
        self._positions = {id: kept[id] if id in kept else self._read(id) for id in ids}
        return {id: _thinned(track, box) for id, track in self._positions.items() if track.size}

    def _read(self, id: str) -> Floats:
        try:
            drifter = self._fleet[id]
        except InputError:
            return np.empty((2, 0))
        steady = plausible_fixes(drifter.latitude, drifter.longitude)
        return np.array([drifter.longitude, drifter.latitude])[:, steady]


def _thinned(track: Floats, box: Box) -> Floats:
    """Keep a point for each step across the screen, and an outline of what lies beyond it."""
    west, east, south, north = box
    low = np.array([[west], [south]])
    high = np.array([[east], [north]])
    size = high - low
    cells = track.clip(low - size / 2, high + size / 2) // (size.max() / _STEPS_ACROSS)
    moved = np.flatnonzero(np.diff(cells).any(axis=0))
    outline = np.linspace(0, track.shape[1] - 1, _OUTLINE_POINTS).astype(int)
    return track[:, np.union1d(moved[:: 1 + len(moved) // _MOST_POINTS], outline)]
