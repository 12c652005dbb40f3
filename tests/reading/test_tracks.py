"""Positions and clocks that cannot be right, and those that only look so."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sstcore
from sstcore import ReadOptions
from sstcore.reading import same_drifter
from tests.reading.test_series import save

WEEKS_1024 = pd.Timedelta(weeks=1024)


def track(interval="1h", count=120, north=20.0, east=-40.0):
    steps = np.arange(count)
    time = pd.date_range("2022-05-01", periods=count, freq=interval)
    sst = np.round(20 + np.sin(steps / 4) / 3, 2)
    return pd.DataFrame(
        {
            "id": "77",
            "time": time,
            "sst": sst,
            "lat": north + steps / 200,
            "lon": east + steps / 200,
        }
    )


@pytest.mark.parametrize("interval", ["10min", "1h", "6h"])
@pytest.mark.parametrize("rows", [[0], [119], [30], [30, 31], [30, 32, 34], [5, 60, 61, 62]])
@pytest.mark.parametrize("fault", ["zero", "jump"])
def test_wrong_fixes_are_blanked_and_counted_and_their_temperatures_kept(interval, rows, fault):
    table = track(interval)
    table.loc[rows, ["lat", "lon"]] = [0, 0] if fault == "zero" else [24.3, -39.8]
    drifter = sstcore.read(table)["77"]
    assert np.flatnonzero(np.isnan(drifter.latitude)).tolist() == rows
    assert (sum(drifter.skipped.values()), drifter.cautions) == (len(rows), ())
    assert_array_equal(drifter.sst, table.sst)
    assert_allclose(sstcore.read(table, ReadOptions(keep_flagged=True))["77"].latitude, table.lat)


def test_a_wrong_fix_spoils_no_position_that_is_matched_by_time():
    table = track().assign(gps_time=lambda each: each.time - pd.Timedelta("30min"))
    table.loc[50, ["lat", "lon"]] = 0
    assert sstcore.read(table)["77"].latitude.min() >= 20


def test_a_crossing_of_zero_zero_and_a_voyage_survive():
    crossing = track(north=-0.25, east=-0.25).round({"lat": 2, "lon": 2})
    assert ((crossing.lat == 0) & (crossing.lon == 0)).any()
    voyage = track("6h")
    voyage["lat"] += np.interp(np.arange(120), [0, 6, 12, 120], [9, 0, 9, 9])
    for table in (crossing, voyage):
        drifter = sstcore.read(table)["77"]
        assert_allclose(drifter.latitude, table.lat)
        assert drifter.cautions == ()


def test_a_stretch_of_impossible_moves_and_a_lone_time_draw_cautions():
    away, late = track(), track()
    away.loc[40:60, "lat"] += 10
    late.loc[119, "time"] += pd.Timedelta(days=200)
    assert "too fast for a ship" in sstcore.read(away).reports[0].cautions[0]
    assert "1 reading far in time" in sstcore.read(late).reports[0].cautions[0]


@pytest.mark.parametrize("files", [["a.csv"], ["a.nc"], ["a.csv", "b.csv"]])
@pytest.mark.parametrize("fallen", [slice(70, None), slice(119, None), slice(70, 90)])
def test_a_clock_that_falls_back_is_mended(tmp_path, files, fallen):
    table = track().assign(battery=12.0)
    right = table.time.copy()
    table.loc[fallen, "time"] -= WEEKS_1024
    for name, rows in zip(
        files, np.array_split(np.arange(120), [70][: len(files) - 1]), strict=True
    ):
        save(table.iloc[rows], tmp_path / name)
    fleet = sstcore.read(tmp_path)
    assert list(fleet) == ["77"]
    assert_array_equal(fleet["77"].time, right)
    assert_array_equal(fleet["77"].sst, table.sst)
    assert_array_equal(fleet["77"].sensors.time, right)
    assert fleet["77"].cautions == ()
    assert "1,024 weeks" in fleet.reports[-1].cautions[-1]
    assert same_drifter(fleet, fleet | sstcore.Fleet(), "77")
    assert sstcore.read(tmp_path, ReadOptions(any_dates=True))["77"].time[0] < np.datetime64("2003")


def test_an_id_used_again_after_1024_weeks_is_no_rollover():
    elsewhere, mooring = track(), track().assign(lat=20.0, lon=-40.0)
    elsewhere.loc[70:, "time"] -= WEEKS_1024
    elsewhere.loc[70:, "lat"] = -30
    earlier = mooring.assign(time=mooring.time - WEEKS_1024, sst=mooring.sst - 0.5)
    for table in (elsewhere, pd.concat([earlier, mooring])):
        assert list(sstcore.read(table)) == ["77", "77 (2022)"]
