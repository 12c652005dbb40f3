"""Places known to be land or water, and how to tell which a map's outlines make them."""

import numpy as np

# Degrees east, degrees north, and whether it is land.
PLACES = {
    "Lake Ontario": (-77.8, 43.6, False),
    "Great South Bay": (-73.08, 40.7, False),
    "Long Island": (-73.08, 40.82, True),
    "Long Island Sound": (-72.9, 41.1, False),
    "Chesapeake Bay": (-76.15, 37.8, False),
    "Lake Huron": (-82.4, 44.8, False),
    "Manitoulin Island, in Lake Huron": (-82.45, 45.76, True),
    "Isle Royale, in Lake Superior": (-89.0, 47.94, True),
    "Bermuda's reef": (-64.8, 32.4, False),
    "Wrangel Island, west of 180°": (179.8, 71.2, True),
    "Wrangel Island, east of 180°": (-179.5, 71.2, True),
    "the Koro Sea": (180, -17.6, False),
    "the Ross Sea": (-179.9, -76, False),
    "the Ross Ice Shelf": (-179.9, -80, True),
    "Queen Maud Land": (0.01, -75, True),
}


def winding(x, y, east, north):
    """Count the outlines' anticlockwise turns round a point.

    With 1 for land and 0 for water, the even-odd and the non-zero rule both fill rightly.
    """
    x = np.asarray(x, float) - east
    y = np.asarray(y, float) - north
    side = x[:-1] * y[1:] - x[1:] * y[:-1]
    upward = (y[:-1] <= 0) & (y[1:] > 0) & (side > 0)
    downward = (y[:-1] > 0) & (y[1:] <= 0) & (side < 0)
    return int(upward.sum() - downward.sum())
