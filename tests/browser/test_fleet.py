import numpy as np
import xarray as xr
from playwright.sync_api import expect

import sstcore
from tests.browser.driver import Server
from tests.grids import write_grids


def test_fleet_maps_table_and_validation(browser, visit, tmp_path):
    samples, crossing = sstcore.samples(), "simulated-7-date-line-10-minutes"
    with Server("--grid", write_grids(tmp_path / "grids", "cci")) as server:
        tab = visit(server.url + "?tab=fleet", ready="fleet_map")
        tab.eventually(lambda: len(tab.column("fleet_tracks", "drifter")) == len(samples))
        steps = tab.model("fleet_tracks", ".data.xs.map(each => [...each])[6]")
        assert np.nanmax(np.abs(np.diff(steps))) < 1
        with xr.open_dataset(tab.download("Save maps", tmp_path)) as maps:
            assert maps["count"].sum() > 5000
        assert len(tab.column("fleet_map_land", "x")) > 1000
        assert tab.download("PNG", tmp_path).read_bytes().startswith(b"\x89PNG")
        drifter = samples["simulated-3-duty-cycle"]
        tab.page.mouse.move(*tab.point("fleet_map", drifter.longitude[0], drifter.latitude[0]))
        for _ in range(3):
            tab.page.mouse.wheel(0, -400)
            tab.page.wait_for_timeout(100)
        tab.eventually(lambda: tab.model("fleet_tracks", ".data.xs[2].length") > 250)
        tab.page.mouse.click(*tab.point("fleet_map", drifter.longitude[0], drifter.latitude[0]))
        expect(tab.page.locator(".summary")).to_contain_text(drifter.id)

        tab.eventually(lambda: tab.model("temperature", ".inner_height") < 450)

        tab.open_tab("Fleet")
        tab.choose("Show", "Mean SST")
        tab.eventually(lambda: len(tab.column("fleet_field", "x")) == 1)
        tab.page.get_by_label("Filter by id").fill("date-line")
        expect(tab.rows("fleet")).to_have_count(1)
        tab.page.get_by_role("gridcell", name=crossing).click()
        expect(tab.page.locator(".summary")).to_contain_text(crossing)
        tab.wait_for_model("grid_sst")
        assert 20 < np.nanmean(tab.column("grid_sst", "y")) < 23

        tab.open_tab("Fleet")
        tab.open_tab("Summaries", "over_time")
        expect(tab.page.locator(".totals")).to_contain_text("mode, all")
        tab.open_tab("Sampling", "resolutions")
        tab.open_tab("Validation", "by_solar_hour")
        expected = sstcore.validate(samples[crossing], sstcore.DailyGrids(tmp_path / "grids"))
        expect(tab.page.locator(".validation")).to_contain_text(
            f"{expected.statistics['mean'].total:+.3f}"
        )
        expect(tab.page.get_by_text("no independent check")).to_be_visible()
        tab.leave()
