"""The same readings in several files count once, at their finest. Different ones all stay."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sstcore

ROWS = 300
HELD = "held by another file too"


def buoy(seed):
    random = np.random.default_rng(seed)
    day = np.arange(ROWS) / 24
    seconds = np.arange(ROWS) * 3600 + random.integers(0, 3600, ROWS)
    sst = [20, 0, 28][seed % 3] + 1.5 * np.sin(day) + random.normal(0, 0.03, ROWS)
    columns = {
        "id": 4101234,
        "time": pd.Timestamp("2024-03-01") + pd.to_timedelta(seconds, "s"),
        "lat": (30 + np.sin(day / 9)).round(4),
        "lon": (-40 + 0.15 * day).round(4),
        "sst": sst.round(2),
    }
    return pd.DataFrame(columns)


def in_unit(table, unit, decimals):
    values = table.sst + 273.15 if unit == "K" else table.sst * 1.8 + 32
    return table.drop(columns="sst").assign(**{f"sst ({unit})": values.round(decimals)})


COPIES = {
    "tenths": lambda table: table.round({"sst": 1}),
    "halves": lambda table: table.assign(sst=(table.sst * 2).round() / 2),
    "all whole": lambda table: table.round({"sst": 0, "lat": 0, "lon": 0}),
    "truncated": lambda table: table.assign(sst=np.trunc(table.sst * 10) / 10),
    "rounded down": lambda table: table.assign(sst=np.floor(table.sst)),
    "positions": lambda table: table.round({"lat": 1, "lon": 1}),
    "no positions": lambda table: table.round({"sst": 1}).drop(columns=["lat", "lon"]),
    "minutes": lambda table: table.assign(time=table.time.dt.floor("min")),
    "hours": lambda table: table.round({"sst": 1, "lat": 2}).assign(time=table.time.dt.round("h")),
    "Kelvin": lambda table: in_unit(table, "K", 1),
    "whole Fahrenheit": lambda table: in_unit(table, "F", 0),
    "Fahrenheit": lambda table: in_unit(table, "F", 1),
    "finer Fahrenheit": lambda table: in_unit(table, "F", 2),
}


def joined(folder, *tables):
    for number, table in enumerate(tables):
        table.to_csv(folder / f"{number}.csv", index=False)
    (drifter,) = sstcore.read(folder).values()
    return drifter


def assert_is(drifter, table):
    assert_array_equal(drifter.time, table.time)
    assert_array_equal(drifter.sst, table.sst)
    assert_allclose(drifter.latitude, table.lat, rtol=0, atol=1e-9)
    assert_allclose(drifter.longitude, table.lon, rtol=0, atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("way", COPIES)
def test_a_copy_adds_nothing(tmp_path, way, seed):
    full = buoy(seed)
    copy = COPIES[way](full)[[slice(None), slice(100, 200), slice(2, None, 6)][seed % 3]]
    for tables in permutations([full, copy]):
        drifter = joined(tmp_path, *tables)
        assert_is(drifter, full)
        assert drifter.skipped == {HELD: len(copy)}


def test_of_three_files_each_reading_comes_from_the_finest_that_has_it(tmp_path):
    full = buoy(0)
    tenths = full.round({"sst": 1})
    whole = tenths.round({"sst": 0})
    for tables in permutations([full[:100], tenths[:200], whole]):
        drifter = joined(tmp_path, *tables)
        assert_is(drifter, pd.concat([full[:100], tenths[100:200], whole[200:]]))
        assert drifter.skipped == {HELD: 300}


def test_copies_that_differ_from_each_other_are_joined_through_their_original(tmp_path):
    full = buoy(0)
    for tables in permutations([full, COPIES["all whole"](full), COPIES["rounded down"](full)]):
        assert_is(joined(tmp_path, *tables), full)


def test_each_column_comes_from_the_file_that_has_it_finest(tmp_path):
    full = buoy(0)
    assert_is(joined(tmp_path, COPIES["minutes"](full), COPIES["all whole"](full)), full)


def test_a_stuck_value_does_not_make_a_file_look_rounded(tmp_path):
    full = buoy(0)
    full.loc[20:, "sst"] = 25.0
    assert_is(joined(tmp_path, full.round({"sst": 1}), full), full)


def test_repeats_and_corrected_readings_stay(tmp_path):
    full = buoy(0)
    copy = full.round({"sst": 1})
    copy.loc[::30, "sst"] += 0.2
    drifter = joined(tmp_path, full, pd.concat([copy, copy[5:6]]))
    assert len(drifter.sst) == ROWS + 10 + 1
    assert drifter.skipped == {HELD: ROWS - 10}


@pytest.mark.parametrize("seed", range(3))
def test_readings_that_differ_stay(tmp_path, seed):
    full = buoy(seed)
    full["time"] = full.time.dt.floor("h")
    later = buoy(seed + 3).assign(time=full.time + pd.Timedelta("7min")).round({"sst": 1})
    others = [
        full.assign(sst=full.sst + 0.01),
        full.assign(sst=full.sst - 0.15).round({"sst": 1}),
        later,
        later.drop(columns=["lat", "lon"]),
    ]
    for other in others:
        assert len(joined(tmp_path, full, other).sst) == 2 * ROWS


def test_the_same_temperatures_far_away_are_another_buoy(tmp_path):
    buoy(0).to_csv(tmp_path / "a.csv", index=False)
    buoy(0).round({"sst": 1}).assign(lat=-20.0).to_csv(tmp_path / "b.csv", index=False)
    assert list(sstcore.read(tmp_path)) == ["4101234", "4101234 (b.csv)"]
