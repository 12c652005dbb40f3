"""From a slider's key press to the painted frame, and from the command to the first plot."""

import asyncio
import shutil
import sqlite3
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pandas as pd

from tests.benchmarks.measure import benchmark_drifter, repeated, row
from tests.browser.driver import Server, Visit, chromium
from tests.browser.wire import Wire
from tests.paths import DATA

# The plots paint in the animation frame after their data changes; a task queued from the frame
# after that runs once the painted frame has been handed to the screen.
_TIME_NEXT_CHANGE = """() => {
    const source = Bokeh.documents[0].get_model_by_name("sst")
    let pressed
    addEventListener("keydown", event => pressed = event.timeStamp, {once: true, capture: true})
    window.painted = new Promise((resolve, reject) => {
        setTimeout(() => reject("nothing was painted"), 10000)
        const changed = () => {
            source.properties.data.change.disconnect(changed)
            requestAnimationFrame(() => requestAnimationFrame(() =>
                setTimeout(() => resolve(performance.now() - pressed))))
        }
        source.properties.data.change.connect(changed)
    })
}"""


def slider_milliseconds(tab):
    taken = []
    for name in ("order", "harmonics", "outlier_factor", "bandwidth"):
        for key in ("ArrowRight", "ArrowLeft") * 3:
            tab.page.wait_for_timeout(300)
            tab.page.evaluate(_TIME_NEXT_CHANGE)
            tab.slider(name).press(key)
            taken.append(tab.page.evaluate("window.painted"))
    return f"{statistics.median(taken):.0f} ms"


def start_seconds(browser, path):
    """From the command to the painted fit, in a browser that is already open."""
    tab, start = Visit(browser, "data:,", ready=None), time.perf_counter()
    with Server(path) as server:
        tab.page.goto(server.url)
        tab.wait_for_plot("temperature")
        taken = time.perf_counter() - start
        tab.close()
    return taken


def page_seconds(server):
    """The server's part in opening a page: its HTML, and then its document."""

    async def open_some():
        taken = []
        for _ in range(6):
            start = time.perf_counter()
            wire = await Wire.open(server)
            taken.append(time.perf_counter() - start)
            await wire.close()
        return statistics.median(taken[1:])

    # Playwright has this thread's event loop.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, open_some()).result()


def diagnose_seconds(tab):
    start = time.perf_counter()
    tab.open_tab("Diagnose", "models")
    return time.perf_counter() - start


def with_a_window(path, drifter):
    """Decisions in format 1, which every version reads."""
    store = shutil.copy(DATA / "format-1" / "decisions.sqlite", path.with_suffix(".sqlite"))
    edges = [f"{drifter.time[at]}Z" for at in (100, 130, 0, -1)]
    with closing(sqlite3.connect(store)) as connection, connection:
        connection.execute(
            "INSERT INTO history SELECT NULL, action, in_force, ?, kind, ?, ?, reason, note, "
            'evidence, ?, ?, ?, "key", who, at FROM history WHERE number = 1',
            (drifter.id, *edges, len(drifter.time)),
        )
    return store


def main():
    drifter = benchmark_drifter()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = Path(folder) / f"{drifter.id}.csv"
        pd.DataFrame({"time": drifter.time, "sst": drifter.sst}).to_csv(path, index=False)
        starts = [start_seconds(browser, path) for _ in range(3)]
        row("Command to first plot", f"{statistics.median(starts):.1f} s")
        with Server(path) as server:
            row("The server's time to build a page", f"{page_seconds(server):.2f} s")
            tab = Visit(browser, server.url)
            row("Slider, ten days in view", slider_milliseconds(tab))
            tab.click("Whole record")
            row("Slider, whole record", slider_milliseconds(tab))
            row("Click on Diagnose to first plot", f"{diagnose_seconds(tab):.1f} s")
            tab.close()
        with Server(path, "--decisions", with_a_window(path, drifter)) as server:
            tab = Visit(browser, server.url)
            assert len(tab.column("before_sst", "y"))
            row("Slider, ten days, with a QC window", slider_milliseconds(tab))
            tab.close()
        times, sst = (column[:100_000] for column in repeated(drifter, 10))
        pd.DataFrame({"time": times, "sst": sst}).to_csv(path, index=False)
        with Server(path) as server:
            tab = Visit(browser, server.url)
            tab.click("Whole record")
            tab.page.wait_for_timeout(2000)
            row("Slider, 100,000 observations, whole record", slider_milliseconds(tab))
            tab.close()
