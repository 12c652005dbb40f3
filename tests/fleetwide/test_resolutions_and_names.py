import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sstcore
from sstcore.commands import main

DRIFTERS = {id: sstcore.simulate(seed, days=6).drifter for seed, id in enumerate(("101", "102"))}


@pytest.fixture
def data(tmp_path):
    tables = [
        pd.DataFrame({"id": id, "time": each.time, "sst": each.sst, "sst_resolution": step})
        .assign(lat=each.latitude, lon=each.longitude)
        for (id, each), step in zip(DRIFTERS.items(), (0.16, 0.08), strict=True)
    ]  # fmt: skip
    pd.concat(tables).to_csv(tmp_path / "data.csv", index=False)
    return tmp_path / "data.csv"


def fitted(data, *options):
    assert main(["fit", str(data), "-o", str(data.with_name("out.nc")), *map(str, options)]) == 0
    return xr.load_dataset(data.with_name("out.nc"))


def test_resolutions_come_from_a_table_or_the_file(data, tmp_path, capsys):
    assert fitted(data).resolution.values.tolist() == [0.05, 0.05]
    product = fitted(data, "--resolutions")
    assert product.resolution.values.tolist() == [0.16, 0.08]
    own = DRIFTERS["101"].fit(resolution=0.16).hourly.err_sst
    assert_allclose(product.err_sst[: len(own)], own, atol=1e-3)
    assert sstcore.read_resolutions(tmp_path / "out.nc") == {"101": 0.16, "102": 0.08}

    table = tmp_path / "makers.csv"
    table.write_text("From the makers\nBuoy ID;Resolution (°C)\n102;0,2\n101;\n", "cp1252")
    assert fitted(data, "--resolutions", table).resolution.values.tolist() == [0.05, 0.2]
    assert "No resolution is given for 1 drifter (101)" in capsys.readouterr().err
    both = fitted(data, "--resolutions", table, "--resolution", 0.3)
    assert both.resolution.values.tolist() == [0.3, 0.2]
    summary = sstcore.FleetSummary(sstcore.read(data)).fill(resolution=pd.Series({101: 0.4}))
    assert summary.drifters().resolution.tolist() == [0.4, 0.05]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,step\n101,0.1", "No resolution was found"),
        ("id,resolution\n101,fine", "gives 'fine' for 101"),
        ("id,resolution\n101,-999", "gives '-999' for 101"),
        ("id,resolution\n101,0.1\n101,0.2", "101 has two resolutions"),
        ("id,resolution\n7,0.1", "No resolution is for any of these drifters"),
    ],
)
def test_a_bad_table_is_refused(data, tmp_path, capsys, text, cause):
    (tmp_path / "makers.csv").write_text(text)
    assert main(["summary", str(data), "--resolutions", str(tmp_path / "makers.csv")]) == 1
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("ending", ["nc", "csv"])
def test_clouddrifts_names_read_back(data, tmp_path, ending):
    usual, theirs = (tmp_path / f"{names}.{ending}" for names in ("gdp", "clouddrift"))
    for path in (usual, theirs):
        assert main(["fit", str(data), "-o", str(path), "--names", path.stem]) == 0
    product = xr.load_dataset(theirs) if ending == "nc" else pd.read_csv(theirs)
    assert np.unique(product["id"]).tolist() == [101, 102]
    assert {"lat", "lon"} <= set(product.coords if ending == "nc" else product)
    one, other = (sstcore.read(path)["102"] for path in (usual, theirs))
    for name in ("sst", "latitude", "longitude"):
        assert_allclose(getattr(other, name), getattr(one, name))
