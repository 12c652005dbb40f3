"""The same simulated table as a frame, a dataset, Parquet, Zarr, MATLAB and a zip."""

import pickle
import sys
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import sstcore
from sstcore import InputError
from sstcore.reading import _untrusted, check_upload
from tests.reading.test_tables import CLEAN, IMEI, TIME, assert_clean, csv

DATENUM = ((TIME - pd.Timestamp("1970")) / pd.Timedelta("1D") + 719_529).to_numpy()
PLACE = {name: CLEAN[name].to_numpy() for name in ("lat", "lon")}
SST = CLEAN.sst.to_numpy()
FRAMES = {
    "plain": CLEAN,
    "indexed": CLEAN.set_index(["id", "time"]),
    "unnamed index": CLEAN.drop(columns="time").set_index(TIME),
    "zoned": CLEAN.assign(time=TIME.tz_localize("UTC").tz_convert("Asia/Tokyo")),
    "typed": CLEAN.astype({"sst": "float32", "id": "category", "lat": "Float64"}),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_frames_and_parquet(tmp_path, kind):
    assert_clean(sstcore.read(FRAMES[kind]))
    assert sstcore.read(FRAMES[kind])[IMEI].files == ()
    FRAMES[kind].to_parquet(tmp_path / "a.parquet")
    assert_clean(sstcore.read(tmp_path))


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    CLEAN.to_parquet(tmp_path / "a.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"pip install '\.\[parquet\]'"):
        sstcore.read(tmp_path)


def ragged():
    columns = {
        name: ("obs", np.r_[CLEAN[name], CLEAN[name][:7]]) for name in ("time", "sst", *PLACE)
    }
    dataset = xr.Dataset(columns | {"id": ("traj", [int(IMEI), 22]), "rowsize": ("traj", [120, 7])})
    dataset["sst"] = (dataset.sst + 273.15).assign_attrs(units="Kelvin")
    return dataset.set_coords(["id", "time"])


@pytest.mark.parametrize("form", ["memory", "zarr 2", "zarr 3", "lazy", "undecoded"])
@pytest.mark.filterwarnings("ignore:Consolidated")
def test_datasets_and_zarr(tmp_path, form):
    given = ragged()
    if form.startswith("zarr"):
        given.to_zarr(tmp_path / "gdp.zarr", zarr_format=int(form[-1]))
        given = tmp_path
    elif form != "memory":
        packed = {"sst": {"dtype": "i4", "scale_factor": 0.01, "_FillValue": -1}}
        given.to_netcdf(tmp_path / "a.nc", encoding=packed)
        given = xr.open_dataset(tmp_path / "a.nc", decode_cf=form == "lazy")
    fleet = pickle.loads(pickle.dumps(sstcore.read(given)))
    assert_clean({IMEI: fleet[IMEI]})
    assert_array_equal(fleet["22"].time, TIME[:7])


def test_a_plain_time_series_and_two_at_once():
    series = CLEAN.set_index("time").sst
    fleet = sstcore.read([series.to_xarray(), CLEAN])
    assert list(fleet) == ["dataset", IMEI]
    assert_allclose(fleet["dataset"].sst, SST)
    with pytest.raises(InputError, match="No temperature column"):
        sstcore.read(CLEAN.drop(columns="sst"))


def save_v73(path, variables):
    """As MATLAB lays them out: transposed, with cells as references."""

    def add(group, name, value):
        if isinstance(value, dict):
            group.create_group(name).attrs["MATLAB_class"] = np.bytes_("struct")
            for field, each in value.items():
                add(group[name], field, each)
            return
        kind = "char" if isinstance(value, str) else "cell" if value.dtype == object else "double"
        if kind == "cell":
            held = group.file.require_group("#refs#")
            for each in value:
                add(held, f"{len(held):03}", each)
            value = np.array([each.ref for each in held.values()][-len(value) :], h5py.ref_dtype)
        value = np.uint16([[ord(letter)] for letter in value]) if kind == "char" else value[None]
        group.create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_(kind)

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            add(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def cells(values):
    return np.array([values, values[:7]], object)


MATLAB = {
    "vectors": {"time": DATENUM, "sst": SST, "id": IMEI, "depths": np.arange(3.0)} | PLACE,
    "structure": {"buoy": {"id": IMEI, "t": DATENUM, "temp": SST} | PLACE},
    "jlab": {"betty": {"id": np.array([float(IMEI)]), "num": DATENUM, "t": SST} | PLACE},
    "jlab cells": {
        "drifters": {"id": np.array([float(IMEI), 22])}
        | {name: cells(each) for name, each in ({"num": DATENUM, "t": SST} | PLACE).items()}
    },
}


@pytest.mark.parametrize("save", [savemat, save_v73])
@pytest.mark.parametrize("kind", MATLAB)
def test_matlab(tmp_path, kind, save):
    save(tmp_path / "a.mat", MATLAB[kind])
    fleet = sstcore.read(tmp_path)
    assert_clean({IMEI: fleet[IMEI]})
    assert list(fleet) == ([IMEI, "22"] if kind == "jlab cells" else [IMEI])


def test_a_matlab_array_of_structures(tmp_path):
    kind = [(name, object) for name in ("time", "sst")]
    savemat(tmp_path / "a.mat", {"d": np.array([(DATENUM, SST), (DATENUM[:7], SST[:7])], kind)})
    assert {id: len(each.sst) for id, each in sstcore.read(tmp_path).items()} == {
        "a d(1)": 120,
        "a d(2)": 7,
    }


def test_a_zip_names_what_it_could_not_open_and_follows_a_change(tmp_path):
    for rows in (120, 50):
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            archive.writestr("one/buoy.csv", "\n".join(csv().splitlines()[: rows + 1]))
            archive.writestr("notes.txt", "nothing")
            archive.writestr("__MACOSX/one/._buoy.csv", b"\0\5")
        fleet = sstcore.read(tmp_path)
        assert_clean(fleet, rows)
        assert [each[:26] for each in fleet.reports[0].cautions] == ["notes.txt was not opened. "]


def test_an_upload_is_checked_inside_its_packing(tmp_path, monkeypatch):
    with h5py.File(tmp_path / "link.nc", "w") as file:
        file["sst"] = h5py.ExternalLink("other.nc", "sst")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(tmp_path / "link.nc", "link.nc")
    with pytest.raises(InputError, match="refers to other files"):
        check_upload(tmp_path / "a.zip")
    monkeypatch.setattr(_untrusted, "LARGEST_UNPACKED", 100_000)
    savemat(tmp_path / "a.mat", {"sst": np.zeros(50_000)}, do_compression=True)
    pd.DataFrame({"sst": np.zeros(50_000)}).to_parquet(tmp_path / "a.parquet")
    for name in ("a.mat", "a.parquet"):
        with pytest.raises(InputError, match="over the upload limit"):
            check_upload(tmp_path / name)
