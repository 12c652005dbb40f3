from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sstcore
from sstcore.commands._main import main
from tests.paths import ROOT

DRIFTERS = [
    sstcore.simulate(seed, days=20, longitude=-179.9, gaps=[(5, 10)]).drifter for seed in range(3)
]
DRIFTERS[0] = replace(DRIFTERS[0], drogue_known=True, drogue_lost=np.datetime64("2021-06-14"))
SUMMARY = sstcore.FleetSummary(sstcore.Fleet.of(DRIFTERS)).fill()


def hourly_table(drifter):
    table = sstcore.fit(drifter.time, drifter.sst).hourly.drop_dims("harmonic").to_dataframe()
    north, east = drifter.position_at(table.index)
    return table.assign(latitude=north // 0.5 * 0.5 + 0.25, longitude=east // 0.5 * 0.5 + 0.25)


HOURS = pd.concat(map(hourly_table, DRIFTERS))
SOUND = (HOURS.doubt == 0) & (HOURS.flg_sst >= 4)


def test_maps_equal_a_plain_grouping():
    maps = SUMMARY.maps().to_dataframe().query("count > 0")
    good, daily = (
        HOURS[(HOURS[flag] == 5) & SOUND].groupby(["latitude", "longitude"])
        for flag in ("flg_sst", "flg_sst2")
    )
    expected = {"count": good.sst.count(), "mean": good.sst.mean(), "std": good.sst.std()}
    expected |= {"mean_error": good.err_sst.mean(), "diurnal_std": daily.sst2.std()}
    assert_allclose(maps[list(expected)], pd.DataFrame(expected).loc[maps.index], atol=1e-7)
    assert maps["count"].sum() == ((HOURS.flg_sst == 5) & SOUND).sum()
    assert (
        SUMMARY.left_out()
        == SUMMARY.maps().hours_left_out
        == (~SOUND & (HOURS.flg_sst > 0)).sum()
        > 0
    )


def test_inventories_and_errors():
    assert SUMMARY.flags().sst2[2] == (HOURS.flg_sst2 == 2).sum()
    assert SUMMARY.estimates_per_day().sum() == HOURS.sst.count()
    errors = SUMMARY.errors().loc["err_sst"]
    assert errors["median, all"] == pytest.approx(HOURS.err_sst.median(), abs=1e-4)
    assert errors["median, undrogued"] == pytest.approx(
        hourly_table(DRIFTERS[0]).err_sst["2021-06-14":].median(), abs=2e-4
    )
    assert errors["mode, all"] == pytest.approx(HOURS.err_sst.round(3).mode()[0], abs=1.1e-3)


@pytest.mark.slow
def test_the_command(tmp_path):
    for name in ("maps.nc", "table.csv"):
        assert (
            main(
                [
                    "summary",
                    str(ROOT / "data-samples"),
                    "--degrees",
                    "2",
                    "-o",
                    str(tmp_path / name),
                ]
            )
            == 0
        )
    assert xr.load_dataset(tmp_path / "maps.nc")["count"].shape == (90, 180)
    assert pd.read_csv(tmp_path / "table.csv").drifter.tolist() == list(sstcore.samples())
