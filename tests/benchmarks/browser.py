"""From a slider's key press to the painted frame, and from the command to the first plot."""

import statistics
import tempfile
import time
from pathlib import Path

import pandas as pd

from tests.benchmarks.measure import benchmark_drifter, repeated, row
from tests.browser.driver import Server, Visit, chromium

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


def main():
    drifter = benchmark_drifter()
    row("Record", "Command to first plot", "Slider, ten days", "Slider, whole record")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for count in (len(drifter.sst), 100_000):
            times, sst = (column[:count] for column in repeated(drifter, 10 if count > 5e4 else 1))
            path = Path(folder) / f"{drifter.id}.csv"
            pd.DataFrame({"time": times, "sst": sst}).to_csv(path, index=False)
            first_plot = (
                f"{statistics.median(start_seconds(browser, path) for _ in range(3)):.1f} s"
            )
            with Server(path) as server:
                tab = Visit(browser, server.url)
                zoomed = slider_milliseconds(tab)
                tab.click("Whole record")
                row(f"{count:,} observations", first_plot, zoomed, slider_milliseconds(tab))
                tab.close()
