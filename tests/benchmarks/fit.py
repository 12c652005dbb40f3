"""The fit against two baselines, and at other settings, samplings and lengths."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from statsmodels.nonparametric.smoothers_lowess import lowess

import sstcore
from sstcore import Parameters
from sstcore.fitting._fit import checker_of
from tests.benchmarks.measure import benchmark_drifter, repeated, row, seconds
from tests.plain_fit import plain_fit
from tests.series import days


def compile_seconds():
    script = (
        "import sstcore, time; start = time.perf_counter(); sstcore.warm_up(); "
        "print(time.perf_counter() - start)"
    )
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty}
        return float(subprocess.check_output([sys.executable, "-c", script], env=environment))


def judging(result):
    levels = [
        (level.time.values, {name: level[name].values for name in level})
        for level in (result.observed, result.hourly)
    ]

    def judge():
        checker = checker_of(replace(result, _witnesses=None))
        return [checker.doubt(*level) for level in levels]

    return judge


def in_turn(work, yardstick, rounds):
    """The median seconds of `work`, and its median ratio to `yardstick`. They alternate, since
    the machine's speed drifts."""
    pairs = [(seconds(work), seconds(yardstick, 3)) for _ in range(rounds)]
    return median(mine for mine, _ in pairs), median(mine / usual for mine, usual in pairs)


def compare_with_baselines(drifter):
    time, sst = drifter.time, drifter.sst
    ours = partial(sstcore.fit, time, sst)
    hours = days(ours().hourly.time.values)
    plain = partial(plain_fit, days(time), sst, hours, Parameters(), 0.05)
    others = {
        "sstcore.fit, one thread": (partial(ours, threads=1), 61),
        "of which doubt": (judging(ours()), 61),
        "the adaptive method": (partial(ours, Parameters(method="adaptive")), 21),
        "statsmodels lowess": (partial(lowess, sst, days(time), frac=52 / len(sst), it=3), 21),
        "plain NumPy": (plain, 1),
    }
    row(f"Drifter {drifter.id}, {len(sst):,} observations", "Time", "Times ours")
    row("sstcore.fit", f"{seconds(ours, 61) * 1e3:.1f} ms", "1")
    for name, (work, rounds) in others.items():
        taken, ratio = in_turn(work, ours, rounds)
        row(name, f"{taken * 1e3:,.1f} ms", f"{ratio:.2f}")
    longer = partial(sstcore.fit, *repeated(drifter, 10))
    _, gain = in_turn(partial(longer, threads=1), longer, 15)
    print(f"\nOn a record 10 times as long, one thread takes {gain:.2f} times as long as all.")


def compare_cases(drifter):
    def simulated(**options):
        drifter = sstcore.simulate(1, **options).drifter
        return drifter.time, drifter.sst

    record = drifter.time, drifter.sst
    cases = {
        "defaults": record,
        "10 times as long": repeated(drifter, 10),
        "100 times as long": repeated(drifter, 100),
        "adaptive": (*record, Parameters(method="adaptive")),
        "adaptive, 100 times as long": (*repeated(drifter, 100), Parameters(method="adaptive")),
        "the day and M2": (*record, Parameters(frequencies=(1, "M2"))),
        "P 3, N 6, h 0.25": (*record, Parameters(3, 6, bandwidth=0.25)),
        "P 3, N 6, h 0.25, 10 iterations": (*record, Parameters(3, 6, 14, 0.25, 10)),
        "P 3, N 6, h 1.95": (*record, Parameters(3, 6, bandwidth=1.95)),
        "simulated, every 10 minutes": simulated(days=74, sampling="iridium", interval=10),
        "simulated, 1 day on, 2 off": simulated(days=1224, interval=55, duty_cycle=(24, 48)),
        "simulated, 8 hours on, 16 off": simulated(days=1224, interval=55, duty_cycle=(8, 16)),
        "simulated, 16 hours on, 20 off": simulated(days=920, interval=55, duty_cycle=(16, 20)),
        "simulated, 12 hours on, 24 off": simulated(days=1224, interval=55, duty_cycle=(12, 24)),
        "simulated, 8 hours on, 40 off": simulated(days=2448, interval=55, duty_cycle=(8, 40)),
        "simulated, 10 hours on, 14 off": simulated(days=980, interval=55, duty_cycle=(10, 14)),
        "simulated, 14 hours on, 10 off": simulated(days=700, interval=55, duty_cycle=(14, 10)),
    }
    row("Case", "Time", "Cost per observation", "Peak bytes per observation", "Hours widened")
    default = partial(sstcore.fit, *record)
    for name, arguments in cases.items():
        work, count = partial(sstcore.fit, *arguments), len(arguments[0])
        taken, ratio = in_turn(work, default, 9 if count < 50_000 else 3)
        tracemalloc.start()
        result = work()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        widened = 1 - (result.hourly.bandwidth == result.parameters.bandwidth).mean()
        cost = ratio * len(record[0]) / count
        row(name, f"{taken * 1e3:,.0f} ms", f"{cost:.1f}", f"{peak / count:.0f}", f"{widened:.0%}")


def dense_records():
    print("| Ten days, a reading every | Fit | Daily values |")
    for interval in (60, 10):
        day = np.arange(0, 10, interval / 86_400)
        time = np.datetime64("2021-03-01", "us") + np.rint(day * 86_400e6).astype("m8[us]")
        noise = np.random.default_rng(0).normal(0, 0.03, len(day))
        work = partial(sstcore.fit, time, np.round(20 + np.sin(2 * np.pi * day) / 2 + noise, 3))
        daily = seconds(partial(getattr, work(), "daily"))
        row(f"{interval} s", f"{seconds(work, 3):.2f} s", f"{daily:.2f} s")


def main():
    drifter = benchmark_drifter()
    compare_with_baselines(drifter)
    print()
    compare_cases(drifter)
    print()
    dense_records()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "view.html"
        taken = seconds(partial(sstcore.save_html, path, drifter))
        print(f"\nTen days as one HTML file: {taken:.0f} s, {path.stat().st_size / 1e6:.1f} MB")
    print(f"\nOne-time compile: {compile_seconds():.1f} s")
