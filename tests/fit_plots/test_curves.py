import numpy as np

import sstcore
from sstcore.fit_plots._curves import fit_curves, opening_view
from tests.series import DAY, START, days, noisy_series


def test_level_2_lines_break_at_a_gap():
    time, sst = noisy_series(0)
    keep = (days(time) < 8) | (days(time) > 9)
    curves = fit_curves(sstcore.fit(time[keep], sst[keep]), level=2)
    missing = days(curves["time"][np.isnan(curves["sst"])])
    assert len(missing) == 2
    assert 8 <= missing[0] < missing[1] <= 9


def test_the_view_opens_on_data_not_on_a_stray_timestamp():
    start, end = opening_view(np.r_[np.datetime64("1979-01-01", "us"), noisy_series(0)[0]])
    assert start < START + DAY < end == start + 10 * DAY
