import numpy as np

from dashboard.plotting import pixels
from tests.series import HOUR, START

X = np.arange(50_000.0)
SPAN = (0, 50_000)


def test_a_reduced_line_keeps_its_extremes_and_a_one_point_gap():
    y = np.sin(X / 900)
    y[[123, 20_001, 40_002]] = 9, np.nan, -9
    reduced = pixels.line(X, y, SPAN)["y"]
    assert len(reduced) < 1100
    assert (np.nanmin(reduced), np.nanmax(reduced), np.isnan(reduced).any()) == (-9, 9, True)
    assert np.isnan(pixels.band(X, y - 1, y + 1, SPAN)["y"]).sum() == 1


def test_one_missing_estimate_shows_among_many_good_flags():
    time, flags = START + np.arange(50_000) * HOUR, np.full(50_000, 5)
    flags[777] = 0
    assert pixels.flag_runs(time, flags, pixels.to_clock(time[[0, -1]]))[2].tolist() == [5, 0, 5]
