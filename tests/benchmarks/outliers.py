"""The published outlier rule against the local one, and the time of the 14 models."""

import numpy as np

import sstcore
from sstcore import diagnostics
from tests.benchmarks.measure import benchmark_drifter, row, seconds
from tests.fitting.test_local_rule import RULES, error_against_truth, harm_done
from tests.paths import DRIFTERS
from tests.qc.scoring import archive


def compare(label, published, local):
    """Each has one error per drifter."""
    ratio = np.divide(local, published)
    losses = f"{np.sum(ratio > 1)} of {len(ratio)}, at worst by {max(ratio.max() - 1, 0):.0%}"
    row(label, f"{np.mean(published):.4f}", f"{np.mean(local):.4f}", losses)


def main():
    drifter = benchmark_drifter()
    row("", "Published", "Local", "Local is worse on")
    row(
        f"{drifter.id}: spikes, others, bad hours",
        *(" / ".join(map(str, harm_done(drifter, rule))) for rule in RULES),
    )
    if DRIFTERS.is_dir():
        drifters = [each for each in archive() if len(each.sst) > 50]
        errors = [
            [np.abs(diagnostics.held_out_residuals(each.time, each.sst, rule)) for each in drifters]
            for rule in RULES
        ]
        for name, statistic in (
            ("mean", np.nanmean),
            ("median", np.nanmedian),
            ("RMS", lambda e: np.nanmean(e**2) ** 0.5),
        ):
            compare(
                f"Held-out error, {name}", *([statistic(each) for each in rule] for rule in errors)
            )
    for burst, interval in ((1, 60), (2, 60), (3, 60), (6, 60), (2, 180)):
        simulations = [
            sstcore.simulate(
                seed,
                days=60,
                spikes=0.01,
                burst=burst,
                interval=interval,
                warming=0.2 + seed % 4 * 0.25,
            )
            for seed in range(100, 140)
        ]
        compare(
            f"Simulated, bursts of {burst}, every {interval} minutes",
            *([error_against_truth(each, rule) for each in simulations] for rule in RULES),
        )
    taken = [
        [seconds(lambda rule=rule: sstcore.fit(drifter.time, drifter.sst, rule)) for rule in RULES]
        for _ in range(51)
    ]
    published, local = np.median(taken, axis=0)
    row("Time", 1, f"{local / published:.2f}")
    print(
        "\nAll 14 models: "
        f"{seconds(lambda: diagnostics.compare_models(drifter.time, drifter.sst), 3):.2f} s"
    )
