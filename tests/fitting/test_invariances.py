"""Changes to a record that must change nothing, or nothing but themselves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sstcore
from sstcore import Parameters
from sstcore.fitting.estimates import DoubtChecker
from tests.series import DAY

METHODS = {
    "paper's": Parameters(),
    "local rule": Parameters(outliers="local"),
    "adaptive": Parameters(method="adaptive"),
}
pytestmark = [pytest.mark.parametrize("seed", range(6)), pytest.mark.parametrize("method", METHODS)]


def record(seed):
    """A rough record with bursts and gaps, in which many readings share their time."""
    gaps = [(4, 4.8), (9, 11)]
    drifter = sstcore.simulate(
        seed, days=15, interval=40, roughness=3, burst=4, spikes=0.02, gaps=gaps
    ).drifter
    return drifter.time.astype("datetime64[h]").astype("datetime64[us]"), drifter.sst


def assert_same(one, other, added=0):
    assert_allclose(other.sst - added, one.sst, atol=1e-6)
    assert_allclose(other.err_sst, one.err_sst, atol=1e-6)
    assert_array_equal(other.doubt, one.doubt)


def test_order(method, seed):
    time, sst = record(seed)
    rows = np.random.default_rng(seed).permutation(len(time))
    one = sstcore.fit(time, sst, METHODS[method]).hourly
    assert one.doubt.any()
    assert_same(one, sstcore.fit(time[rows], sst[rows], METHODS[method]).hourly)


def test_a_shift_by_whole_days_and_an_added_constant(method, seed):
    time, sst = record(seed)
    rng = np.random.default_rng(seed)
    added = rng.uniform(-15, 10)
    moved = sstcore.fit(time + rng.integers(-9000, 900) * DAY, sst + added, METHODS[method])
    assert_same(sstcore.fit(time, sst, METHODS[method]).hourly, moved.hourly, added)


def test_how_often_a_message_was_received(method, seed):
    time, sst = record(seed)
    rows = np.repeat(np.arange(len(time)), np.random.default_rng(seed).integers(1, 5, len(time)))
    result = sstcore.fit(time, sst, METHODS[method])
    if method == "adaptive":
        assert_same(result.hourly, sstcore.fit(time[rows], sst[rows], METHODS[method]).hourly)
    # The paper's fit counts every row, but its estimates are judged by the distinct ones.
    checker = DoubtChecker(time[rows], sst[rows], result.observed.weight.values[rows])
    estimates = {name: values.values for name, values in result.hourly.items()}
    assert_array_equal(checker.doubt(result.hourly.time.values, estimates), result.hourly.doubt)
