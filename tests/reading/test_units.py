"""The unit is judged from the readings that vary, and a doubt is never settled silently."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr
from numpy.testing import assert_allclose

import sstcore
from sstcore import InputError
from sstcore.reading.netcdf import _units, _variables
from sstcore.reading.tables import _table

HOURS = 600
TIME = pd.date_range("2024-03-01", periods=HOURS, freq="h")
FROM_CELSIUS = {"C": lambda c: c, "K": lambda c: c + 273.15, "F": lambda c: c * 1.8 + 32}
TO_CELSIUS = {"C": lambda c: c, "K": lambda k: k - 273.15, "F": lambda f: (f - 32) / 1.8}


def sea(random, mean=20.0):
    return mean + np.sin(np.arange(HOURS) / 40) + random.normal(0, 0.03, HOURS)


def stuck_record(seed, unit):
    """A sea in this unit, of which 55 to 95% is replaced by one value that may flicker."""
    random = np.random.default_rng(seed)
    values = FROM_CELSIUS[unit](sea(random, random.uniform(5, 30))).round(2)
    length = int(HOURS * random.uniform(0.55, 0.95))
    start = random.integers(HOURS - length)
    flicker = random.choice([-0.1, 0.01, 0.16], length) * (random.random(length) < seed % 2 * 0.05)
    level = random.choice([-127, -5, 23, 32, 39.5, 50, 85, 255, 327.67, 655.35])
    values[start : start + length] = (level + flicker).round(2)
    return values


def read(values, heading="sst", **columns):
    table = pd.DataFrame({"id": 7, "time": TIME, heading: values, **columns})
    return sstcore.read(table)


@pytest.mark.parametrize("seed", range(24))
def test_a_stuck_value_never_decides_the_unit(seed):
    for unit, heading in [("C", "sst"), ("K", "sst"), *((u, f"sst ({u})") for u in "CKF")]:
        values = stuck_record(seed, unit)
        kept = values[values > 0] if unit == "K" else values
        assert_allclose(read(values, heading)["7"].sst, TO_CELSIUS[unit](kept), atol=1e-6)
    with pytest.raises(InputError, match="may be Fahrenheit"):
        read(stuck_record(seed, "F"))
    with pytest.raises(InputError, match="labelled 'C'"):
        read(stuck_record(seed, "K"), "sst (C)")


def test_setting_a_stuck_value_aside_is_a_caution():
    values = np.where(np.arange(HOURS) < 200, sea(np.random.default_rng(0)), 39.5)
    assert "39.5 are taken for a stuck sensor's" in read(values).reports[0].cautions[0]


@pytest.mark.parametrize("step", [0.1, 0.5, 1])
def test_a_calm_sea_in_coarse_steps_varies(step):
    calm = step * np.rint(0.8 * np.sin(np.arange(HOURS) / 15))
    live = np.arange(HOURS) < 250
    assert read(np.where(live, 20 + calm, 39.5))["7"].sst.max() == 39.5
    with pytest.raises(InputError, match="Fahrenheit"):
        read(np.where(live, 68 + calm, 23))


def test_what_does_not_vary_and_is_ambiguous_is_asked():
    random = np.random.default_rng(0)
    hour = np.arange(HOURS)
    glitches = np.where(hour % 20 == 0, random.uniform(1, 30, HOURS), 68)
    two_levels = np.where(hour < 250, 68, 23)
    for values in (np.full(HOURS, 39.5), glitches, two_levels):
        with pytest.raises(InputError, match="--units"):
            read(values)
    assert_allclose(read(np.full(HOURS, 20.0))["7"].sst, 20)


def test_freezing_point_in_fahrenheit_is_not_a_stuck_sensor():
    on_the_ice = sea(np.random.default_rng(0), 5)
    with pytest.raises(InputError, match="Fahrenheit"):
        read(np.where(np.arange(HOURS) < 200, on_the_ice, 28.8), lat=80.0, lon=10.0)


def save_buoys(buoys, path):
    tables = [
        pd.DataFrame({"id": id, "time": TIME, "sst": values}) for id, values in enumerate(buoys, 1)
    ]
    if path.name == "interleaved.csv":
        pd.concat(tables).sort_values("time", kind="stable").to_csv(path, index=False)
    elif path.name == "in-turn.csv":
        pd.concat(tables).to_csv(path, index=False)
    elif path.name == "rows.nc":
        pd.concat(tables, ignore_index=True).to_xarray().to_netcdf(path)
    elif path.name == "trajectories.nc":
        variables = {"sst": (("traj", "time"), np.array(buoys)), "id": ("traj", [1, 2, 3])}
        xr.Dataset(variables, {"time": TIME}).to_netcdf(path)
    elif path.suffix == ".xlsx":
        with pd.ExcelWriter(path) as workbook:
            for number, table in enumerate(tables):
                table.to_excel(workbook, sheet_name=str(number), index=False)
    else:
        datenum = 739_312 + np.arange(HOURS) / 24
        structures = {
            f"buoy{id}": {"id": id, "time": datenum, "sst": values}
            for id, values in enumerate(buoys, 1)
        }
        scipy.io.savemat(path, structures)
    return path


@pytest.mark.parametrize(
    "name", ["interleaved.csv", "in-turn.csv", "rows.nc", "trajectories.nc", "a.mat", "a.xlsx"]
)
def test_a_file_that_starts_stuck_is_judged_by_the_rest(tmp_path, monkeypatch, name):
    monkeypatch.setattr(_table, "CHUNK_ROWS", 400)
    monkeypatch.setattr(_variables, "_SAMPLE_ROWS", 400)
    monkeypatch.setattr(_units, "_SAMPLE_ROWS", 400)
    live = sea(np.random.default_rng(0)).round(2)
    for unit in "CK":
        buoys = [np.full(HOURS, 39.5), np.full(HOURS, 23.0), FROM_CELSIUS[unit](live)]
        (tmp_path / unit).mkdir()
        fleet = sstcore.read(save_buoys(buoys, tmp_path / unit / name))
        assert list(fleet) == ["1", "2", "3"]
        assert_allclose(fleet["1"].sst, TO_CELSIUS[unit](39.5))
        assert_allclose(fleet["3"].sst, live)
    buoys = [np.full(HOURS, 23.0), np.full(HOURS, 23.0), FROM_CELSIUS["F"](live)]
    with pytest.raises(InputError, match="Fahrenheit"):
        sstcore.read(save_buoys(buoys, tmp_path / name))
