"""From D to the next painted drifter, in a queue of 1,300 simulated drifter-years."""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from tests.benchmarks.fleets import write_ragged
from tests.benchmarks.measure import row
from tests.browser.driver import Server, Visit, chromium

DRIFTERS, READINGS = 1300, 8760
# The page itself notes when a drifter has been painted, which is when keys may act on it.
_TIME_NEXT_DRIFTER = """noted => {
    const name = () => noted.dataset.painted.split(" ")[0], before = name()
    let pressed
    addEventListener("keydown", event => pressed = event.timeStamp, {once: true, capture: true})
    window.painted = new Promise(resolve => new MutationObserver(() => {
        if (name() && name() != before) resolve(performance.now() - pressed)
    }).observe(noted, {attributes: true}))
}"""


def next_drifter_milliseconds(tab, count=30):
    taken = []
    for _ in range(count):
        tab.page.wait_for_timeout(500)
        while tab.page.locator("[data-command=reject]").count():
            tab.page.keyboard.press("r")
            tab.page.wait_for_timeout(700)
        tab.page.locator("[data-painted]:has(.status)").evaluate(_TIME_NEXT_DRIFTER)
        tab.page.keyboard.press("d")
        taken.append(tab.page.evaluate("window.painted"))
    return taken


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        chromium() as browser,
        Server(write_ragged(Path(folder) / "fleet.nc", DRIFTERS, READINGS)) as server,
    ):
        start = time.perf_counter()
        tab = Visit(browser, f"{server.url}?tab=review", ready="record")
        tab.page.wait_for_timeout(2000)
        expect(tab.page.get_by_text("Screening the drifters")).to_be_hidden(timeout=600_000)
        row("Screening 1,300 drifter-years", f"{time.perf_counter() - start:.0f} s")
        taken = next_drifter_milliseconds(tab)
        row("D to the next painted drifter, median", f"{statistics.median(taken):.0f} ms")
        row("The slowest of 30", f"{max(taken):.0f} ms")
        tab.leave()
