"""Providers' quality flags, in their usual spellings."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sstcore
from sstcore import ReadOptions
from tests.reading.test_netcdf import CELSIUS, SST, build, rows
from tests.reading.test_tables import CLEAN, IMEI, TIME, csv

CODES = np.resize([1, 2, 3, 4, 1, 0, 9, 1], 120)
BAD = np.isin(CODES, (3, 4))


def read(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text)
    return sstcore.read(tmp_path / "a.csv", ReadOptions(**options))


@pytest.mark.parametrize(
    "name",
    [
        "sst_qc", "SST_QC", "QC_SST", "sst_quality_control", "sst_qc_agg", "sst_qartod_spike_test",
        "sst qc flag", "TEMP_QC", "QC", "qc_flag", "time_qc", "qartod_rollup_flag",
    ],
)  # fmt: skip
def test_codes_3_and_4_are_left_out(tmp_path, name):
    fleet = read(tmp_path, csv(**{name: CODES}))
    assert_array_equal(fleet[IMEI].time, TIME[~BAD])
    assert_array_equal(fleet[IMEI].flagged.sst, CLEAN.sst[BAD])
    assert "30 rows with a" in " ".join(fleet.reports[0].cautions)
    assert len(read(tmp_path, csv(**{name: CODES}), keep_flagged=True)[IMEI].sst) == 120


def test_flags_in_words(tmp_path):
    words = np.where(BAD, np.resize(["FAIL", "suspect", "Bad"], 120), "good")
    assert_array_equal(read(tmp_path, csv(sst_flag=words))[IMEI].time, TIME[~BAD])


@pytest.mark.parametrize("name", ["position_qc", "lat_qc", "LONGITUDE_quality_control"])
def test_a_bad_position_costs_only_the_position(tmp_path, name):
    drifter = read(tmp_path, csv(lat=np.where(BAD, 5, -40.25), **{name: CODES}))[IMEI]
    assert_array_equal(np.isnan(drifter.latitude), BAD)


@pytest.mark.parametrize("name", ["air_temp_qc", "salinity_qc", "wind_speed_qc_agg"])
def test_another_sensors_flag_is_not_the_temperatures(tmp_path, name):
    fleet = read(tmp_path, csv({"sst": "temp"}, **{name: CODES}))
    assert (len(fleet[IMEI].sst), fleet.reports[0].cautions) == (120, [])


@pytest.mark.parametrize(
    ("name", "codes"), [("location_quality", CODES), ("sst_flag", CODES), ("sst_qc", CODES * 32)]
)
def test_a_flag_that_is_not_understood_is_mentioned(tmp_path, name, codes):
    fleet = read(tmp_path, csv(**{name: codes}))
    assert len(fleet[IMEI].sst) == 120
    assert f"{name!r}" in fleet.reports[0].cautions[0]
    assert "not understood" in fleet.reports[0].cautions[0]


@pytest.mark.parametrize("stripped", [False, True])
def test_coriolis_flags_the_level_that_is_used(tmp_path, stripped):
    lines = [
        "PLATFORM,DATE (yyyy-mm-ddThh:mi:ssZ),LATITUDE,LONGITUDE,TEMP LEVEL0 (degree_Celsius),"
        "TEMP LEVEL1 (degree_Celsius),QC"
    ]
    cells = [("10,11", "011114"), ("12,13", "011141"), (",14", "011191"), (",15", "011194")]
    cells += [("16,", "041119"), ("17,", "014419")]
    for hour, (sst, qc) in enumerate(cells):
        lines.append(f"77,2021-03-01T0{hour}:00:00Z,1,2,{sst},{qc[stripped:]}")
    drifter = read(tmp_path, "\n".join(lines))["77"]
    assert drifter.sst.tolist() == [10, 14, 17]
    assert np.isnan(drifter.latitude).tolist() == [False, False, True]


LINKED = {"sst": ("obs", SST, CELSIUS | {"ancillary_variables": "status"})}
VARIABLES = {
    "argo": {"sst_QC": ("obs", np.array(list("114131"), "S1"))},
    "imos": {"sst_quality_control": ("obs", np.int8([1, 1, 4, 2, 3, 0]))},
    "time": {"time_qc": ("obs", np.int8([1, 1, 4, 2, 3, 0]))},
    "other codes": LINKED | {"status": ("obs", [4, 3, 0, 4, 1, 3], {
        "flag_values": [0, 1, 3, 4], "flag_meanings": "bad_data suspect not_bad good"})},
    "bits": LINKED | {"status": ("obs", [0, 2, 1, 2, 3, 0], {
        "flag_masks": [1, 2], "flag_meanings": "spike_test_failed interpolated"})},
    "seadatanet": LINKED | {"status": ("obs", np.int8([49, 49, 52, 49, 51, 49]), {
        "flag_values": [49, 51, 52], "flag_meanings": "good_value probably_bad_value bad_value"})},
}  # fmt: skip


@pytest.mark.parametrize("kind", VARIABLES)
def test_netcdf_flags(tmp_path, kind):
    path = build(tmp_path / "a.nc", rows() | VARIABLES[kind])
    assert_array_equal(sstcore.read(path)["a"].sst, SST[[0, 1, 3, 5]])
    assert_array_equal(sstcore.read(path, ReadOptions(keep_flagged=True))["a"].sst, SST)


def test_copernicus_flags_by_level_and_on_the_positions_own_axis(tmp_path):
    flags = np.int8([[1, 4]] * 5 + [[4, 1]])
    variables = rows() | {
        "sst": ("obs DEPTH", np.c_[SST, SST - 5], CELSIUS),
        "sst_QC": ("obs DEPTH", flags),
        "LATITUDE": ("LATITUDE", np.arange(6.0) / 100),
        "LONGITUDE": ("LONGITUDE", np.ones(6)),
        "POSITION_QC": ("POSITION", np.int8([1, 4, 1, 1, 1, 1])),
    }
    drifter = sstcore.read(build(tmp_path / "a.nc", variables))["a"]
    assert_array_equal(drifter.sst, SST[:5])
    assert np.isnan(drifter.latitude).tolist() == [False, True, False, False, False]
