"""Simulated files built to each documented layout."""

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sstcore
from sstcore import InputError

IMEI = "300234067002060"
SECONDS = 1_600_000_000 + 3600.0 * np.arange(6)
SST = np.array([10.0, 10.5, 11, 20, 20.5, 46.15])
EPOCH = {"units": "seconds since 1970-01-01 00:00:00 UTC"}
CELSIUS = {"units": "degree_C"}


def build(path, variables, format="NETCDF4", **attributes):
    with netCDF4.Dataset(path, "w", format=format) as dataset:
        dataset.setncatts(attributes)
        for name, (dimensions, values, *described) in variables.items():
            values = np.asarray(values)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in dataset.dimensions:
                    dataset.createDimension(dimension, size)
            kind = str if values.dtype.kind == "U" else values.dtype
            variable = dataset.createVariable(name, kind, dimensions.split())
            variable[...] = values
            variable.setncatts(described[0] if described else {})
    return path


def characters(*ids):
    return np.array(ids, "S15").view("S1").reshape(len(ids), 15)


def rows(order=slice(None)):
    return {"time": ("obs", SECONDS[order], EPOCH), "sst": ("obs", SST[order], CELSIUS)}


MIXED = [0, 3, 1, 4, 2, 5]
FLEETS = {
    "contiguous": rows() | {"id": ("traj", [int(IMEI), 2]), "rowsize": ("traj", [3, 3])},
    "indexed": rows(MIXED) | {
        "name": ("traj", [IMEI, "2"], {"cf_role": "trajectory_id"}),
        "whose": ("obs", [0, 1] * 3, {"instance_dimension": "traj"}),
    },
    "flat": rows(MIXED) | {"platform_code": ("obs chars", characters(*[IMEI, "2"] * 3))},
    "two-dimensional": {
        "ID": ("traj chars", characters(IMEI, "2")),
        "time": ("traj obs", np.c_[SECONDS.reshape(2, 3), [-1e34, np.nan]], EPOCH),
        "sst": ("traj obs", np.c_[SST.reshape(2, 3), [5, -1e34]] + 273.15, {"units": "K"}),
    },
}  # fmt: skip


@pytest.mark.parametrize("layout", FLEETS)
def test_many_drifters(tmp_path, layout):
    fleet = sstcore.read(build(tmp_path / "fleet.nc", FLEETS[layout]))
    assert list(fleet) == [IMEI, "2"]
    assert_allclose(np.r_[fleet[IMEI].sst, fleet["2"].sst], SST)
    assert_array_equal(fleet["2"].time, SECONDS[3:].astype("M8[s]"))


def test_copernicus_uses_the_shallowest_level_with_data(tmp_path):
    levels = np.c_[np.full(6, 99999.0), SST, SST - 5]
    levels[2, 1] = 99999
    variables = {
        "TIME": ("TIME", 26_000 + np.arange(6) / 24, {"units": "days since 1950-01-01T00:00:00Z"}),
        "LATITUDE": ("LATITUDE", np.arange(6.0)),
        "LONGITUDE": ("LONGITUDE", np.arange(6.0) + 200),
        "DEPH": ("TIME DEPTH", np.tile([0, 0.5, 15], (6, 1))),
        "TEMP": ("TIME DEPTH", levels, {"units": "degrees_C"}),
        "TEMP_QC": ("TIME DEPTH", np.ones((6, 3), "i1")),
        "DRYT": ("TIME DEPTH", levels + 1, {"units": "degrees_C"}),
    }
    drifter = sstcore.read(build(tmp_path / "GL_TS_DB.nc", variables, platform_code="44601"))[
        "44601"
    ]
    assert_allclose(drifter.sst, np.delete(SST, 2))
    assert drifter.longitude.tolist() == [-160, -159, -157, -156, -155]


def test_gdp_hourly_is_known_as_fitted_despite_its_odd_attributes(tmp_path):
    def kelvin(values):
        odd = {"units": "Kelvin", "missing_value": "-1.e+34f", "valid_min": "-1.e+34f"}
        return "traj obs", np.float32([[*values[:5], -1e34]]), odd

    variables = {
        "ID": ("traj chars", characters(IMEI)),
        "deploy_date": ("traj", SECONDS[:1], EPOCH),
        "drogue_lost_date": ("traj", SECONDS[2:3], EPOCH),
        "deploy_lat": ("traj", [5.0]),
        "time": ("traj obs", [SECONDS], EPOCH | {"valid_min": -90.0, "valid_max": 90.0}),
        "latitude": ("traj obs", [np.arange(6.0)]),
        "longitude": ("traj obs", [np.arange(6.0)]),
        "sst": kelvin(SST + 273.15),
        "sst1": kelvin(SST + 273),
        "sst2": kelvin([0.15] * 6),
        "err_sst": kelvin([0.02] * 6),
        "flg_sst": ("traj obs", [[5, 5, 4, 5, 5, -999999]]),
    }
    fleet = sstcore.read(build(tmp_path / "drifter.nc", variables))
    drifter = fleet[IMEI]
    assert "already fitted" in " ".join(fleet.reports[0].assumed)
    assert_allclose(drifter.sst, SST[:5])
    assert_allclose(drifter.published.sst2[:5], 0.15)
    assert_allclose(drifter.published.err_sst[:5], 0.02)
    assert drifter.published.flg_sst.values.tolist() == [5, 5, 4, 5, 5, 0]
    assert (drifter.drogue_lost, drifter.latitude[1]) == (drifter.time[2], 1)


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize(("kept", "cause"), [(0, "empty"), (50, "cut"), (None, "cut")])
def test_an_empty_or_truncated_file(tmp_path, format, kept, cause):
    path = build(tmp_path / "a.nc", rows(), format)
    assert len(sstcore.read(path)["a"].sst) == 6
    content = path.read_bytes()
    last_value = max(content.find(SST[-1:].astype(order).tobytes()) for order in ("<f8", ">f8"))
    path.write_bytes(content[: last_value if kept is None else kept])
    with pytest.raises(InputError, match=cause):
        sstcore.read(path)


def test_text_named_nc(tmp_path):
    (tmp_path / "a.nc").write_text("<html>Not found</html>")
    with pytest.raises(InputError, match="is not NetCDF"):
        sstcore.read(tmp_path)


def test_a_file_that_changes_after_listing_is_not_misread(tmp_path):
    fleet = sstcore.read(build(tmp_path / "a.nc", FLEETS["contiguous"]))
    build(tmp_path / "a.nc", rows())
    with pytest.raises(InputError, match="has changed"):
        fleet["2"]


@pytest.mark.parametrize(
    ("values", "described"),
    [
        ((SECONDS - 1.6e9) * 1000, {"units": "ms since 2020-09-13 12:26:40"}),
        (SECONDS, EPOCH | {"calendar": "utc"}),
        (SECONDS / 86_400 + 2_440_587.5, {"units": "True Julian Day"}),
        (SECONDS / 86_400 + 40_587, {"units": "Modified Julian Date"}),
        (SECONDS + 7200, {"units": "seconds since 1970-01-01 00:00:00 +02:00"}),
    ],
)
def test_kinds_of_time(tmp_path, values, described):
    path = build(tmp_path / "a.nc", rows() | {"time": ("obs", values, described)})
    assert_array_equal(sstcore.read(path)["a"].time, SECONDS.astype("M8[s]"))


def test_unsigned_values_in_a_signed_type(tmp_path):
    packed = np.uint16([10_000, 32_769, 35_000, 65_535, 20_000, 20_000]).view("i2")
    described = CELSIUS | {"_Unsigned": "true", "missing_value": np.int16(-1)}
    path = build(tmp_path / "a.nc", rows() | {"sst": ("obs", packed, described)})
    with netCDF4.Dataset(path, "a") as dataset:
        dataset["sst"].setncatts({"scale_factor": 0.001, "valid_range": np.int16([0, -2])})
    assert_allclose(sstcore.read(path)["a"].sst, [10, 32.769, 35, 20, 20])


@pytest.mark.parametrize("dimension", ["obs", "fixes"])
def test_positions_on_their_own_clock(tmp_path, dimension):
    variables = rows() | {
        "gps_time": (dimension, SECONDS - 1800, EPOCH),
        "lat": (dimension, np.arange(6.0) / 10),
        "lon": (dimension, np.ones(6)),
    }
    drifter = sstcore.read(build(tmp_path / "a.nc", variables))["a"]
    assert_allclose(drifter.latitude, [0.05, 0.15, 0.25, 0.35, 0.45, 0.5])
