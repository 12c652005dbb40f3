"""The coast: what is land and what is water, at every scale and on any turn of the globe."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sstcore.qc.references import finer_than_coast, land
from tests.coast import PLACES, winding

WIDE_PLACES = {
    "Lake Superior": (-87.3, 47.6, False),
    "Lake Victoria": (33, -1, False),
    "the Caspian": (51, 42, False),
    "Siberia": (100, 62, True),
    "Chukotka": (-179, 67, True),
    "East Antarctica": (90, -80, True),
    "Antarctica at 180°": (180, -85, True),
    "the Ross Sea": (180, -74, False),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("half", [0.001, 0.05, 1])
@pytest.mark.parametrize("turn", [-2, 0, 1])
def test_a_place_is_land_or_water(place, half, turn):
    east, north, dry = PLACES[place]
    east += 360 * turn
    outlines = land(east - half, east + half, north - half, north + half)
    assert winding(*outlines, east, north) == dry


@pytest.mark.parametrize("place", WIDE_PLACES)
@pytest.mark.parametrize("pixel", [0.1, 0.5])
def test_a_track_that_circles_the_globe_has_land_on_every_turn(place, pixel):
    east, north, dry = WIDE_PLACES[place]
    outlines = land(-600, 600, -100, 100, pixel)
    assert [winding(*outlines, east + shift, north) for shift in (-360, 0, 360)] == [dry] * 3


def test_a_small_box_does_not_bend_a_shore_that_runs_through_it():
    whole = land(-74, -72, 40, 42, pixel=1e-4)
    random = np.random.default_rng(0)
    places = random.uniform((-73.3, 40.62), (-72.9, 40.76), (200, 2))
    expected = [winding(*whole, *place) for place in places]
    # Each place is off its box's centre, where a bent shore would err most.
    close = [winding(*land(x - 0.002, x + 0.02, y - 0.02, y + 0.002), x, y) for x, y in places]
    assert 40 < sum(expected) < 160
    assert close == expected


@pytest.mark.parametrize(
    "box", [(179, 181, 66.8, 67.8), (-181, -179, -86, -80), (-1, 1, -86, -80)], ids=str
)
def test_no_shore_is_drawn_where_the_source_was_cut(box):
    west, east, south, north = box
    x, y = land(*box)
    on_side = np.isin(x, (west, east)) | np.isin(y, (south, north))
    assert_allclose(np.unique(x[~np.isnan(x)]), [west, east])
    assert on_side[~np.isnan(x)].all()


@pytest.mark.parametrize("box", [(-31, -30, 40, 41), (190, 180, 60, 70), (0, 10, 95, 99)], ids=str)
def test_a_box_with_no_land_has_no_outlines(box):
    assert [len(column) for column in land(*box)] == [0, 0]


@pytest.mark.parametrize("half", [1, 5, 15, 45, 180])
def test_the_most_broken_coast_stays_small_enough_to_send(half):
    x, _ = land(-90 - half, -90 + half, 68 - half, 68 + half)
    assert 20 < len(x) < 25_000


def test_a_view_under_100_km_is_finer_than_the_coast():
    assert finer_than_coast(40, 40.89)
    assert not finer_than_coast(40, 40.91)
