"""Tell a record that is plainly several series shuffled together."""

import numpy as np

from sstcore.basics import Floats, Times
from sstcore.reading.records._fixes import impossible_moves

# A sign of mixing needs this many jumps or distinct times, and twice as many readings.
_FEWEST = 8
# Of a mixed record's moves, over this share are impossible; or its readings at one time typically
# differ by over so many °C; or over this share of them leap by over so many °C and straight back.
_JUMP_SHARE = 0.2
_TWIN_DEGREES = 0.3
_ZIGZAG_SHARE = 0.8
_ZIGZAG_DEGREES = 1.0
# A leap comes straight back if it ends within this share of its size from where it began.
_ZIGZAG_RESIDUE = 0.25
# Readings at one time are compared only if there are more than this many for each time.
_READINGS_PER_TIME = 1.5


def sign_of_mixing(time: Times, sst: Floats, north: Floats, east: Floats) -> str:
    """Say what shows a record to be more than one series, or give "".

    The arrays are sorted by time and have no missing times or temperatures.
    """
    if len(time) < 2 * _FEWEST:
        return ""
    jumps = impossible_moves(time, north, east)
    if jumps.sum() >= _FEWEST and jumps.mean() > _JUMP_SHARE:
        return f"{jumps.mean():.0%} of its moves are jumps between far-apart positions"
    firsts = np.flatnonzero(np.r_[True, time[1:] != time[:-1]])
    if _FEWEST <= len(firsts) < len(time) / _READINGS_PER_TIME:
        apart = np.median(np.maximum.reduceat(sst, firsts) - np.minimum.reduceat(sst, firsts))
        if apart > _TWIN_DEGREES:
            return f"most of its times have temperatures about {apart:.1f} °C apart"
    steps = np.diff(sst)
    leaps = np.abs(steps[1:])
    zigzags = (leaps > _ZIGZAG_DEGREES) & (np.abs(steps[1:] + steps[:-1]) < leaps * _ZIGZAG_RESIDUE)
    if zigzags.mean() > _ZIGZAG_SHARE:
        return "its temperature alternates between two levels"
    return ""
