"""Thirty visitors on one server, five of them moving sliders; then a hundred that come and go."""

import asyncio
import itertools
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect

from tests.benchmarks.measure import COMMANDS, compared_row, row
from tests.benchmarks.reading import write_table
from tests.browser.driver import Server, Visit, chromium
from tests.browser.wire import Wire, page_token
from tests.paths import PAPER, ROOT

_DATA = [*([PAPER] if PAPER.exists() else []), ROOT / "data-samples"]


async def drag(wire, until, offset):
    """Change D again a tenth of a second after each answer, never to a value that others have."""
    taken = []
    for value in itertools.cycle(range(6, 21)):
        if until.done():
            return taken
        taken.append(await wire.slide("Outlier factor D", value + offset))
        await asyncio.sleep(0.1)


async def measure(label, wires, meanwhile):
    until = asyncio.ensure_future(meanwhile)
    drags = (drag(wire, until, at / 10) for at, wire in enumerate(wires))
    taken = np.concatenate(await asyncio.gather(*drags))
    await until
    row(label, len(taken), *(f"{each:.2f} s" for each in np.quantile(taken, [0.5, 0.95, 1])))


def sweep(tab):
    tab.open_tab("Diagnose", "models")


def upload(tab, table):
    tab.page.locator("input[type=file]").set_input_files(table)
    expect(tab.page.locator(".summary")).to_contain_text("10,000 obs", timeout=150_000)


async def measure_beside_a_browser(server, wires, table):
    # Playwright must stay on one thread, and off the one with the event loop.
    with ThreadPoolExecutor(1) as thread:
        call, stack = partial(asyncio.get_running_loop().run_in_executor, thread), ExitStack()
        browser = await call(stack.enter_context, chromium())
        tab = await call(Visit, browser, server.url)
        await call(tab.page.set_default_timeout, 60_000)
        await measure("Beside a model sweep", wires[:5], call(sweep, tab))
        await call(tab.open_tab, "Inspect")
        await measure("Beside a 100 MB upload", wires[5:10], call(upload, tab, table))
        await call(stack.close)


async def arrive(server):
    for _ in range(5):
        await (await Wire.open(server)).close()


async def open_at_once(*servers):
    """Thirty open pages, and the seconds that they took."""
    # A server listens while it is still starting, which is not what is timed here.
    for server in servers:
        await page_token(server.url)
    await asyncio.sleep(3)
    start = time.perf_counter()
    wires = await asyncio.gather(*(Wire.open(servers[at % len(servers)]) for at in range(30)))
    return wires, time.perf_counter() - start


async def seconds_to_open(server_count, command):
    with ExitStack() as stack:
        start_server = partial(Server, *_DATA, "--classroom", command=command)
        servers = [stack.enter_context(start_server()) for _ in range(server_count)]
        wires, seconds = await open_at_once(*servers)
        await asyncio.gather(*(wire.close() for wire in wires))
    return seconds


def compare_arrivals():
    row("30 pages at once", "Now", *("Baseline", "Ratio") * (len(COMMANDS) - 1))
    for label, count in (("On one server", 1), ("On two", 2)):
        rounds = [
            [asyncio.run(seconds_to_open(count, each)) for each in COMMANDS] for _ in range(3)
        ]
        compared_row(label, rounds, "{:.0f} s")
    print()


async def crowd(server, table):
    wires, _ = await open_at_once(server)
    row("5 of 30 visitors dragging", "Changes", "Median", "95th percentile", "Slowest")
    await measure("Alone", wires[:5], asyncio.sleep(20))
    await measure_beside_a_browser(server, wires[5:], table)
    await measure("While pages open one after another", wires[15:20], arrive(server))
    print(f"\nErrors: {sum(len(wire.errors) for wire in wires)}")
    await asyncio.gather(*(wire.close() for wire in wires))


async def memory_after(server, visits):
    for _ in range(visits):
        wire = await Wire.open(server)
        await wire.slide("Outlier factor D", 6)
        await wire.close()
    await asyncio.sleep(12)
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def main():
    compare_arrivals()
    with tempfile.TemporaryDirectory() as folder, Server(*_DATA, "--classroom") as server:
        asyncio.run(crowd(server, write_table(Path(folder) / "fleet.csv", 1_900_000)))
    with Server(*_DATA, "--classroom") as server:
        ten, hundred = (asyncio.run(memory_after(server, visits)) for visits in (10, 90))
    print(
        f"Memory after 10 visits {ten:.0f} MB, after 100 {hundred:.0f} MB: {hundred / ten - 1:+.0%}"
    )
