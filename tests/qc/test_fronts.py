"""The more data a suggestion condemns, the more evidence it needs."""

import re
from dataclasses import replace

import numpy as np
import pytest

import sstcore
from sstcore.basics import covered
from tests.paths import DATA, DRIFTERS, SHARED, needs_real_data
from tests.qc import analysis
from tests.qc.test_neighbours import beside
from tests.series import DAY, HOUR


def case(name):
    (drifter,) = sstcore.read(DATA / "cases" / "failures" / f"{name}.csv").values()
    return drifter


def with_lasting_step(drifter, day=20, size=4):
    return replace(drifter, sst=drifter.sst + size * (drifter.time > drifter.time[0] + day * DAY))


def test_a_buoy_carried_indoors_is_out_of_the_water_from_then():
    drifter = case("carried_indoors")
    (window,) = sstcore.suggest(drifter)
    assert window.reason == "out of the water"
    assert window.start.astype("M8[D]") == np.datetime64("2024-04-26")
    assert window.end == drifter.time[-1]


def test_hours_on_deck_do_not_condemn_a_mooring():
    drifter = case("deck_moored_deck")
    moored = (drifter.time > drifter.time[0] + 8 * HOUR) & (
        drifter.time < drifter.time[-1] - 49 * HOUR
    )
    flagged = covered(drifter.time, sstcore.suggest(drifter))
    assert flagged[~moored].any()
    assert not flagged[moored].any()


def test_a_warm_current_is_no_drift():
    assert sstcore.suggest(case("warm_current")) == []


@pytest.mark.parametrize("seed", range(3))
def test_a_lasting_step_is_withdrawn_when_a_passing_drifter_or_the_analysis_saw_it(seed):
    sound = sstcore.simulate(seed, days=60, latitude=15).drifter
    stepped = with_lasting_step(sound)
    assert [window.reason for window in sstcore.suggest(stepped)] == ["step offset"]
    one_day = (sound.time - sound.time[0]) // DAY == 45
    assert not sstcore.suggest(stepped, neighbours=[beside(stepped, "passing").select(one_day)])
    assert sstcore.suggest(stepped, neighbours=[beside(sound, "passing").select(one_day)])
    rng = np.random.default_rng(seed)
    assert not sstcore.suggest(stepped, grids=analysis.SimulatedAnalysis(stepped, 0.2, rng))
    assert sstcore.suggest(stepped, grids=analysis.SimulatedAnalysis(sound, 0.2, rng))


def test_other_failures_do_not_pass_for_fronts_and_hide_a_step():
    drifter = sstcore.samples()["simulated-5-failing-sensor"]
    reasons = [window.reason for window in sstcore.suggest(drifter)]
    assert reasons == ["out of the water", "stuck sensor", "noise burst", "step offset"]


def test_the_evidence_gives_the_length_of_its_own_window():
    sound = sstcore.simulate(3, days=180, latitude=20).drifter
    grids = analysis.SimulatedAnalysis(sound, 0.2, np.random.default_rng(0))
    day = (sound.time - sound.time[0]) / DAY
    # A silence cuts one drift into a long window and a short one.
    drifting = analysis.with_ramp(sound, 2).select((day < 170) | (day > 179))
    windows = sstcore.suggest(drifting, grids=grids)
    assert len(windows) == 2
    for window in windows:
        number, unit = re.findall(r"([\d.]+) (days|hours)", window.evidence)[-1]
        length = (window.end - window.start) / (DAY if unit == "days" else HOUR)
        assert float(number) == pytest.approx(length, rel=0.25)


@needs_real_data
def test_nothing_long_is_suggested_among_the_fronts_off_greenland():
    fleet = sstcore.read(SHARED / "shelf-drifters")
    assert len(fleet) == 6
    windows = [window for drifter in fleet.values() for window in sstcore.suggest(drifter)]
    assert all(window.end - window.start <= 2 * DAY for window in windows)


@needs_real_data
def test_a_real_buoy_that_warms_within_hours_and_stays_there():
    (path,) = (DRIFTERS / "metocean").glob("*300234065546740*")
    (drifter,) = sstcore.read(path).values()
    starts = [window.start.astype("M8[D]") for window in sstcore.suggest(drifter)]
    assert np.datetime64("2019-05-20") in starts


def test_a_window_on_ice_leaves_no_frozen_reading_at_its_edge():
    drifter = sstcore.simulate(1, days=30, latitude=75).drifter
    day = (drifter.time - drifter.time[0]) / DAY
    air = np.interp(day, [10, 10.5, 19.5, 20], [0, -15, -15, 0]) + 0.2 * np.sin(day * 9)
    frozen = replace(drifter, sst=np.round(-1.5 + air, 2))
    flagged = covered(frozen.time, sstcore.suggest(frozen))
    assert frozen.sst[~flagged].min() > -2.1
