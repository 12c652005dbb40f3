"""The one-file view, opened from disk with the network off."""

import numpy as np
import panel.models.tabulator  # noqa: F401  Its scripts must stay out of the file.
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from playwright.sync_api import expect

import sstcore
from sstcore import InputError, Parameters
from sstcore.commands import main
from tests.browser.driver import Visit

MARKUP = "</title></script><img src=x onerror=alert(1)> $$x$$"
START, END = np.datetime64("2021-06-03"), np.datetime64("2021-06-09")


def opened(browser, path):
    tab = Visit(browser, path.as_uri(), offline=True)
    tab.eventually(lambda: len(tab.column("hourly", "sst")))
    return tab


def move(tab, name, title, value):
    """With the keyboard, as a reader would."""
    wanted = tab.model(name, ".categories").index(f"{value:g}")
    handle = tab.page.locator(".bk-CategoricalSlider", has_text=title).get_by_role("slider")
    for _ in range(10):
        if steps := wanted - tab.model(name, ".categories").index(tab.model(name, ".value")):
            handle.press("ArrowRight" if steps > 0 else "ArrowLeft")
    assert tab.model(name, ".value") == f"{value:g}"


def assert_shows(tab, result):
    hourly = result.hourly.sel(time=slice(START, END))
    tab.eventually(
        lambda: np.allclose(
            tab.column("hourly", "err_sst"), hourly.err_sst.values, atol=1e-5, equal_nan=True
        )
    )
    for name in ("sst", "sst1", "sst2", "err_sst1", "err_sst2", "flg_sst", "flg_sst2", "doubt"):
        assert_allclose(tab.column("hourly", name).astype(float), hourly[name], atol=1e-5)
    observed = result.observed.sel(time=slice(START, END))
    assert_array_equal(tab.column("outliers", "sst"), observed.observation[observed.outlier])
    assert np.nanmax(tab.column("band_sst", "edge").astype(float)) == pytest.approx(
        (hourly.sst + 2 * hourly.err_sst).max().item(), abs=1e-4
    )


def test_it_shows_the_fit_at_each_setting_and_ids_stay_text(browser, tmp_path):
    made = sstcore.simulate(3, days=12, spikes=0.03, gaps=[(4, 4.7)]).drifter
    drifter = sstcore.Drifter.from_arrays(f"simulated {MARKUP}", made.time, made.sst)
    told = []
    sstcore.save_html(
        tmp_path / "a.html",
        drifter,
        Parameters(outlier_factor=11),
        START,
        END,
        progress=lambda *each: told.append(each),
    )
    assert told[-1] == (len(told), len(told))
    tab = opened(browser, tmp_path / "a.html")
    expect(tab.page.get_by_text(f"Drifter {drifter.id}")).to_be_visible()
    assert MARKUP in tab.page.title()
    assert_shows(tab, drifter.fit(Parameters(outlier_factor=11)))
    sliders = {
        "order": "order P",
        "harmonics": "harmonics N",
        "outlier_factor": "factor D",
        "bandwidth": "Bandwidth",
    }
    for settings in (
        Parameters(0, 0, 4, 0.5),
        Parameters(3, 6, 30, 1.5),
        Parameters(2, 1, 8, 0.75),
    ):
        for name, title in sliders.items():
            move(tab, name, title, getattr(settings, name))
        assert_shows(tab, drifter.fit(settings))
    before = np.diff(tab.span())
    tab.page.mouse.move(700, 300)
    tab.page.mouse.wheel(0, -400)
    tab.eventually(lambda: np.diff(tab.span()) < before)
    tab.close()
    assert tab.faults == []


def test_the_command_with_the_adaptive_method(browser, tmp_path):
    drifter = sstcore.simulate(3, days=12).drifter
    drifter.to_xarray().to_netcdf(tmp_path / "a.nc")
    view = ["--start", str(START), "--end", str(END), "--method", "adaptive"]
    assert main(["plot", str(tmp_path / "a.nc"), "-o", str(tmp_path / "a.html"), *view]) == 0
    tab = opened(browser, tmp_path / "a.html")
    expect(tab.page.get_by_role("slider")).to_have_count(2)
    move(tab, "harmonics", "harmonics N", 5)
    assert_shows(tab, drifter.fit(Parameters(harmonics=5, method="adaptive")))
    tab.close()


def test_a_longer_range_gets_a_coarser_grid_and_then_a_refusal(tmp_path):
    drifter = sstcore.simulate(3, days=800, interval=120).drifter
    sstcore.save_html(tmp_path / "a.html", drifter, end="2022-06-01")
    assert (tmp_path / "a.html").stat().st_size < 10_000_000
    with pytest.raises(InputError, match=r"Choose a range of up to \d+ days"):
        sstcore.save_html(tmp_path / "b.html", drifter, end="2024-01-01")
    assert not (tmp_path / "b.html").exists()


def test_the_page_offers_settings_and_saves_days_and_the_view(server, visit, tmp_path):
    drifter = sstcore.simulate(1, interval=360, sampling="iridium").drifter
    table = drifter.to_xarray().to_dataframe().to_csv().encode()
    tab = visit(server.url)
    tab.upload("six-hourly.csv", table)
    expect(tab.page.get_by_role("button", name="Use the adaptive method")).to_be_visible()
    tab.click("Use P = 1, N = 1")
    expect(tab.page.locator(".alternatives")).to_be_hidden()
    result = drifter.fit(Parameters(harmonics=1))
    tab.click("Save")
    (days,) = sstcore.read(tab.download("Daily CSV", tmp_path)).values()
    assert_allclose(days.sst, result.daily.sst.dropna("day"), atol=5.1e-4)
    tab.page.set_default_timeout(90_000)
    saved = opened(tab.page.context.browser, tab.download("HTML with sliders", tmp_path))
    assert_allclose(saved.column("hourly", "sst")[:50], result.hourly.sst[:50], atol=1e-5)
    saved.close()
    assert saved.faults == []
