"""Small simulated series for tests."""

import numpy as np

START = np.datetime64("2021-03-01", "us")
HOUR = np.timedelta64(1, "h")
DAY = np.timedelta64(1, "D")


def days(time):
    return (time - START) / DAY


def noisy_series(seed, length=20):
    """About 36 uneven observations a day of a daily cycle with noise and a few spikes."""
    rng = np.random.default_rng(seed)
    count = 36 * length
    seconds = (np.arange(count) + rng.uniform(0, 0.99, count)) * 2400
    time = START + seconds.astype("timedelta64[s]")
    sst = 18 + np.sin(days(time) / 3) + 0.3 * np.cos(2 * np.pi * days(time))
    return time, sst + rng.normal(0, 0.03, count) + 3 * (rng.random(count) < 0.005)
