"""Every column is accounted for, rivals lose for a reason, and each guess can be overruled."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import sstcore
from sstcore import InputError, ReadOptions
from tests.reading.test_series import ONE, save
from tests.reading.test_tables import CLEAN, IMEI, TIME

FORMATS = pytest.mark.parametrize("name", ["a.csv", "a.nc"])
BAD = np.arange(120) % 10 == 3
HOURS = pd.Timedelta(hours=1)


@pytest.fixture
def read(tmp_path):
    return lambda table, name="a.csv", **options: sstcore.read(
        save(table, tmp_path / name), ReadOptions(**options)
    )


def said(fleet):
    return " ".join(fleet.reports[0].cautions)


def role(fleet, column):
    return next(row[1:] for row in fleet.reports[0].roles if row.column == column)


@FORMATS
@pytest.mark.parametrize("rival", ["sst_satellite", "analysed_sst", "sst_l4", "sst_ostia"])
def test_the_buoys_temperature_beats_a_satellites(read, name, rival):
    fleet = read(ONE.rename(columns={"sst": "temp"}).assign(**{rival: ONE.sst - 0.5}), name)
    assert_allclose(fleet["a"].sst, ONE.sst)
    assert role(fleet, rival)[0] == "unused"
    assert said(fleet) == ""
    assert rival in said(read(ONE.rename(columns={"sst": rival}), name))


@FORMATS
def test_a_rival_temperature_loses_for_a_reason_or_is_asked_about(read, name):
    assert said(read(ONE.assign(temperature=ONE.sst + 0.01, temp_10m=ONE.sst - 1), name)) == ""
    assert "'temperature' could be too" in said(read(ONE.assign(temperature=ONE.sst + 1), name))
    with pytest.raises(InputError, match="'sst', 'buoy_temp'"):
        read(ONE.assign(buoy_temp=ONE.sst + 1), name)
    chosen = read(ONE.assign(buoy_temp=ONE.sst + 1), name, sst_column="buoy_temp")
    assert_allclose(chosen["a"].sst, ONE.sst + 1)


@FORMATS
def test_rival_positions(read, name):
    moving = ONE.assign(lat=np.linspace(-40, -39, 120))
    assert said(read(moving.assign(lat_first=-40.0, lat_gps=moving.lat + 0.001), name)) == ""
    assert "'lat_b' could be too" in said(read(moving.assign(lat_b=moving.lat + 1), name))


@FORMATS
@pytest.mark.parametrize(
    "other", [TIME + 5 * HOURS, TIME.floor("D") + 9 * HOURS, TIME - 48 * HOURS]
)
def test_times_that_contradict_each_other_are_a_question(read, name, other):
    table = ONE.assign(zeitpunkt=other)
    if name == "a.nc" and other[0] - TIME[0] == 5 * HOURS:
        # CF times are UTC, so the other is the local one.
        assert role(read(table, name), "zeitpunkt")[1] == "'time' in another zone"
        return
    with pytest.raises(InputError, match="'zeitpunkt' contradict"):
        read(table, name)
    assert_array_equal(read(table, name, time_column="zeitpunkt")["a"].time, other)
    assert said(read(ONE.assign(received=other), name)) == ""


def test_a_day_of_the_year_that_the_day_contradicts_is_a_question(read):
    parts = {"year": 2021, "mes": 3, "day": TIME.day, "doy": TIME.day_of_year - 1, "hr": TIME.hour}
    with pytest.raises(InputError, match=r"'doy'.*'day' contradict"):
        read(ONE.drop(columns="time").assign(**parts))


@FORMATS
@pytest.mark.parametrize(("good", "bad"), [(0, 1), (1, 0), (1, 4), ("G", "X"), (0, 16)])
@pytest.mark.parametrize("column", ["sst_qc", "zustand"])
def test_a_flag_is_heeded_or_named_and_can_be_chosen(read, name, column, good, bad):
    table = ONE.assign(**{column: np.where(BAD, bad, good)})
    fleet = read(table, name)
    if (column, bad) == ("sst_qc", 4):
        assert len(fleet["a"].sst) == 108
    else:
        assert len(fleet["a"].sst) == 120
        assert f"--flag-column '{column}'" in said(fleet)
        assert "bad: " not in " ".join(fleet.reports[0].describe())
        with pytest.raises(InputError, match="Which codes"):
            read(table.rename(columns={column: "x"}), name, flag_column="x")
    chosen = read(table, name, flag_column=column, bad_flags=str(bad))
    assert_array_equal(chosen["a"].time, TIME[~BAD])
    ignored = read(table, name, flag_column="none")
    assert (len(ignored["a"].sst), said(ignored)) == (120, "")


@FORMATS
def test_quality_levels_and_words(read, name):
    for column, codes in {
        "quality_level": np.where(BAD, np.resize([0, 1, 2, 3], 120), np.resize([4, 5, 5], 120)),
        "sst_flag": np.where(BAD, "suspect", "good"),
    }.items():
        assert_array_equal(read(ONE.assign(**{column: codes}), name)["a"].time, TIME[~BAD])


def test_declared_meanings_count_under_any_name():
    meanings = {"flag_values": "G B", "flag_meanings": "good bad"}
    dataset = ONE.to_xarray().assign(zustand=("index", np.where(BAD, "B", "G"), meanings))
    assert_array_equal(sstcore.read(dataset)["dataset"].time, TIME[~BAD])


def test_a_mistyped_bad_flag_is_pointed_out(read):
    assert "None of the bad flags" in said(read(ONE.assign(sst_qc=BAD * 1), bad_flags="l"))


@FORMATS
def test_depth_can_be_a_pressure_or_chosen_or_none(read, name):
    def levels(column):
        return pd.concat(
            [ONE.assign(**{column: 0.5}), ONE.assign(sst=ONE.sst - 0.1, **{column: 5})]
        )

    assert_allclose(read(levels("pressure_dbar"), name)["a"].sst, ONE.sst)
    assert_allclose(read(levels("tiefe"), name, depth_column="tiefe")["a"].sst, ONE.sst)
    assert len(read(levels("depth"), name, depth_column="none")["a"].sst) == 240


@pytest.mark.parametrize("seed", range(5))
def test_one_sensors_wandering_depth_costs_no_row(read, seed):
    rng = np.random.default_rng(seed)
    table = pd.concat([ONE, ONE[::15]])
    for depth in (
        rng.normal(0.3, 0.05, 128).round(2),
        rng.integers(0, 3, 128),
        rng.uniform(0, 4, 128),
    ):
        assert len(read(table.assign(depth=depth))["a"].sst) == 128


@FORMATS
def test_a_split_can_be_chosen_or_refused(read, name):
    near = ONE.assign(time=TIME + HOURS / 3, lat=ONE.lat + 0.03, sst=ONE.sst + 0.15, which=2)
    both = pd.concat([ONE.assign(which=1), near])
    assert list(read(both, name)) == ["1", "2"]
    assert list(read(both.assign(id=77), name)) == ["77 (1)", "77 (2)"]
    assert list(read(both, name, split_column="none")) == ["a"]
    with_a_blank = both.assign(which=["", *"A" * 119, *"B" * 120])
    assert {"A", "B"} <= set(read(with_a_blank, name))
    legs = ONE.assign(leg=np.repeat(["out", "back"], 60))
    assert list(read(legs, name, split_column="leg")) == ["out", "back"]


@pytest.mark.parametrize("label", ["held", "bands", "satellite"])
def test_columns_that_only_seem_to_part_one_buoy(read, label):
    rng = np.random.default_rng(0)
    sst = np.round(ONE.sst / 5 + rng.normal(0, 0.1, 120), 2)
    table = ONE.assign(sst=sst, lat=np.arange(120) // 3 * 0.05 - 40)
    labels = {
        "held": np.arange(120) % 3,
        "bands": np.rint(sst * 10),
        "satellite": rng.choice(list("ABC"), 120),
    }
    assert list(read(table.assign(x=labels[label]))) == ["a"]


def test_names_beside_numbered_trajectories_are_their_ids(tmp_path):
    dataset = xr.Dataset(
        {
            "sst": (("trajectory", "time"), [ONE.sst, ONE.sst + 1]),
            "drifter_names": ("trajectory", ["Ada", "Bo"]),
        },
        {"trajectory": ("trajectory", [0, 1], {"cf_role": "trajectory_id"}), "time": TIME},
    )
    dataset.to_netcdf(tmp_path / "a.nc")
    for given in (tmp_path / "a.nc", dataset.to_dataframe()):
        assert_allclose(sstcore.read(given)["Bo"].sst, ONE.sst + 1)


def test_a_group_for_each_drifter(tmp_path):
    xr.DataTree.from_dict(
        {
            name: ONE.assign(sst=ONE.sst + at).set_index("time").to_xarray()
            for at, name in enumerate("xy")
        }
    ).to_netcdf(tmp_path / "a.nc")
    assert_allclose(sstcore.read(tmp_path)["a y"].sst, ONE.sst + 1)


def test_groups_that_repeat_a_name(tmp_path):
    def group(**variables):
        return xr.Dataset({name: ("row", np.asarray(each)) for name, each in variables.items()})

    xr.DataTree.from_dict(
        {"MetaData": group(dateTime=TIME), "ObsValue": group(seaSurfaceTemperature=ONE.sst),
         "ObsError": group(seaSurfaceTemperature=ONE.sst * 0 + 0.2)}
    ).to_netcdf(tmp_path / "a.nc")  # fmt: skip
    assert_allclose(sstcore.read(tmp_path)["a"].sst, ONE.sst)


def test_clouddrifts_raw_layout():
    hours = np.arange(120) * 67 / 60
    rows = {
        "sensor_datetime": TIME,
        "position_datetime": TIME - HOURS,
        "sst": ONE.sst,
        "qualityIndex": np.ones(120),
    }
    rows |= {"latitude": (hours - 1) / 100 + 5, "longitude": np.full(120, 350.0)}
    off = np.array(["2021-03-11", "NaT", "1970-01-01"], "M8[ns]")
    each = {"id": [11, 22, 33], "rowsize": [120] * 3, "drogue_off_date": off, "start_date": off}
    fleet = sstcore.read(
        xr.Dataset(
            {name: ("obs", np.tile(values, 3)) for name, values in rows.items()}
            | {name: ("traj", values) for name, values in each.items()}
        )
    )
    assert_array_equal(fleet["22"].time, TIME)
    assert_allclose(fleet["22"].latitude[:-1], hours[:-1] / 100 + 5)
    drogues = [(drifter.drogue_known, drifter.drogue_lost) for drifter in fleet.values()]
    assert drogues == [(True, off[0]), (True, None), (False, None)]


@pytest.mark.parametrize(
    ("cell", "known"), [("0", False), ("1970-01-01T00:00:00Z", False), ("", True)]
)
def test_a_tables_drogue_date(read, cell, known):
    assert read(ONE.assign(drogue_lost_date=cell))["a"].drogue_known == known


def test_json_in_a_folder_is_read_and_metadata_is_not(tmp_path):
    table = CLEAN.assign(id=int(IMEI))
    table[:60].to_json(tmp_path / "a.json", orient="records", date_format="iso")
    table[60:].to_json(tmp_path / "b.json", orient="records", date_format="iso", lines=True)
    (tmp_path / "about.json").write_text(json.dumps({"title": "Temperatures"}))
    fleet = sstcore.read(tmp_path)
    assert_array_equal(fleet[IMEI].time, TIME)
    assert len(fleet.reports) == 2
    with pytest.raises(InputError, match="JSON, but holds no list"):
        sstcore.read(tmp_path / "about.json")


def test_a_row_per_variable_with_units_and_other_sensors(read):
    rows = ONE.drop(columns="sst")
    table = pd.concat(
        [rows.assign(parameter="battery", unit="V", value=12.5)] * 3
        + [rows.assign(parameter="water temperature", unit="degF", value=ONE.sst * 1.8 + 32)]
    )
    drifter = read(table)["a"]
    assert_allclose(drifter.sst, ONE.sst)
    assert drifter.sensors.battery.max() == 12.5
