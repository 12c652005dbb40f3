import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import sstcore
from sstcore import Parameters, diagnostics
from sstcore.commands._main import main
from tests.paths import ROOT

NOISY = sstcore.simulate(1, days=60, noise=0.15, interval=90, warming=0.3).drifter


def test_held_out_error_sees_the_overfitting_that_wrmse_rewards():
    table = diagnostics.compare_models(NOISY.time, NOISY.sst).set_index("model")
    assert table.loc[5].wrmse == sstcore.fit(NOISY.time, NOISY.sst).wrmse
    assert table.loc[[1, 5, 12, 14], ["order", "harmonics"]].to_numpy().tolist() == [
        [0, 2],
        [1, 3],
        [3, 4],
        [1, 6],
    ]
    assert table.wrmse.idxmin() == table.held_out_error.idxmax() == 14


def test_a_held_out_value_has_no_part_in_its_own_prediction():
    sst = NOISY.sst.copy()
    sst[204] += 0.2
    before, after = (
        diagnostics.held_out_residuals(NOISY.time, each)[204] for each in (NOISY.sst, sst)
    )
    assert after - before == pytest.approx(0.2)


def test_sweeps():
    kept = (
        diagnostics.sweep(NOISY.time, NOISY.sst, "outlier_factor").set_index("outlier_factor").kept
    )
    assert kept[4] < 0.95 < kept[20]
    assert diagnostics.sweep(NOISY.time, NOISY.sst, "bandwidth").bandwidth.tolist() == [
        0.25,
        0.5,
        0.75,
        1,
        1.25,
    ]


def test_ellipses_hold_the_true_mean_95_times_in_100():
    draws = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.8], [0.8, 2]], (6, 600))
    tables = [
        pd.DataFrame(
            {
                "wrmse": each[:, 0],
                "root_median_variance": each[:, 1],
                "held_out_error": 0,
                "kept": 1,
            }
        )
        for each in draws
    ]
    rows = diagnostics.average_models(tables).itertuples()
    held = [
        Path(np.transpose(diagnostics.confidence_ellipse(row))).contains_point((0, 0))
        for row in rows
    ]
    assert np.mean(held) == pytest.approx(0.95, abs=0.025)


def test_the_command_prints_the_same_table(capsys):
    path = ROOT / "data-samples" / "simulated-1-afternoon-warming.csv"
    assert main(["models", str(path), "-D", "8"]) == 0
    (drifter,) = sstcore.read(path).values()
    table = diagnostics.compare_models(drifter.time, drifter.sst, Parameters(outlier_factor=8))
    printed = np.loadtxt(capsys.readouterr().out.splitlines()[1:15])
    assert printed == pytest.approx(table.to_numpy(), abs=5e-5)
