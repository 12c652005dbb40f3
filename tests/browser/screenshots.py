"""`make screenshots`: the pictures in the docs, from the simulated samples."""

import numpy as np

from tests.browser.driver import Server, Visit, chromium
from tests.paths import ROOT

_VIEWS = {
    "inspect": ("", "temperature"),
    "why": ("", "temperature"),
    "review": ("?tab=review&drifter=simulated-5-failing-sensor", "record"),
    "diagnose": ("?tab=diagnose", "models"),
    "fleet": ("?tab=fleet", "fleet_map"),
    "learn": ("?tab=learn&step=7", "lesson"),
}


def main():
    with Server() as server, chromium() as browser:
        for name, (query, plot) in _VIEWS.items():
            tab = Visit(browser, server.url + query, ready=plot)
            if name == "why":
                outlier = tab.column("temperature_outliers", "x")[2]
                tab.page.mouse.click(*tab.point(plot, outlier, np.mean(tab.y_span(plot))))
                tab.page.mouse.move(0, 0)
            if name == "diagnose":
                tab.wait_for_plot("factor_sweep")
            tab.page.wait_for_timeout(3000)
            tab.page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
            tab.close()


if __name__ == "__main__":
    main()
