import numpy as np

from sstcore.fitting.estimates._flags import diurnal_flags, range_flags


def test_range_flags_at_both_limits():
    estimate = np.array([np.nan, 10, -3, -2.2, -1.8, 10, 49.8, 50.2, 51])
    error = np.array([np.nan, np.nan] + [0.5] * 7)
    assert range_flags(estimate, error).tolist() == [0, 1, 2, 3, 4, 5, 4, 3, 2]


def test_diurnal_flags_at_their_boundaries():
    anomaly = np.array([np.nan, 1, -0.1, 2, 0.5, -0.5])
    error = np.array([np.nan, np.nan, 0.1, 1, 0.1, 0.1])
    n_obs = np.array([0, 30, 30, 30, 24, 25])
    assert diurnal_flags(anomaly, error, n_obs).tolist() == [0, 1, 2, 3, 4, 5]
