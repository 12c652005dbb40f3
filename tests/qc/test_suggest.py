from dataclasses import replace

import numpy as np
import pytest

import sstcore
from sstcore import Drifter, Failure, simulate, suggest
from tests.paths import DATA, DRIFTERS, needs_real_data
from tests.qc import scoring
from tests.series import DAY, HOUR

START = np.datetime64("2024-01-06")


def unplaced(drifter):
    return Drifter.from_arrays(drifter.id, drifter.time, drifter.sst)


@pytest.mark.parametrize("strip", [lambda drifter: drifter, unplaced], ids=["placed", "unplaced"])
@pytest.mark.parametrize(
    ("failure", "reason"),
    [
        (Failure("stuck", 10, 14), "stuck sensor"),
        (Failure("stuck", 22, 30), "stuck sensor"),
        (Failure("noise", 10, 14, 0.6), "noise burst"),
        (Failure("step", 10, 14, -2.5), "step offset"),
        (Failure("step", 20, 30, 3), "step offset"),
        (Failure("step", 10, 14, 20), "out of range"),
        (Failure("air", 0, 4, 4), "out of the water"),
        (Failure("air", 12, 16, 3), "out of the water"),
    ],
)
def test_each_failure_is_found_and_named(failure, reason, strip):
    simulation = simulate(2, failures=[failure])
    (window,) = suggest(strip(simulation.drifter))
    assert window.reason == reason
    assert abs(window.start - simulation.failures[0].start) < 14 * HOUR
    assert abs(window.end - simulation.failures[0].end) < 14 * HOUR
    assert any(letter.isdigit() for letter in window.evidence)


def test_slow_drift_from_the_climatology():
    drifter = simulate(1, days=90).drifter
    days = (drifter.time - drifter.time[0]) / DAY
    sst = sstcore.Climatology().along(drifter) + 0.3 * np.sin(days) + np.maximum(days - 40, 0) / 10
    (window,) = suggest(replace(drifter, sst=sst.round(2)))
    assert (window.reason, window.end) == ("slow drift", drifter.time[-1])
    assert abs(window.start - drifter.time[0] - 40 * DAY) < 4 * DAY


def test_picked_up_by_a_ship():
    drifter = simulate(1).drifter
    aboard = np.maximum((drifter.time - drifter.time[-1]) / DAY + 2, 0)
    (window,) = suggest(replace(drifter, latitude=drifter.latitude + 4.5 * aboard))
    assert "ship" in window.evidence
    assert window.end == drifter.time[-1]


def test_neighbouring_failures_merge():
    failures = [Failure("noise", 8, 11, 1), Failure("stuck", 11.2, 15)]
    assert len(suggest(simulate(2, failures=failures).drifter)) == 1


@pytest.mark.parametrize("id", [id for id in sstcore.samples() if "failing" not in id])
def test_fronts_warming_freezing_coarseness_spikes_and_stale_fixes_are_no_failures(id):
    drifter = sstcore.samples()[id]
    rows = np.arange(len(drifter.sst))
    stale = np.where((rows > 100) & (rows < 400), 100, rows)
    assert suggest(drifter) == []
    assert (
        suggest(
            replace(drifter, latitude=drifter.latitude[stale], longitude=drifter.longitude[stale])
        )
        == []
    )


@pytest.mark.parametrize("count", range(12))
def test_very_short_records(count):
    drifter = simulate(1).drifter
    assert suggest(drifter.select(np.arange(len(drifter.sst)) < count)) == []


@needs_real_data
def test_the_model_labelled_stretches():
    shares = scoring.labelled_shares(scoring.suggested)
    assert shares.share[shares.label == "bad"].min() >= 0.9
    assert shares.share[shares.label == "good"].max() == 0


@needs_real_data
def test_false_alarms_and_injected_failures_on_edited_drifters():
    drifters = scoring.archive()
    assert scoring.false_per_year(scoring.suggested, scoring.edited()) <= 0.15
    for kind, sizes in scoring.SIZES.items():
        overlaps = scoring.overlaps(scoring.suggested, drifters, kind, sizes, seed=1)
        assert np.mean(overlaps > 0.7) >= 0.9, kind


def test_the_climatology_is_continuous_and_reaches_the_coast():
    usual = sstcore.Climatology()
    times = ["2020-12-31T23:59", "2021-01-01T00:01"]
    assert np.ptp(usual.at(times, [0, 0], [179.99, -179.99])) < 0.01
    assert np.ptp(usual.at(times, [-40, -40], [20.49, 20.51])) < 0.05
    assert 15 < usual.at("2021-08-15", 38.2, -76.0) < 29
    assert np.isnan(usual.at("2021-08-15", 45, 90))


@needs_real_data
def test_oi_sst_agrees_with_the_atlas():
    noaa = sstcore.Climatology(DRIFTERS / "climatology" / "sst.ltm.1971-2000_skos.nc")
    drifter = simulate(1, days=365, latitude=35, longitude=-150).drifter
    assert np.abs(noaa.along(drifter) - sstcore.Climatology().along(drifter)).mean() < 0.6


def test_a_sensor_that_keeps_dropping_to_its_floor():
    drifter = simulate(1).drifter
    rows = np.arange(len(drifter.sst))
    dropped = (rows >= 200) & (rows <= 260) & (rows % 3 == 2)
    (window,) = suggest(replace(drifter, sst=np.where(dropped, -2.0, drifter.sst)))
    assert window.reason == "stuck sensor"
    assert window.covers(drifter.time)[dropped].all()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("calm_tenths", []),
        ("five_stuck_runs", [(START + 7 * n * DAY, START + (7 * n + 2) * DAY) for n in range(5)]),
        ("moored_then_deck", [("2021-11-25T00", "2021-11-26T23")]),
        ("noise_before_gap", [("2021-11-15T02", "2021-11-15T22")]),
    ],
)
def test_the_detector_cases(name, expected):
    (drifter,) = sstcore.read(DATA / "cases" / "review" / f"{name}.csv").values()
    found = suggest(drifter)
    assert [(each.start, each.end) for each in found] == [
        tuple(map(np.datetime64, edges)) for edges in expected
    ]
    assert all(0.5 <= each.confidence < 1 for each in found)


@needs_real_data
def test_real_beachings_start_with_the_temperature_and_span_no_silence():
    fleet = sstcore.read(DRIFTERS / "metocean")
    start = suggest(fleet["300234068632980"])[0].start
    assert np.datetime64("2019-09-30T12") < start < np.datetime64("2019-09-30T19")
    moved = fleet["300234065546740"]
    assert suggest(moved)
    for window in suggest(moved):
        rows = window.covers(moved.time)
        assert np.diff(moved.time[rows]).max() <= 5 * DAY
        assert "Ashore" not in window.evidence or np.nanstd(moved.latitude[rows]) < 0.02


@pytest.mark.parametrize("seed", range(5))
def test_a_silence_before_a_brief_rough_patch_does_not_lengthen_it(seed):
    rng = np.random.default_rng(seed)
    sst = 20 + rng.normal(0, 0.01, 600)
    sst[300:400] += 0.2 * (-1) ** np.arange(100)
    steady = START + np.arange(600) * np.timedelta64(10, "m")
    # Its 17 hours pass for a front, wherever a day's silence falls before them.
    for resumed in range(295, 301):
        time = steady + np.where(np.arange(600) >= resumed, DAY, 0 * DAY)
        assert suggest(Drifter.from_arrays("patch", time, sst)) == []
