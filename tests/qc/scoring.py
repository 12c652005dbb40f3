"""How a detector is scored on real drifters. `flag` maps a drifter to a mask of observations."""

from dataclasses import replace

import numpy as np
import pandas as pd

import sstcore
from sstcore import Failure
from sstcore.basics._window import covered
from sstcore.qc.detectors._record import running_median, runs
from sstcore.simulation._failures import apply_failure
from tests.paths import DRIFTERS, SHARED
from tests.series import DAY

# The range of each kind's size in °C; for air, the amplitude of the swing.
SIZES = {"stuck": (0, 0), "noise": (0.5, 2), "step": (2, 5), "air": (2, 6)}


def suggested(drifter):
    return covered(drifter.time, sstcore.suggest(drifter))


def archive():
    return list(sstcore.read(DRIFTERS / "gdp-archive").values())


def edited():
    """Drifters that their provider has edited, on which any suggestion counts as false."""
    cold = sstcore.read(SHARED / "more-real-data" / "2008_ps_arc.csv.gz").values()
    return sorted([*archive(), *cold], key=lambda drifter: drifter.id)


def set_aside(drifters):
    """The half of `edited` on which no constant was tuned."""
    return drifters[1::2]


def thinned(drifters, hours):
    """With one reading in so many hours, leaving out the records that are then too short."""
    records = [
        each.select(~pd.DatetimeIndex(each.time).floor(f"{hours}h").duplicated())
        for each in drifters
    ]
    return [each for each in records if len(each.time) > 40]


def false_per_year(flag, drifters):
    years = sum((each.time[-1] - each.time[0]) / DAY for each in drifters) / 365.25
    return sum(len(runs(flag(each))) for each in drifters) / years


def labelled_shares(flag):
    """The model-labelled stretches, each with the share of its observations that is flagged."""
    fleet = sstcore.read(
        [DRIFTERS / name for name in ("awi", "coriolis", "erddap", "metocean", "paper")]
    )
    stretches = pd.read_csv(DRIFTERS / "failures.csv", dtype=str).fillna({"end": "2100-01-01"})
    flags = {id: flag(fleet[id]) for id in set(stretches.id)}
    shares = [
        flags[row.id][sstcore.Window(row.start, row.end).covers(fleet[row.id].time)].mean()
        for row in stretches.itertuples()
    ]
    return stretches.assign(share=shares)


def false_alarms(flag, drifters):
    return np.concatenate([flag(drifter) for drifter in drifters]).mean()


def inject(drifter, kind, size, rng):
    """Add a failure of 2 to 10 days, or a drift over the record's second half."""
    days = (drifter.time - drifter.time[0]) / DAY
    length = min(rng.uniform(2, 10), days[-1] / 2)
    start = days[rng.integers(np.searchsorted(days, days[-1] - length))]
    failure = Failure(kind, start, start + length, size)
    if kind == "drift":
        failure = Failure(kind, days[-1] / 2, days[-1], size)
    of_day = (drifter.time - drifter.time.astype("M8[D]")) / DAY
    sst = apply_failure(
        failure, rng, days, of_day + np.nan_to_num(drifter.longitude) / 360, drifter.sst
    )
    return replace(drifter, sst=sst), (days >= failure.start) & (days <= failure.end)


def overlaps(flag, drifters, kind, sizes, seed):
    """Overlap over union, in observations, of all that is flagged with one injected failure."""
    rng, scores = np.random.default_rng(seed), []
    for drifter in drifters:
        size = rng.uniform(*sizes) * (1 if kind == "air" else rng.choice([-1, 1]))
        broken, truth = inject(drifter, kind, size, rng)
        # While the water hardly moves, a stuck sensor does no harm.
        if kind == "stuck" and np.ptp(running_median(drifter.sst, 3)[truth]) < 0.3:
            continue
        found = flag(broken)
        scores.append((found & truth).sum() / (found | truth).sum())
    return np.array(scores)
