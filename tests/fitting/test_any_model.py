"""Any order and frequencies, at any rate of sampling."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sstcore
from sstcore import Drifter, InputError, Parameters, View
from sstcore.basics import DAY
from sstcore.commands import main
from sstcore.views import fits_of, picture_of
from tests.plain_fit import plain_estimates
from tests.series import days

START = np.datetime64("2021-06-01", "us")
TIDAL = Parameters(frequencies=(1, "M2"))


def simulated(seconds, length=8, tide=0.0, seed=0):
    """A sea that warms by 0.6 °C each afternoon at longitude 0, read about every `seconds`."""
    rng = np.random.default_rng(seed)
    day = np.cumsum(rng.uniform(0.5, 1.5, int(length * 86_400 / seconds))) * seconds / 86_400
    sst = 15 + 0.1 * day + 0.3 * np.cos(2 * np.pi * (day - 0.6))
    sst += tide * np.cos(2 * np.pi * 1.9322736 * day) + rng.normal(0, 0.01, len(day))
    time = START + (day * 86_400e6).astype("timedelta64[us]")
    return Drifter.from_arrays("simulated", time, sst, np.full(len(day), 45.0), np.zeros(len(day)))


def assert_is_the_plain_method(time, sst, parameters):
    observed = sstcore.fit(time, sst, parameters, resolution=0.01).observed
    rows = np.linspace(0, len(time) - 1, 25).astype(int)
    weight = observed.weight.values
    plain = plain_estimates(days(time), sst, weight, days(time)[rows], parameters, 0.01)
    assert np.isfinite(plain["sst"]).sum() > 10
    for name, values in plain.items():
        assert_allclose(observed[name][rows], values, rtol=1e-6, atol=1e-8, err_msg=name)


@pytest.mark.parametrize(
    "parameters",
    [
        Parameters(),
        Parameters(3, 6, bandwidth=0.25),
        Parameters(4, 0, bandwidth=1.5),
        Parameters(2, frequencies=(0.9295, 1.9323, 3.8645), bandwidth=1.25),
        Parameters(3, frequencies=(1.41, 2.5, 3.3, 4.7, 5.9, 7.3, 11.1, 20.5)),
    ],
    ids=str,
)
@pytest.mark.parametrize("seconds", [1200, 40])
def test_sparse_and_dense_records_get_the_plain_methods_values(parameters, seconds):
    drifter = simulated(seconds, tide=0.2)
    kept = np.abs((drifter.time - START) / DAY - 4) > 0.3
    sst = drifter.sst + 5 * (np.arange(len(kept)) % 97 == 0)
    assert_is_the_plain_method(drifter.time[kept], sst[kept], parameters)


def test_a_dense_record_is_the_same_on_any_number_of_threads():
    drifter = simulated(15)
    one, three = (sstcore.fit(drifter.time, drifter.sst, threads=count) for count in (1, 3))
    xr.testing.assert_identical(one.observed, three.observed)


def test_a_dense_sensor_that_sticks_has_no_errors_there():
    drifter = simulated(60)
    day = (drifter.time - START) / DAY
    observed = sstcore.fit(
        drifter.time, np.where(day > 3, 20, drifter.sst), Parameters(iterations=0)
    ).observed
    assert observed.err_sst[day > 4.001].isnull().all()
    assert observed.err_sst[day < 3.99].notnull().all()


def test_a_tide_is_fitted_and_kept_out_of_the_warming():
    drifter = simulated(900, length=12, tide=0.5)
    result = drifter.fit(TIDAL)
    assert_allclose(result.hourly.amplitude.median("time"), [0.3, 0.5], atol=0.01)
    assert_allclose(result.daily.diurnal_range[2:-2], 0.6, atol=0.03)
    assert_allclose(
        sstcore.warming(drifter, parameters=TIDAL, jobs=1).warming[2:-2], 0.6, atol=0.12
    )
    assert "oscillations" in result.hourly.sst2.long_name


def test_the_picture_shows_each_oscillation_and_calls_none_diurnal():
    view = View(simulated(900, tide=0.5), TIDAL, second_opinion=True)
    picture = picture_of(view, fits_of(view))
    series = {each.label: each for each in picture.panels["diurnal"].series}
    total = series["oscillations ± 2 standard errors"]
    assert_allclose(np.add(series["24 h"].y, series["M2, 12.4 h"].y), total.y)
    labels = [each.label for panel in picture.panels.values() for each in panel.series]
    assert "diurnal" not in " ".join(labels)
    assert "daily harmonics only" in picture.cautions


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"frequencies": (1, "K1")},
            "cannot tell the frequencies 1 and K1 apart, as they take 365",
        ),
        ({"frequencies": (0.02, 1)}, "cannot tell the frequency 0.02.* from a polynomial"),
        ({"frequencies": (1, "M2", 2), "bandwidth": 1.5}, "M2 and 2 take 14.8 days"),
        ({"order": 7, "harmonics": 0}, "cannot fix a polynomial of order 7"),
        ({"frequencies": (1, "M2"), "method": "adaptive"}, "does not fit the frequencies 1, M2"),
    ],
)
def test_what_cannot_be_told_apart_is_explained(changes, said):
    assert pd.Series(simulated(1800).fit(Parameters(**changes)).notes).str.contains(said).any()


@pytest.mark.parametrize("frequencies", [[0], [-1], [np.nan], [49], ["X9"], range(1, 10), True])
def test_bad_frequencies_are_refused(frequencies):
    with pytest.raises(InputError, match="frequencies must be"):
        Parameters(frequencies=frequencies)


def test_a_product_says_what_was_fitted_and_can_be_made_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    drifter = simulated(1800, tide=0.5)
    table = {"time": drifter.time, "sst": drifter.sst, "lat": 45.0, "lon": -30.0}
    pd.DataFrame(table).to_csv("a.csv", index=False)
    assert main(["fit", "a.csv", "--frequencies", "1,inertial,M2", "-o", "a.nc"]) == 0
    assert main(["fit", "--repeat", "a.nc", "-o", "b.nc"]) == 0
    with xr.open_dataset("a.nc") as first, xr.open_dataset("b.nc") as second:
        assert first.frequencies == "1,1.4181,1.9322736"
        assert "oscillations" in first.sst2.long_name
        assert "oscillations at 1, 1.4181, 1.93227 cycles a day" in first.methods
        xr.testing.assert_equal(first.sst2, second.sst2)


def labels_of(charts):
    texts = []
    for chart in charts:
        texts += [chart.title, chart.hint, chart.x.label, chart.y.label]
        texts += [series.label for series in chart.series]
    return " ".join(texts)


def written_and_read(path, drifter, parameters):
    sstcore.write(path, drifter, drifter.fit(parameters))
    return sstcore.read(path)[drifter.id]


@pytest.mark.parametrize("suffix", ["nc", "csv"])
def test_a_tidal_product_read_back_has_no_diurnal_range_and_says_why(tmp_path, suffix):
    product = written_and_read(tmp_path / f"a.{suffix}", simulated(1800, tide=0.5), TIDAL)
    result = product.estimates()
    assert result.hourly.sst2.std() > 0.3
    assert "oscillations" in result.hourly.sst2.long_name
    assert result.daily.sst.notnull().any()
    assert result.daily.diurnal_range.isnull().all()
    assert "no diurnal range" in result.notes[0]
    assert sstcore.charts.cycle_charts(result)["day_by_hour"].is_empty
    assert_allclose(sstcore.warming(product, jobs=1).warming[2:-2], 0.6, atol=0.12)
    view = View(product)
    panels = picture_of(view, fits_of(view)).panels.values()
    assert "diurnal" not in " ".join(one.label for panel in panels for one in panel.series)
    summary = sstcore.FleetSummary(sstcore.Fleet.of([product])).fill(jobs=1, refit=False)
    assert summary.maps().diurnal_std.isnull().all()
    assert summary.maps()["mean"].notnull().any()


@pytest.mark.parametrize("suffix", ["nc", "csv"])
def test_a_tide_stays_known_when_a_product_is_passed_on_as_published(tmp_path, suffix):
    drifter = simulated(1800, tide=0.5)
    daily = written_and_read(tmp_path / "a.nc", replace(drifter, id="a"), Parameters())
    tidal = written_and_read(tmp_path / "b.nc", replace(drifter, id="b"), TIDAL)
    fleet = sstcore.Fleet.of([daily, tidal])
    sstcore.write(tmp_path / f"again.{suffix}", tidal, tidal.estimates())
    again = sstcore.read(tmp_path / f"again.{suffix}")["b"].estimates()
    assert again.parameters.frequencies == TIDAL.frequencies
    assert "oscillations" in sstcore.fleet_dataset(fleet, jobs=1, refit=False).sst2.long_name


@pytest.mark.parametrize("suffix", ["nc", "csv"])
def test_frequencies_that_were_not_fitted_do_not_make_a_product_tidal(tmp_path, suffix):
    ignored = replace(TIDAL, method="adaptive")
    result = written_and_read(tmp_path / f"a.{suffix}", simulated(1800), ignored).estimates()
    assert_allclose(result.daily.diurnal_range[2:-2], 0.6, atol=0.05)


def test_no_chart_of_errors_calls_a_tide_diurnal():
    drifter = simulated(1800, tide=0.5)
    result = drifter.fit(TIDAL)
    summary = sstcore.FleetSummary(sstcore.Fleet.of([drifter])).fill(TIDAL, jobs=1)
    of_fleet = sstcore.charts.of_fleet(summary)
    assert "diurnal anomaly" in labels_of([of_fleet.pop("map_diurnal_std")])
    own = sstcore.charts.residual_charts(result) | sstcore.charts.error_size_charts(result)
    assert "diurnal" not in labels_of([*of_fleet.values(), *own.values()]).lower()
