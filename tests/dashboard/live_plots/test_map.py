"""The land round a track's map."""

import numpy as np
import pytest

import sstcore
from dashboard.live_plots import TrackFrame
from sstcore.basics import wrap_longitude
from tests.coast import winding
from tests.series import DAY

FIXES = 2000


def land_round(east, north):
    time = np.datetime64("2020-01-01", "us") + np.arange(FIXES) * DAY
    drifter = sstcore.Drifter.from_arrays(
        "a", time, np.ones(FIXES), np.full(FIXES, north), wrap_longitude(east)
    )
    frame = TrackFrame("map")
    frame.show_track(drifter)
    drawn = frame.plot.select_one({"name": "map_land"}).data
    return drawn["x"], drawn["y"]


@pytest.mark.parametrize("turn", [0, 1, 2])
def test_a_track_three_times_round_antarctica_has_land_all_along(turn):
    outlines = land_round(np.linspace(0, 1080, FIXES), -55)
    assert winding(*outlines, 134 + 360 * turn, -25) == 1  # Australia
    assert winding(*outlines, 180 + 360 * turn, -85) == 1
    assert winding(*outlines, 180 + 360 * turn, -55) == 0


def test_a_track_across_the_date_line_has_land_on_both_sides():
    outlines = land_round(np.linspace(179, 181, FIXES), 70.5)
    assert [winding(*outlines, east, 71.2) for east in (179.8, 180.5)] == [1, 1]  # Wrangel Island
    assert winding(*outlines, 180, 70.5) == 0
