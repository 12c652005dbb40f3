from dataclasses import replace

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import sstcore
from sstcore import InputError
from sstcore.writing._csv import CsvWriter
from tests.paths import DATA

SIMULATED = sstcore.simulate(7, days=12, longitude=-179.9, gaps=[(4, 9)]).drifter
DRIFTER = replace(SIMULATED, id="=1+2,<b>é")
RESULT = sstcore.fit(DRIFTER.time, DRIFTER.sst)
NEW_COLUMNS = [
    "drogue_status", "drogue_lost_date", "WMO", "program", "typebuoy", "sensor_depth",
    "provider_license", "provider_credit", "provider_institution", "methods", "run",
]  # fmt: skip


def test_hourly_netcdf_is_in_kelvin_and_rounded_as_the_gdps(tmp_path):
    sstcore.write(tmp_path / "out.nc", DRIFTER, RESULT)
    with xr.open_dataset(tmp_path / "out.nc") as file:
        hourly = RESULT.hourly
        assert (file.ID.item(), file.rowsize.item()) == (DRIFTER.id, hourly.sizes["time"])
        assert_allclose(file.sst1, hourly.sst1.round(3) + 273.15, atol=1e-9)
        assert_allclose(file.sst2, hourly.sst2.round(3), atol=1e-9)
        assert_allclose(file.err_sst, np.ceil(hourly.err_sst * 1000) / 1000, atol=1e-9)
        assert file.flg_sst2.dtype == np.int8
        assert np.abs(file.longitude).min() > 178
        assert file.longitude.min() < 0 < file.longitude.max()
        assert (file.order, file.attrs["resolution"]) == (1, 0.05)


@pytest.mark.parametrize("name", ["out.nc", "out.csv"])
def test_every_file_reads_back(tmp_path, name):
    sstcore.write(tmp_path / name, DRIFTER, RESULT)
    published = sstcore.read(tmp_path / name)[DRIFTER.id].published
    assert_array_equal(published.time, RESULT.hourly.time)
    for variable in published:
        assert_allclose(published[variable], RESULT.hourly[variable], atol=1e-3)
    sstcore.write(tmp_path / name, DRIFTER, RESULT, level=2)
    again = sstcore.read(tmp_path / name)[DRIFTER.id]
    assert_array_equal(again.time, DRIFTER.time)
    assert_allclose(again.sst, DRIFTER.sst, atol=1e-9)


@pytest.mark.parametrize("name", ["hourly.nc", "hourly.csv"])
def test_products_of_format_1_still_open(name):
    published = sstcore.read(DATA / "format-1" / f"simulated-{name}")["simulated-7"].published
    assert_allclose(published.sst, RESULT.hourly.sst, atol=1e-3)


@pytest.mark.parametrize("options", [{}, {"level": 2}, {"daily": True}, {"layout": "2d"}])
def test_ids_that_are_only_0_and_1_read_back_as_they_are(tmp_path, options):
    drifters = [
        replace(
            sstcore.simulate(seed, days=5).drifter, id=str(seed), metadata={"wmo": f"4410{seed}"}
        )
        for seed in (0, 1)
    ]
    sstcore.fit_fleet(sstcore.Fleet.of(drifters), tmp_path / "a.nc", jobs=1, **options)
    assert list(sstcore.read(tmp_path / "a.nc")) == ["0", "1"]


def test_an_id_is_no_formula_in_a_spreadsheet(tmp_path):
    sstcore.write(tmp_path / "out.csv", DRIFTER, RESULT, level=2)
    table = pd.read_csv(tmp_path / "out.csv")
    assert set(table.ID) == {"'" + DRIFTER.id}
    assert_array_equal(table.outlier, RESULT.observed.outlier)


def test_an_input_is_never_replaced_even_through_a_link(tmp_path):
    sstcore.write(tmp_path / "in.csv", DRIFTER, RESULT, level=2)
    (tmp_path / "link.csv").symlink_to(tmp_path / "in.csv")
    with pytest.raises(InputError, match="one of the inputs"):
        sstcore.write(tmp_path / "link.csv", sstcore.read(tmp_path / "in.csv")[DRIFTER.id], RESULT)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(CsvWriter, "add", full)
    with pytest.raises(InputError, match="No space"):
        sstcore.write(tmp_path / "out.csv", DRIFTER, RESULT)
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["old"]


def test_a_figure_keeps_an_id_as_text(tmp_path):
    sstcore.save_figure(tmp_path / "a.svg", replace(DRIFTER, id=r"$\oops$<b>"), RESULT)
    assert r"Drifter $\oops$&lt;b&gt;" in (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize("level", [2, 3])
def test_the_format_only_adds_and_names_its_method(tmp_path, level):
    result = sstcore.fit(DRIFTER.time, DRIFTER.sst, sstcore.Parameters(method="adaptive"))
    doubt = (result.hourly if level == 3 else result.observed).doubt
    added = ["observation", "residual", "weight", "outlier"] if level == 2 else []
    for name in ("out.nc", "out.csv"):
        sstcore.write(tmp_path / name, DRIFTER, result, level=level)
    table = pd.read_csv(tmp_path / "out.csv")
    old = list(pd.read_csv(DATA / "format-1" / "simulated-hourly.csv"))
    assert list(table) == [*old[:-1], *added, "notes", "doubt", *NEW_COLUMNS]
    assert table.notes[0].endswith("method adaptive; format 3")
    assert_array_equal(table.doubt, doubt)
    with (
        netCDF4.Dataset(tmp_path / "out.nc") as new,
        netCDF4.Dataset(DATA / "format-1" / "simulated-hourly.nc") as old,
    ):
        assert [name for name in new.variables if name not in added] == [
            *old.variables,
            "doubt",
            "drogue_status",
            "run",
        ]
        assert set(old.ncattrs()) < set(new.ncattrs())
        assert (new.format_version, new.method) == (3, "adaptive")
        assert_array_equal(new["doubt"][:], doubt)


@pytest.mark.parametrize("format", ["format-2", "format-3"])
@pytest.mark.parametrize("name", ["hourly.nc", "hourly.csv"])
def test_products_of_later_formats_open_with_their_doubt(format, name):
    published = sstcore.read(DATA / format / f"simulated-{name}")["simulated-7"].published
    assert_allclose(published.sst, RESULT.hourly.sst, atol=1e-3)
    assert np.count_nonzero(published.doubt) > 0
    assert_array_equal(published.doubt, RESULT.hourly.doubt)
