import numpy as np
import pytest

import sstcore
from sstcore import Parameters, diagnostics
from sstcore.diagnostics._prediction import PAPER, held_out_tally, labelled_settings, scores_of
from sstcore.figures._scene import make_scene
from sstcore.fitting.common import _doubt
from tests.estimates import real_drifters, wild_hours
from tests.paths import DRIFTERS, needs_real_data
from tests.series import DAY, HOUR, START, days, noisy_series

METHODS = [Parameters(), Parameters(method="adaptive")]


def fit(drifter, parameters=None):
    return sstcore.fit(drifter.time, drifter.sst, parameters)


@pytest.mark.parametrize("parameters", METHODS)
def test_a_sound_record_has_no_doubt(parameters):
    result = sstcore.fit(*noisy_series(0), parameters)
    assert not result.hourly.doubt.any()
    assert not result.observed.doubt.any()
    assert diagnostics.doubtful_stretches(result.hourly).empty


def test_it_is_a_cf_bit_mask():
    doubt = sstcore.fit(*noisy_series(0)).hourly.doubt
    assert doubt.flag_masks.tolist() == [1, 2, 4, 8, 16]
    assert doubt.flag_masks.dtype == doubt.dtype
    assert len(doubt.flag_meanings.split()) == 5


def test_each_reason_has_its_own_bit():
    time = START + np.r_[:48, 80:128] * HOUR
    weight = np.where((days(time) > 4) & (days(time) < 4.3), 0.0, 1.0)
    witnesses = _doubt.Witnesses(time, np.full(len(time), 10.0), weight)

    def doubt(hour, sst=10.0, sst1=10.0, error=0.1):
        given = {"sst": sst, "sst1": sst1, "err_sst": error}
        estimates = {name: np.array([value]) for name, value in given.items()}
        return witnesses.doubt(np.array([START + hour * HOUR]), estimates).item()

    assert doubt(10) == doubt(10, sst=10.4) == doubt(52) == doubt(64, sst=np.nan) == 0
    assert doubt(10, sst=10.6) == _doubt.ASTRAY
    assert doubt(10, sst=8.9) == _doubt.ASTRAY | _doubt.OUTSIDE
    assert doubt(10, sst1=11.2) == _doubt.CANCELLING
    assert doubt(52, sst=10.6) == doubt(52, error=0.6) == doubt(64) == _doubt.UNSUPPORTED
    assert doubt(100) == _doubt.REJECTED


@pytest.mark.parametrize("parameters", METHODS)
def test_every_wild_hour_of_rough_records_is_marked(parameters):
    wild = 0
    for seed in range(12):
        gaps = [(day, day + 0.8) for day in range(2, 30, 3)]
        drifter = sstcore.simulate(seed, roughness=4, gaps=gaps, burst=4).drifter
        hourly = fit(drifter, parameters).hourly
        wild += (found := wild_hours(drifter, hourly)).sum()
        assert (hourly.doubt.values[found] & _doubt.OUTSIDE).all()
    assert wild > 50 if parameters.method == "lowess" else wild < 20


def test_a_day_at_the_sensors_ceiling_spoils_nothing():
    time, sst = noisy_series(0)
    failed = (days(time) > 8) & (days(time) < 9.2)
    drifter = sstcore.Drifter.from_arrays("simulated", time, np.where(failed, 38.92, sst))
    for parameters in METHODS:
        result = fit(drifter, parameters)
        assert result.hourly.sst[diagnostics.sound(result.hourly)].max() < 20
        assert make_scene(drifter, result).y_limits("sst", ("sst1", "sst"))[1] < 21
        cycle = diagnostics.daily_cycle(drifter, result)
        assert cycle["mean"].max() == pytest.approx(0.3, abs=0.03)
        assert cycle.attrs["left_out"] == np.count_nonzero(result.hourly.doubt) >= 24
    why = diagnostics.explain(fit(drifter), START + 8 * DAY + 14 * HOUR)
    assert "No plausible reading lies within 12 hours." in why.doubts


@needs_real_data
def test_53419():
    result = fit(sstcore.read(DRIFTERS / "gdp-archive")["53419"])
    why = diagnostics.explain(result, "2008-02-05 06:00")
    assert (why.estimate.flg_sst, round(why.estimate.sst.item(), 1)) == (5, 15.5)
    assert "outside the plausible readings within 12 hours" in why.doubts[0]


@needs_real_data
@pytest.mark.parametrize("parameters", METHODS)
def test_206903(parameters):
    drifter = sstcore.read(DRIFTERS / "erddap")["206903"]
    result = fit(drifter, parameters)
    low, high = make_scene(drifter, result).y_limits("sst", ("sst1", "sst"))
    assert 2 < low < 3.56
    assert 14.32 < high < 17
    assert 13 <= diagnostics.daily_cycle(drifter, result)["mean"].idxmax() <= 17
    if parameters.method == "adaptive":
        assert 3.4 < result.hourly.sst.min() < result.hourly.sst.max() < 14.5


@needs_real_data
def test_real_drifters_that_the_tuning_never_saw():
    drifters, wild = real_drifters()["Set aside"], {}
    for parameters in METHODS:
        fits = [fit(each, parameters).hourly for each in drifters]
        found = np.concatenate(list(map(wild_hours, drifters, fits)))
        doubt, flag = (
            np.concatenate([each[name] for each in fits]) for name in ("doubt", "flg_sst")
        )
        assert doubt[found].all()
        assert np.mean(doubt[flag == 5] != 0) <= 0.02
        wild[parameters.method] = found.sum()
    assert wild["adaptive"] <= wild["lowess"] / 10
    scores = scores_of(held_out_tally(d.time, d.sst, labelled_settings([])) for d in drifters)
    miss = scores.mean_miss.unstack().loc[["one in ten", "6-hour gaps", "18-hour gaps"]]
    assert (miss.adaptive <= miss[PAPER] * [0.8, 0.55, 0.58]).all()
    assert (miss.adaptive <= miss["joined dots"]).all()
    assert scores.coverage.unstack().adaptive.between(0.93, 0.97).all()
