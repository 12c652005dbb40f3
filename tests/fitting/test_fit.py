"""Properties that any correct fit has, on seeded series."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import sstcore
from sstcore import Parameters
from sstcore.fitting.lowess import _kernel, _waves
from tests.plain_fit import plain_estimates
from tests.series import DAY, HOUR, START, days, noisy_series

SEEDS = range(4)


def random_parameters(seed):
    rng = np.random.default_rng(seed)
    return Parameters(
        rng.integers(4), rng.integers(7), rng.uniform(6, 30), rng.uniform(0.25, 1.99), 2
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_shifting_temperature_shifts_only_the_non_diurnal_part(seed):
    time, sst = noisy_series(seed)
    base, warm = (sstcore.fit(time, sst + shift, random_parameters(seed)) for shift in (0, 7.25))
    assert_allclose(warm.hourly.sst1, base.hourly.sst1 + 7.25, atol=1e-8)
    assert_allclose(warm.hourly.sst2, base.hourly.sst2, atol=1e-8)
    assert_allclose(warm.hourly.err_sst, base.hourly.err_sst, rtol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_shifting_time_changes_nothing(seed):
    time, sst = noisy_series(seed)
    base = sstcore.fit(time, sst, random_parameters(seed)).observed
    shift = np.timedelta64(-1_234_567_891_234, "ms")
    moved = sstcore.fit(time + shift, sst, random_parameters(seed)).observed
    for name in ("sst", "sst2", "err_sst2", "amplitude", "weight", "n_obs"):
        assert_allclose(moved[name], base[name], atol=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_shuffling_rows_changes_nothing(seed):
    time, sst = noisy_series(seed)
    order = np.random.default_rng(seed).permutation(len(time))
    shuffled = sstcore.fit(time[order], sst[order])
    xr.testing.assert_identical(shuffled.observed, sstcore.fit(time, sst).observed)


@pytest.mark.parametrize("seed", SEEDS)
def test_recovers_known_coefficients(seed):
    rng = np.random.default_rng(seed)
    time, _ = noisy_series(seed)
    amplitude, phase, slope = rng.uniform(0.1, 1, 3), rng.uniform(-3, 3, 3), rng.normal()

    def angles(at):
        return 2 * np.pi * np.outer(days(at), [1, 2, 3]) + phase

    sst = 20 + slope * days(time) + np.cos(angles(time)) @ amplitude
    hourly = sstcore.fit(time, sst).hourly
    at = hourly.time.values
    assert_allclose(hourly.sst1, 20 + slope * days(at), atol=1e-9)
    assert_allclose(hourly.tendency, slope, atol=1e-9)
    assert_allclose(hourly.amplitude, np.tile(amplitude, (len(at), 1)), atol=1e-9)
    assert_allclose(np.exp(1j * hourly.phase), np.exp(1j * angles(at)), atol=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_total_is_the_sum_of_its_parts(seed):
    result = sstcore.fit(*noisy_series(seed), random_parameters(seed))
    for level in (result.hourly, result.observed):
        assert_array_equal(level.sst, level.sst1 + level.sst2)
        harmonics = (level.amplitude * np.cos(level.phase)).sum("harmonic")
        assert_allclose(level.sst2.fillna(0), harmonics, atol=1e-12)


@pytest.mark.parametrize("order", range(4))
@pytest.mark.parametrize("harmonics", range(7))
def test_every_model_matches_a_plain_reading_of_the_method(order, harmonics):
    time, sst = noisy_series(order * 7 + harmonics, length=8)
    keep = (days(time) % 4 < 2.7) & (days(time) % 1 < 0.85)
    time, sst = time[keep], sst[keep]
    parameters = Parameters(order, harmonics, bandwidth=0.4, iterations=1)
    result = sstcore.fit(time, sst, parameters, 0.01)
    at, weights = days(result.hourly.time.values), result.observed.weight.values
    plain = plain_estimates(days(time), sst, weights, at, parameters, 0.01)
    assert_allclose(result.hourly.bandwidth, plain["bandwidth"], atol=1e-12)
    assert_allclose(result.hourly.sst, plain["sst"], atol=1e-8)
    sound = plain["dof"] > 1e-3
    assert_allclose(result.hourly.err_sst[sound], plain["err_sst"][sound], rtol=1e-5)


def test_thread_count_changes_nothing():
    time, sst = noisy_series(0, length=400)
    alone = sstcore.fit(time, sst, threads=1)
    for threads in (2, 3, 7):
        shared = sstcore.fit(time, sst, threads=threads)
        xr.testing.assert_identical(shared.hourly, alone.hourly)
        xr.testing.assert_identical(shared.observed, alone.observed)


@pytest.mark.parametrize("share", [1, 7])
def test_the_size_of_a_threads_share_changes_nothing(share, monkeypatch):
    time, sst = noisy_series(0, length=10)
    whole = sstcore.fit(time, sst, threads=1)
    monkeypatch.setattr("sstcore.fitting.estimates._threads._LARGEST_SHARE", share)
    shared = sstcore.fit(time, sst, threads=1)
    xr.testing.assert_identical(shared.hourly, whole.hourly)
    xr.testing.assert_identical(shared.observed, whole.observed)


def wrmse_of(seed):
    return sstcore.fit(*noisy_series(seed, length=200)).wrmse


def test_many_threads_can_fit_at_once():
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(wrmse_of, range(16))) == [wrmse_of(seed) for seed in range(16)]


FIT_WHILE_EXITING = """
import atexit
import sstcore

drifter = sstcore.simulate(days=200).drifter

def fit():
    return sstcore.fit(drifter.time, drifter.sst, threads=2).hourly

earlier = fit()
atexit.register(lambda: print(fit().identical(earlier)))
"""


def test_a_fit_finishes_though_python_has_closed_its_thread_pools():
    command = [sys.executable, "-c", FIT_WHILE_EXITING]
    ended = subprocess.run(command, capture_output=True, text=True, check=True)
    assert ended.stdout.strip() == "True", ended.stderr


@pytest.mark.filterwarnings("ignore:This process.*multi-threaded")
def test_a_forked_process_can_fit():
    expected = wrmse_of(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(wrmse_of, (1,)).get(60) == expected


def test_estimates_at_given_times_in_the_order_given():
    result = sstcore.fit(*noisy_series(0))
    chosen = result.hourly.isel(time=[50, 3, 200, 3])
    xr.testing.assert_identical(result.at(chosen.time)[list(chosen)], chosen)
    assert result.at("1999-01-01").flg_sst.item() == 0
    assert result.at([]).sizes["time"] == 0


def test_a_gap_has_flag_zero_and_no_values():
    time, sst = noisy_series(0)
    keep = (days(time) < 6) | (days(time) > 13)
    for harmonics in (0, 3):
        hourly = sstcore.fit(time[keep], sst[keep], Parameters(harmonics=harmonics)).hourly
        gap = hourly.sel(time=slice(START + 8 * DAY, START + 11 * DAY))
        assert gap.sizes["time"] == 73
        for name in ("sst", "sst1", "sst2"):
            assert gap[name].isnull().all()
            assert (gap[f"flg_{name}"] == 0).all()


def test_an_observation_with_no_estimate_is_not_an_outlier():
    time, sst = noisy_series(0)
    lone = sstcore.fit(np.r_[time, START + 40 * DAY], np.r_[sst, 18]).observed.isel(time=-1)
    assert (lone.weight, lone.outlier, lone.flg_sst) == (0, False, 0)


def test_a_mostly_stuck_sensor_keeps_its_live_data_and_says_so():
    time, sst = noisy_series(0)
    live = days(time) < 6
    result = sstcore.fit(time, np.where(live, sst, sst[live][-1]))
    assert "stuck" in result.notes[0]
    assert result.observed.outlier[live].mean() < 0.05
    assert (result.hourly.flg_sst[-48:] == 1).all()


def test_too_few_points_give_no_estimate_and_a_note():
    result = sstcore.fit(START + np.arange(3) * HOUR, [1, 2, 3])
    assert "No estimate" in result.notes[0]
    assert np.isnan(result.wrmse)


def test_a_stray_timestamp_adds_no_centuries_of_hours():
    time, sst = noisy_series(0)
    result = sstcore.fit(np.r_[np.datetime64("0001-01-01", "us"), time], np.r_[18, sst])
    clean = sstcore.fit(time, sst).hourly
    assert result.hourly.sizes["time"] < 1000
    assert "stray timestamp" in result.notes[0]
    assert_allclose(result.hourly.sst.sel(time=clean.time), clean.sst, atol=1e-9)


def test_resolution_is_estimated_unless_given():
    time, sst = noisy_series(0)
    coarse = np.round(sst / 0.08) * 0.08
    assert sstcore.fit(time, coarse).resolution == 0.08
    hourly = sstcore.fit(time, coarse, resolution=0.6).hourly
    assert_allclose(hourly.error_variance - hourly.residual_variance, 0.03)


def test_every_variable_has_units_and_a_long_name():
    for variable in sstcore.fit(*noisy_series(0)).observed.data_vars.values():
        assert {"units", "long_name"} <= set(variable.attrs)


def test_nothing_compiles_after_warming_up():
    sstcore.warm_up()
    drifter = sstcore.simulate().drifter
    for parameters in (Parameters(0, 0, 2, 0.25, 0), Parameters(3, 6, 30, 1.99, 10, "local")):
        result = sstcore.fit(drifter.time[::2], drifter.sst[::2].astype("f4"), parameters)
        sstcore.diagnostics.explain(result, drifter.time[50])
    assert len(_kernel.estimate.dispatcher.signatures) == 1
    assert len(_waves.tabulate.dispatcher.signatures) == 1


@pytest.mark.parametrize("settings", [(3, 6, 14, 0.25), (1, 3, 14, 0.25), (2, 0, 14, 0.3)])
def test_skipping_ill_conditioned_windows_changes_nothing(monkeypatch, settings):
    drifter = sstcore.simulate(3, days=40, duty_cycle=(16, 8)).drifter
    quick = drifter.fit(Parameters(*settings))
    monkeypatch.setattr(
        "sstcore.fitting.lowess._smoother.failure_scores", lambda *_: np.empty((0, 16))
    )
    xr.testing.assert_identical(quick.hourly, drifter.fit(Parameters(*settings)).hourly)


def test_results_are_the_datasets_that_xarray_would_build():
    hourly = sstcore.simulate().drifter.fit().hourly
    built = xr.Dataset(
        {name: (each.dims, each.values, each.attrs) for name, each in hourly.items()},
        {name: (name, each.values, each.attrs) for name, each in hourly.coords.items()},
        hourly.attrs,
    )
    xr.testing.assert_identical(hourly, built)
    xr.testing.assertions._assert_internal_invariants(hourly, check_default_indexes=True)
    hourly.sst.attrs["units"] = "changed"
    assert sstcore.simulate().drifter.fit().hourly.sst.units == "degree_Celsius"


def test_a_long_record_is_the_same_in_pieces(monkeypatch):
    drifter = sstcore.simulate(3, days=40, duty_cycle=(16, 8)).drifter
    whole = drifter.fit()
    monkeypatch.setattr("sstcore.fitting.estimates._threads._LARGEST_SHARE", 37)
    pieces = drifter.fit()
    xr.testing.assert_identical(pieces.hourly, whole.hourly)
    xr.testing.assert_identical(pieces.observed, whole.observed)
