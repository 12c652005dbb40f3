"""From a slider's key press to the painted frame, and from the command to the first plot."""

import asyncio
import os
import shutil
import sqlite3
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pandas as pd

import sstcore
from tests.benchmarks.measure import COMMANDS, benchmark_drifter, compared_row, repeated, row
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


# D keeps rising, so that no setting comes twice and no fit can be used again.
MOVES = [
    move
    for name in ("order", "harmonics", "bandwidth")
    for key in ("ArrowRight", "ArrowLeft") * 2
    for move in ((name, key), ("outlier_factor", "ArrowRight"))
]


def move_milliseconds(tab, name, key):
    tab.page.wait_for_timeout(700)
    tab.page.evaluate(_TIME_NEXT_CHANGE)
    tab.slider(name).press(key)
    return tab.page.evaluate("window.painted")


def slider_row(label, browser, *arguments, whole=False, windowed=False):
    """Each move is given to the versions in turn, since the machine's speed drifts."""
    with ExitStack() as stack:
        servers = [stack.enter_context(Server(*arguments, command=each)) for each in COMMANDS]
        tabs = [stack.enter_context(closing(Visit(browser, each.url))) for each in servers]
        for tab in tabs:
            if windowed:
                assert len(tab.column("before_sst", "y"))
            if whole:
                tab.click("Whole record")
            tab.page.wait_for_timeout(2000)
        taken = [[move_milliseconds(tab, *move) for tab in tabs] for move in MOVES]
    compared_row(label, taken, "{:.0f} ms")


def start_seconds(browser, path, command):
    """From the command to the painted fit, in a browser that is already open."""
    tab, start = Visit(browser, "data:,", ready=None), time.perf_counter()
    with Server(path, command=command) as server:
        tab.page.goto(server.url)
        tab.page.set_default_timeout(60_000)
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


def page_and_diagnose_seconds(browser, path, command):
    with Server(path, command=command) as server:
        building = page_seconds(server)
        with closing(Visit(browser, server.url)) as tab:
            tab.page.wait_for_timeout(1000)
            start = time.perf_counter()
            tab.open_tab("Diagnose", "models")
            return building, time.perf_counter() - start


def seconds_after_switching(browser, command):
    """From a pick to its plot, after 25 quick changes of tab and drifter."""
    rng = np.random.default_rng(1)
    ids = list(sstcore.samples())
    with Server(command=command) as server, closing(Visit(browser, server.url)) as tab:
        tab.page.set_default_timeout(90_000)
        for _ in range(25):
            tab.open_tab(rng.choice(["Inspect", "Diagnose", "Fleet", "Review"]))
            tab.choose("Drifter", rng.choice(ids[1:]))
        start = time.perf_counter()
        tab.open_tab("Inspect")
        tab.choose("Drifter", ids[0])
        tab.page.locator(".summary:visible", has_text=ids[0]).wait_for()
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
    # A warm start has its bytecode.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    drifter = benchmark_drifter()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = Path(folder) / f"{drifter.id}.csv"
        pd.DataFrame({"time": drifter.time, "sst": drifter.sst}).to_csv(path, index=False)
        row("", "Now", *("Baseline", "Ratio") * (len(COMMANDS) - 1))
        starts = [[start_seconds(browser, path, each) for each in COMMANDS] for _ in range(4)]
        compared_row("Command to first plot", starts[1:], "{:.1f} s")
        opened = np.array(
            [
                [page_and_diagnose_seconds(browser, path, each) for each in COMMANDS]
                for _ in range(3)
            ]
        )
        compared_row("The server's time to build a page", opened[..., 0], "{:.2f} s")
        compared_row("Click on Diagnose to first plot", opened[..., 1], "{:.1f} s")
        switched = [[seconds_after_switching(browser, each) for each in COMMANDS] for _ in range(3)]
        compared_row("A drifter, after 25 quick switches", switched, "{:.1f} s")
        slider_row("Slider, ten days in view", browser, path)
        decided = ("--decisions", with_a_window(path, drifter))
        slider_row("The same with a QC window", browser, path, *decided, windowed=True)
        times, sst = (column[:100_000] for column in repeated(drifter, 10))
        pd.DataFrame({"time": times, "sst": sst}).to_csv(path, index=False)
        slider_row("Slider, 100,000 observations, whole record", browser, path, whole=True)
