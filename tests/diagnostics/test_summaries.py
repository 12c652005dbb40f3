from dataclasses import replace

import numpy as np
import pytest

import sstcore
from sstcore import Parameters, diagnostics
from tests.paths import PAPER, needs_real_data

DRIFTER = sstcore.simulate(
    1, days=60, longitude=120, warming=0.2, noise=0.1, spikes=0, interval=15, resolution=0.001
).drifter
RESULT = sstcore.fit(DRIFTER.time, DRIFTER.sst)


def test_gaussian_noise_has_gaussian_residuals():
    shape = diagnostics.residual_shape(RESULT)
    assert shape.within == pytest.approx({1: 0.69, 1.96: 0.955}, abs=0.03)
    assert np.abs(shape.density.observed - shape.density.gaussian).max() < 0.08


def test_the_cycle_peaks_in_the_local_afternoon():
    assert diagnostics.daily_cycle(DRIFTER, RESULT)["mean"].idxmax() in (14, 15)


def test_counts():
    assert set(diagnostics.flag_counts(RESULT).sum()) == {RESULT.hourly.sizes["time"]}
    assert diagnostics.temperature_steps(np.array([1, 1.05, 1, 1])).to_dict() == {0: 1, 0.05: 2}
    assert diagnostics.sampling_intervals(DRIFTER.time).mean() == pytest.approx(0.25, rel=0.05)


def test_errors_split_at_drogue_loss():
    known = replace(DRIFTER, drogue_known=True, drogue_lost=DRIFTER.time[2000])
    errors = diagnostics.median_errors(known, RESULT)
    assert (
        errors.undrogued.err_sst
        == RESULT.hourly.err_sst.sel(time=slice(known.drogue_lost, None)).median()
    )
    assert "drogued" not in diagnostics.median_errors(DRIFTER, RESULT)


@pytest.mark.parametrize(
    ("parameters", "doubt"),
    [
        (Parameters(outlier_factor=2), "are outliers"),
        (Parameters(bandwidth=0.25), "had to be widened"),
    ],
)
def test_doubts(parameters, doubt):
    assert diagnostics.doubts(RESULT) == []
    assert doubt in " ".join(diagnostics.doubts(sstcore.fit(DRIFTER.time, DRIFTER.sst, parameters)))


@needs_real_data
def test_the_residual_shares_are_the_papers():
    (drifter,) = sstcore.read(PAPER).values()
    within = diagnostics.residual_shape(sstcore.fit(drifter.time, drifter.sst)).within
    assert within == pytest.approx({1: 0.74, 1.96: 0.94}, abs=0.005)
