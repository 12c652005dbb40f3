"""Measures of estimates, shared by the tests and the benchmark."""

from functools import cache

import numpy as np
import pandas as pd

import sstcore
from tests.paths import DRIFTERS, SHARED
from tests.series import HOUR

SIMULATED = {
    "Argos": {},
    "Iridium at 0.01 °C": {"sampling": "iridium", "resolution": 0.01},
    "Coarse": {"resolution": 0.17},
    "Coarse and sparse": {"resolution": 0.17, "interval": 170},
    "Noisy": {"noise": 0.15},
    "Strong warming": {"warming": 2},
    "Many spikes": {"spikes": 0.02},
    "Bursts of 2": {"burst": 2},
    "Bursts of 3": {"burst": 3},
    "Bursts of 6": {"burst": 6},
    "Rough": {"roughness": 2},
}


@cache
def real_drifters():
    """Sound drifters. Every other one of each source chose the adaptive method's constants."""

    def dense(fleet, ids):
        found = (fleet[id] for id in ids)
        return [
            each
            for each in found
            if len(each.time) >= 300 and np.median(np.diff(each.time)) <= 3 * HOUR
        ]

    archive, cold = (
        dense(fleet, sorted(fleet))
        for fleet in map(
            sstcore.read,
            (DRIFTERS / "gdp-archive", SHARED / "more-real-data" / "2008_ps_arc.csv.gz"),
        )
    )
    others = sstcore.read([DRIFTERS / "paper", DRIFTERS / "coriolis"])
    others = dense(others, ["55366", "4402603", "4402663", "4403533", "6203513"])
    return {
        "Tuned on": archive[::2] + others[::2],
        "Set aside": archive[1::2] + others[1::2],
        "Cold seas, tuned on": cold[::2],
        "Cold seas, set aside": cold[1::2],
    }


def wild_hours(drifter, hourly):
    """Flag-5 hours over 1 °C outside all readings within 12 hours that are near their median."""
    readings = pd.Series(drifter.sst, drifter.time)
    near = readings[(readings - readings.rolling(9, 1, center=True).median()).abs() < 1]
    wild = np.zeros(hourly.sizes["time"], bool)
    time, values = near.index.to_numpy(), near.to_numpy()
    for index, (hour, sst) in enumerate(zip(hourly.time.values, hourly.sst.values, strict=True)):
        around = values[slice(*np.searchsorted(time, [hour - 12 * HOUR, hour + 12 * HOUR]))]
        wild[index] = len(around) and not around.min() - 1 <= sst <= around.max() + 1
    return wild & (hourly.flg_sst.values == 5)


def against_truth(parameters, settings, seeds):
    """RMS errors of `sst` and `sst2`, and the share `covered`, at the hours that the paper fits."""
    tables = []
    for seed in seeds:
        simulation = sstcore.simulate(seed, **settings)
        record = simulation.drifter.time, simulation.drifter.sst
        fitted = sstcore.fit(*record).hourly.flg_sst.values > 1
        hourly = sstcore.fit(*record, parameters).hourly.isel(time=fitted)
        truth = simulation.truth(hourly.time)
        columns = {part: (hourly[part] - truth[part]).values ** 2 for part in ("sst", "sst2")}
        covered = sstcore.diagnostics.covers_truth(hourly, truth)
        tables.append(pd.DataFrame(columns | {"covered": covered}))
    means = pd.concat(tables).mean()
    return dict(np.sqrt(means[["sst", "sst2"]])) | {"covered": means.covered}


# Simulated records on which bands are hard to get right: the settings, and the days scored.
_HOURLY = {"sampling": "iridium", "resolution": 0.01, "spikes": 0}
AWKWARD = {
    "Before a long stuck run": (
        _HOURLY | {"noise": 0.03, "failures": [sstcore.Failure("stuck", 35, 90)]},
        (0, 33),
    ),
    "After the noise has risen": (
        _HOURLY | {"noise": 0.01, "failures": [sstcore.Failure("noise", 68, 90, 0.15)]},
        (70, 90),
    ),
    "8 hours on, 16 off": ({"duty_cycle": (8, 16)}, (0, 90)),
    "Every 6 hours": (_HOURLY | {"interval": 360, "roughness": 2}, (0, 90)),
}


def trusted_and_held(estimates, actual, spread):
    """The share of estimates with flag 5 and no doubt, and how often their 95% band holds."""
    trusted = (estimates.flg_sst.values == 5) & (estimates.doubt.values == 0)
    held = np.abs(estimates.sst.values - actual) <= 1.96 * spread
    return trusted.mean(), held[trusted].mean()


def awkward_coverage(case, seeds):
    settings, days = AWKWARD[case]
    scores = []
    for seed in seeds:
        simulation = sstcore.simulate(seed, days=90, **settings)
        hourly = simulation.drifter.fit(sstcore.Parameters(method="adaptive")).hourly
        hourly = hourly.isel(time=slice(24 * days[0], 24 * days[1]))
        truth = simulation.truth(hourly.time).sst.values
        scores.append(trusted_and_held(hourly, truth, hourly.err_sst.values))
    return np.mean(scores, axis=0)


def daily_coverage(parameters, settings, seeds):
    """How often the daily mean and the pre-dawn SST lie within 1.96 errors of the truth."""
    held = []
    for seed in seeds:
        simulation = sstcore.simulate(seed, **settings)
        result = simulation.drifter.fit(parameters)
        time, daily = result.hourly.time.values, result.daily.dropna("day", subset=["sst"])
        local = pd.DatetimeIndex(
            time + simulation.drifter.position_at(time)[1] * np.timedelta64(240, "s")
        )
        truth = pd.Series(simulation.truth(time).sst.values, local.floor("D"))
        for name, rows in (("sst", truth), ("sst_predawn", truth[local.hour.isin((4, 5))])):
            actual = rows.groupby(level=0).mean().reindex(daily.day.values).to_numpy()
            inside = np.abs(daily[name] - actual) <= 1.96 * daily[f"err_{name}"]
            held.append(inside.where(daily[name].notnull()).mean())
    return np.mean(np.reshape(held, (-1, 2)), axis=0)
