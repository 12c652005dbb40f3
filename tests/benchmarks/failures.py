"""`suggest` beside QARTOD's and the Met Office's checks, on the same drifters and failures."""

import logging
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
from ioos_qc import qartod

import sstcore
from sstcore.qc.references._climatology import default_climatology
from tests.benchmarks import met_office
from tests.benchmarks.measure import row, seconds
from tests.paths import DRIFTERS
from tests.qc import analysis, scoring

# For each tunable test, thresholds from the most to the least sensitive.
_THRESHOLDS = {
    "flat hours": (12, 18, 24, 36, 48, 72),
    "spike": (0.2, 0.3, 0.5, 1, 2),
    "degrees an hour": (0.5, 1, 2, 4, 8, 16),
    "anomaly": (1.5, 2, 2.5, 3, 4, 5, 6),
}


def _test(name, threshold, drifter):
    # QARTOD needs distinct times, so rows that share one share a flag.
    time, firsts, shared = np.unique(
        drifter.time.astype("M8[ns]"), return_index=True, return_inverse=True
    )
    sst = drifter.sst[firsts]
    if name == "flat hours":
        flags = qartod.flat_line_test(sst, time, threshold * 3600, threshold * 3600, 0.001)
    elif name == "spike":
        flags = qartod.spike_test(sst, threshold, threshold)
    elif name == "degrees an hour":
        flags = qartod.rate_of_change_test(sst, time, threshold / 3600)
    else:
        # QARTOD's climatology test is for a fixed station, so it gets our along-track anomaly.
        anomaly = np.nan_to_num(sst - default_climatology().along(drifter)[firsts])
        flags = qartod.gross_range_test(anomaly, (-threshold, threshold))
    return np.isin(flags, (3, 4))[shared]


def tuned(drifters):
    """The most sensitive threshold of each test that alone stays within the false-alarm budget."""
    return {
        name: next(
            (
                each
                for each in choices
                if scoring.false_alarms(partial(_test, name, each), drifters) <= 0.005
            ),
            choices[-1],
        )
        for name, choices in _THRESHOLDS.items()
    }


def qartod_flags(thresholds, drifter):
    """QARTOD flags points, so they are joined into windows as ours are, and lone ones dropped."""
    flagged = np.isin(qartod.gross_range_test(drifter.sst, (-2.5, 37)), (3, 4))
    for name, threshold in thresholds.items():
        found = _test(name, threshold, drifter)
        if name == "flat hours":
            # The test fires only once a run has lasted; give it the run's start too.
            runs = np.cumsum(np.diff(drifter.sst, prepend=0) != 0)
            found = np.isin(runs, runs[found])
        flagged |= found
    rows, joined = np.flatnonzero(flagged), np.zeros(len(flagged), bool)
    for group in np.split(
        rows, np.flatnonzero(np.diff(drifter.time[rows]) > np.timedelta64(12, "h")) + 1
    ):
        if len(group) > 3:
            joined[group[0] : group[-1] + 1] = True
    return joined


def _sudden(drifters):
    """Only the Met Office's checks, which cannot do without, are given a simulated analysis."""
    thresholds = tuned(drifters)
    print(f"QARTOD thresholds: {thresholds}\n")
    flags = (scoring.suggested, partial(qartod_flags, thresholds))
    shares = [scoring.labelled_shares(flag) for flag in flags]
    row("", "sstcore", "QARTOD", "Met Office")
    for label, pick, name in (("bad", min, "Least"), ("good", max, "Most")):
        row(
            f"{name} cover of a {label} stretch",
            *(f"{pick(each.share[each.label == label]):.1%}" for each in shares),
        )
    row(
        "False suggestions a drifter-year, on all",
        *(f"{scoring.false_per_year(flag, drifters):.2f}" for flag in flags),
    )
    aside, rng = scoring.set_aside(drifters), np.random.default_rng(0)
    analyses = {each.id: analysis.SimulatedAnalysis(each, 0.3, rng) for each in aside}
    flags += (lambda drifter: met_office.flagged(drifter, analyses[drifter.id]),)
    row(
        "The same, on those set aside",
        *(f"{scoring.false_per_year(flag, aside):.2f}" for flag in flags),
    )
    for kind, sizes in scoring.SIZES.items():
        found = [
            np.concatenate([scoring.overlaps(flag, aside, kind, sizes, seed) for seed in seeds])
            for flag, seeds in zip(flags, [(21, 22, 23)] * 2 + [(21,)], strict=True)
        ]
        row(f"{kind} {sizes}", *(f"{np.mean(each > 0.7):.0%}" for each in found))
    return flags[1]


def _by_interval(drifters):
    row("Reports", "False a drifter-year", *scoring.SIZES)
    for hours in (1, 3, 6):
        records = scoring.thinned(scoring.set_aside(drifters), hours)
        found = [
            np.concatenate(
                [
                    scoring.overlaps(scoring.suggested, records, kind, sizes, seed)
                    for seed in (21, 22)
                ]
            )
            for kind, sizes in scoring.SIZES.items()
        ]
        false = scoring.false_per_year(scoring.suggested, records)
        row(f"Every {hours} h", f"{false:.2f}", *(f"{np.mean(each > 0.7):.0%}" for each in found))


def _lasting_steps(drifters):
    rng = np.random.default_rng(21)
    found = []
    for drifter in scoring.set_aside(drifters):
        spoilt = np.arange(len(drifter.sst)) > len(drifter.sst) * rng.uniform(0.5, 0.8)
        step = rng.uniform(2, 5) * rng.choice([-1, 1])
        flagged = scoring.suggested(replace(drifter, sst=drifter.sst + spoilt * step))
        found.append((flagged & spoilt).sum() / (flagged | spoilt).sum() > 0.7)
    row("A step of 2 to 5 °C that is never undone", f"{np.mean(found):.0%}")


def _slow(drifters, by_qartod):
    records = [analysis.joined(each) for each in scoring.set_aside(drifters)]
    flags = [
        (analysis.suggested, records * 3),
        (lambda drifter, _: by_qartod(drifter), records),
        # These take seconds for each record, so they get every fifth, at the smaller error.
        (met_office.flagged, records[::5]),
    ]
    cases = [("ramp", analysis.with_ramp, size) for size in (0, 0.5, 1, 2)]
    cases += [("bias", analysis.with_bias, size) for size in (0.5, 1)]
    for error in (0.3, 0.5):
        for name, spoil, size in cases:
            shares = (analysis.share_found(*flag, spoil, size, error, 21) for flag in flags)
            row(f"{name} of {size} °C, errors of {error} °C", *(f"{each:.0%}" for each in shares))
        flags = flags[:2]
    aside = scoring.set_aside(drifters)
    for size in (3, 5):
        found = scoring.overlaps(scoring.suggested, aside, "drift", (size, size), 21)
        row(f"drift to {size} °C, with no analysis", f"{np.mean(found > 0.7):.0%}")


def main():
    if not DRIFTERS.is_dir():
        print("Skipped: this needs the real drifter files.")
        return
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    drifters = scoring.edited()
    _slow(drifters, _sudden(drifters))
    _lasting_steps(drifters)
    _by_interval(drifters)
    for minutes in (60, 10):
        year = sstcore.simulate(1, days=365, interval=minutes).drifter
        taken = seconds(partial(sstcore.suggest, year), 5)
        print(f"A drifter-year of reports every {minutes} minutes: {taken:.3f} s")
