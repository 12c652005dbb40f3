"""The parts of other drifters' records from when they were near the one on show."""

from html import escape

import numpy as np

from sstcore import Drifter
from sstcore.basics import HOUR, km_between
from sstcore.fit_plots import Columns, palette
from sstcore.qc.detectors import NEAR_KM

# A neighbour's line breaks beyond this distance, and across a longer gap than this.
_DRAWN_KM = 2 * NEAR_KM
_LONGEST_JOINED_GAP = 24 * HOUR


def while_near(drifter: Drifter, other: Drifter) -> Columns:
    """Return the other's `time`, `sst`, `north`, `east` and `km` away, NaN where lines break."""
    north, east = other.position_at(other.time)
    km = km_between(north, east, *drifter.position_at(other.time))
    hidden = ~(km <= _DRAWN_KM) | (np.diff(other.time, append=other.time[-1]) > _LONGEST_JOINED_GAP)
    columns = {"sst": other.sst, "north": north, "east": east, "km": km}
    return {"time": other.time} | {
        name: np.where(hidden, np.nan, values) for name, values in columns.items()
    }


def describe(neighbours: list[Drifter], tracks: list[Columns]) -> str:
    """Write the HTML key to the neighbours, with the closest approach of each."""
    lines = [
        f'<span style="color:{colour}">━</span> {escape(other.id)}, '
        f"{np.nanmin(track['km']):.0f} km at the nearest"
        for other, track, colour in zip(neighbours, tracks, palette.NEIGHBOURS, strict=False)
        if not np.isnan(track["km"]).all()
    ]
    heading = f"<b>Neighbours</b>, while within {_DRAWN_KM} km"
    return "<br>".join([heading, *lines]) if lines else ""
