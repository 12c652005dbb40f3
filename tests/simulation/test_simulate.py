import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sstcore
from sstcore import Failure, simulate
from tests.paths import ROOT
from tests.series import DAY, HOUR


def test_a_seed_fixes_the_drifter():
    assert_array_equal(simulate(3).drifter.sst, simulate(3).drifter.sst)
    assert simulate(3).drifter.sst.mean() != simulate(4).drifter.sst.mean()
    assert simulate(3).drifter.simulated


def test_observations_are_the_truth_plus_noise_steps_and_spikes():
    simulation = simulate(1, days=100, noise=0.03, resolution=0.01, spikes=0.01)
    error = simulation.drifter.sst - simulation.truth().sst.values
    assert error[~simulation.spikes].std() == pytest.approx(0.03, rel=0.1)
    assert np.abs(error[simulation.spikes]).min() > 0.4
    assert_allclose(simulation.drifter.sst * 100, np.round(simulation.drifter.sst * 100))


def test_warming_peaks_in_the_local_afternoon_and_the_fit_finds_it():
    simulation = simulate(2, days=60, longitude=90, sampling="iridium")
    hourly = sstcore.fit(simulation.drifter.time, simulation.drifter.sst).hourly
    truth = simulation.truth(hourly.time)
    assert truth.sst2.groupby("time.hour").mean().idxmax() + 6 in (14, 15)
    assert np.abs(hourly.sst - truth.sst).median() < 0.02


def test_duty_cycles_and_gaps_leave_silences():
    time = simulate(sampling="iridium", days=9, duty_cycle=(24, 48)).drifter.time
    assert (len(time), np.diff(time).max()) == (72, 49 * HOUR)
    assert np.diff(simulate(gaps=[(5, 9)]).drifter.time).max() >= 4 * DAY


@pytest.mark.parametrize("kind", ["stuck", "noise", "step", "drift", "air"])
def test_a_failure_changes_its_window_alone(kind):
    sound, failed = simulate(1).drifter, simulate(1, failures=[Failure(kind, 10, 15)])
    changed, during = failed.drifter.sst != sound.sst, failed.failures[0].covers(sound.time)
    assert not changed[~during].any()
    assert changed[during].mean() > 0.6


def test_the_samples_are_what_their_script_makes(tmp_path):
    runpy.run_path(ROOT / "data-samples" / "regenerate.py")["write_samples"](tmp_path)
    fresh, shipped = sstcore.read(tmp_path), sstcore.samples()
    assert list(fresh) == list(shipped)
    for id in fresh:
        assert_allclose(fresh[id].sst, shipped[id].sst)
