"""A simulated buoy, to be exported in different ways."""

from dataclasses import replace

import numpy as np

from sstcore import Drifter
from tests.series import DAY, HOUR, START

STUCK_AT = 39.5


def at(day):
    return START + round(day * 24) * HOUR


def days_of(drifter):
    return (drifter.time - START) / DAY


def buoy(days=(0, 60), stuck=(), place=(30, -40), id="4101234", seed=0):
    """Hourly readings on a track of about 14 km a day. `stuck` has pairs of days."""
    hours = np.arange(days[0] * 24, days[1] * 24)
    day, afloat = hours / 24, hours / 24 - days[0]
    sst = 20 + np.sin(day / 7) + 0.4 * np.sin(day / 1.9) + 0.15 * np.sin(2 * np.pi * day)
    sst += np.random.default_rng(seed).normal(0, 0.03, len(day))
    north, east = place[0] + np.sin(afloat / 9), place[1] + 0.15 * afloat
    drifter = Drifter.from_arrays(id, START + hours * HOUR, sst.round(2), north, east)
    for first, last in stuck:
        drifter = with_stuck(drifter, first, last)
    return drifter


def with_stuck(drifter, first, last):
    day = days_of(drifter)
    return replace(drifter, sst=np.where((day >= first) & (day < last), STUCK_AT, drifter.sst))


def between(drifter, first, last):
    day = days_of(drifter)
    return drifter.select((day >= first) & (day < last))


def without_positions(drifter):
    nowhere = np.full(len(drifter.time), np.nan)
    return replace(drifter, latitude=nowhere, longitude=nowhere)


def joined(one, other):
    columns = ("time", "sst", "latitude", "longitude")
    return Drifter.from_arrays(
        one.id, *(np.r_[getattr(one, n), getattr(other, n)] for n in columns)
    )
