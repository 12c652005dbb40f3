"""Both methods against hidden readings of real drifters, and against simulated truth."""

import numpy as np
import pandas as pd

import sstcore
from sstcore import Parameters
from sstcore.diagnostics._prediction import (
    PAPER,
    held_out_tally,
    labelled_settings,
    scores_of,
    spikes,
)
from tests.benchmarks.measure import row
from tests.estimates import (
    AWKWARD,
    SIMULATED,
    against_truth,
    awkward_coverage,
    daily_coverage,
    real_drifters,
    trusted_and_held,
    wild_hours,
)
from tests.paths import DRIFTERS

ADAPTIVE = Parameters(method="adaptive")


def hidden_readings(name, drifters):
    tallies = [held_out_tally(each.time, each.sst, labelled_settings([])) for each in drifters]
    scores = scores_of(tallies)
    print(f"\n{name}: {len(drifters)} drifters")
    row("Hidden", "Paper's", "Linear", "Adaptive", "Of paper's", "Drifters worse than linear")
    each_drifter = [scores_of([each]).mean_miss for each in tallies]
    for hidden, table in scores.groupby("hidden", sort=False):
        miss, held = (table[column].droplevel(0) for column in ("mean_miss", "coverage"))
        worse = sum(
            each.get((hidden, "adaptive"), 0) > each.get((hidden, "joined dots"), 0)
            for each in each_drifter
        )
        row(
            hidden,
            f"{miss[PAPER]:.4f} ({held[PAPER]:.1%})",
            f"{miss['joined dots']:.4f}",
            f"{miss['adaptive']:.4f} ({held['adaptive']:.1%})",
            f"{miss['adaptive'] / miss[PAPER]:.3f}",
            worse,
        )
    for parameters in (Parameters(), ADAPTIVE):
        counts = np.zeros(4, int)
        for each in drifters:
            hourly = sstcore.fit(each.time, each.sst, parameters).hourly
            wild, best = wild_hours(each, hourly), hourly.flg_sst.values == 5
            doubted = hourly.doubt.values != 0
            counts += [wild.sum(), (wild & doubted).sum(), (best & doubted).sum(), best.sum()]
        print(
            f"{parameters.method}: {counts[0]} wild hours, {counts[1]} of them doubted; "
            f"{counts[2] / counts[3]:.2%} of flag-5 hours doubted"
        )


THINNINGS = {
    "On from 0 to 8 h": lambda time: time.hour < 8,
    "On from 4 to 12 h": lambda time: (time.hour >= 4) & (time.hour < 12),
    "On from 14 to 22 h": lambda time: (time.hour >= 14) & (time.hour < 22),
    **{
        f"Every {hours} h": lambda time, hours=hours: ~time.floor(f"{hours}h").duplicated()
        for hours in (3, 6, 12)
    },
}


def thinned(name, drifters):
    """Fit a part of each record, and predict the readings that were taken out."""
    row(name, "Trusted, median drifter", "Held")
    for label, keep in THINNINGS.items():
        scores = []
        for drifter in drifters:
            plain = drifter.select(~spikes(drifter.sst))
            kept = np.asarray(keep(pd.DatetimeIndex(plain.time)))
            estimates = plain.select(kept).fit(ADAPTIVE).at(plain.time[~kept])
            spread = np.sqrt(estimates.err_sst.values**2 + estimates.error_variance.values)
            scores.append(trusted_and_held(estimates, plain.sst[~kept], spread))
        row(label, *(f"{share:.1%}" for share in np.nanmedian(scores, axis=0)))


def main():
    if DRIFTERS.is_dir():
        for name, drifters in real_drifters().items():
            hidden_readings(name, drifters)
            thinned(name, drifters)
    for roughness in (0, 2):
        drifters = [sstcore.simulate(seed, days=60, roughness=roughness) for seed in range(30)]
        hidden_readings(f"Simulated, roughness {roughness}", [each.drifter for each in drifters])
    print()
    row("Simulated", "Total, RMS of paper's", "Diurnal", "Covered", "Covered by paper's")
    for name, settings in SIMULATED.items():
        paper, ours = (against_truth(each, settings, range(20)) for each in (None, ADAPTIVE))
        ratios = (f"{ours[part] / paper[part]:.2f}" for part in ("sst", "sst2"))
        row(name, *ratios, f"{ours['covered']:.1%}", f"{paper['covered']:.1%}")
    row("Simulated", "Trusted", "Held")
    for case in AWKWARD:
        row(case, *(f"{share:.1%}" for share in awkward_coverage(case, range(200, 220))))
    row("Simulated days held", "Paper's: mean", "Pre-dawn", "Adaptive: mean", "Pre-dawn")
    for name, settings in SIMULATED.items():
        held = (daily_coverage(each, settings, range(200, 220)) for each in (None, ADAPTIVE))
        row(name, *(f"{share:.0%}" for pair in held for share in pair))
