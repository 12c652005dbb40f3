from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sstcore
from tests.paths import DRIFTERS, SHARED, needs_real_data

pytestmark = needs_real_data
EXPECTED = pd.read_csv(DRIFTERS / "expected.csv", dtype={"id": str}) if DRIFTERS.is_dir() else None
SIX_HOURLY = DRIFTERS / "gdp-6-hourly" / "buoydata_1_5000_test.dat"


@cache
def whole_folder():
    return sstcore.read(DRIFTERS)


@pytest.mark.parametrize("file", [None] if EXPECTED is None else EXPECTED.file.unique())
def test_matches_the_expected_readings(file):
    fleet, lines = (
        sstcore.read(DRIFTERS / file, sstcore.ReadOptions(keep_flagged=True)),
        EXPECTED[EXPECTED.file == file],
    )
    assert sorted(fleet) == sorted(lines.id)
    for line in lines.itertuples():
        drifter = fleet[line.id]
        assert len(drifter.sst) == line.count
        assert drifter.time[[0, -1]].astype("datetime64[s]").astype(str).tolist() == [
            line.first,
            line.last,
        ]
        assert drifter.sst.mean() == pytest.approx(line.mean_sst, abs=5.1e-5)
        medians = [pd.Series(degrees).median() for degrees in (drifter.latitude, drifter.longitude)]
        expected = [line.median_latitude, line.median_longitude]
        assert medians == pytest.approx(expected, abs=5.1e-3, nan_ok=True)


def test_a_file_with_no_temperature_says_so():
    with pytest.raises(sstcore.InputError, match="No temperature column"):
        sstcore.read(DRIFTERS / "coriolis" / "drifting-buoys-4402657.csv")


def test_a_folder_reports_its_bad_files_and_opens_the_rest():
    fleet = whole_folder()
    errors = {report.path.name: report.error for report in fleet.reports if report.error}
    assert "grid" in errors.pop("sst.ltm.1971-2000_skos.nc")
    assert set(errors) == {
        "drifting-buoys-4402657.csv",
        "expected.csv",
        "failures.csv",
        "sources.csv",
    }
    assert set(EXPECTED.id) <= set(fleet)


def test_real_files_draw_cautions_only_for_their_flags():
    folders = (DRIFTERS, SHARED / "more-real-data", SHARED / "shelf-drifters")
    reports = [each for each in sstcore.read(folders).reports if not each.error]
    cautions = [sentence for report in reports for sentence in report.cautions]
    assert cautions
    expected = ("Left out: ", "The flag 'location_quality'")
    assert [each for each in cautions if not each.startswith(expected)] == []


def test_real_buoys_are_told_apart_under_a_column_of_any_name(tmp_path):
    path = DRIFTERS / "metocean" / "all_assets_637272425998242740.csv"
    table = pd.read_csv(path, dtype=str).query("`Asset Id` != 'Asset Id'")
    table = table.drop(columns="Asset Name").rename(columns={"Asset Id": "Kennung"})
    table.to_csv(tmp_path / "a.csv", index=False)
    assert sorted(sstcore.read(tmp_path)) == sorted(sstcore.read(path))


def test_a_kriged_product_is_not_joined_to_the_raw_reports():
    fleet = whole_folder()
    assert (len(fleet["35927"].sst), len(fleet["35927 (6-hourly)"].sst)) == (1129, 240)


def test_a_directory_file_supplies_drogue_loss():
    fleet = sstcore.read([SIX_HOURLY, DRIFTERS / "gdp-metadata"])
    assert fleet["7702986"].drogue_lost == np.datetime64("1988-08-26")
    assert not sstcore.read(SIX_HOURLY)["7702986"].drogue_known


def test_providers_flags_are_heeded():
    fleet = sstcore.read(DRIFTERS / "coriolis")
    craid = fleet["1010001"]
    assert (len(craid.sst), craid.flagged.sizes["time"]) == (1881 - 22, 22)
    assert craid.time[0] > np.datetime64("1979-12-17")
    assert set(craid.sensors) == {"battery", "submergence"}
    assert np.isnan(fleet["4402663"].latitude).sum() == 27 == sum(fleet["4402663"].skipped.values())


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("avhrr-only-v2.20180410.nc", "2018-04-10"),
        ("20181231090000-JPL-L4_GHRSST-MUR25.nc", "2018-12-31"),
    ],
)
def test_real_grids(name, day):
    path = SHARED / "more-real-data" / name
    # Open water on both seams, the Sahara, and the pack ice.
    north, east = np.array([[30.3, -40.2], [-20.1, 179.95], [-45.2, 0.03], [23, 10], [87, 30]]).T
    found = sstcore.DailyGrids(path).collocate([f"{day} 15:00"] * 5, north, east)
    grid = xr.load_dataset(path).squeeze()
    grid = xr.concat(
        [grid.assign_coords(lon=grid.lon + turn) for turn in (-360, 0, 360)], "lon", data_vars="all"
    )
    expected = grid.interp(lat=xr.DataArray(north[:3]), lon=xr.DataArray(east[:3]))
    sst, error = (
        (expected.sst, expected.err)
        if "err" in grid
        else (expected.analysed_sst - 273.15, expected.analysis_error)
    )
    assert found.sst.values == pytest.approx([*sst.values, np.nan, np.nan], abs=1e-3, nan_ok=True)
    assert found.err_sst.values[:3] == pytest.approx(error.values, abs=1e-3)
