"""What the benchmarks share."""

import os
import statistics
import time

import numpy as np

import sstcore
from tests.paths import PAPER

# The dashboard of this version, and of the one that `make bench-against` names.
COMMANDS = [None, *filter(None, [os.environ.get("SST_BASELINE")])]


def seconds(work, repeats=1):
    """The median time that `work` takes."""
    taken = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        taken.append(time.perf_counter() - start)
    return statistics.median(taken)


def benchmark_drifter():
    """The paper's drifter, or a simulated one like it."""
    if PAPER.exists():
        return sstcore.read(PAPER)["55366"]
    return sstcore.simulate(1, days=408, interval=55.4).drifter


def repeated(drifter, times):
    """A record `times` as long, made of copies that follow each other."""
    period = (drifter.time[-1] - drifter.time[0]).astype("timedelta64[D]") + 1
    copies = [drifter.time - copy * period for copy in reversed(range(times))]
    return np.concatenate(copies), np.tile(drifter.sst, times)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def compared_row(label, rounds, form):
    """Print each version's median over the rounds, and this version's ratio to the others'."""
    medians = np.median(rounds, axis=0)
    row(label, *map(form.format, medians), *(f"{medians[0] / old:.2f}" for old in medians[1:]))
