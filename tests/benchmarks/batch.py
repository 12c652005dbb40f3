"""`sstcore fit` from NetCDF to NetCDF, with the memory of all its processes together."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.benchmarks.fleets import write_ragged
from tests.benchmarks.measure import row


def run(*arguments):
    """Seconds taken, and the peak of the summed resident memory."""
    start, peak = time.perf_counter(), 0
    command = [Path(sys.executable).with_name("sstcore"), *arguments]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.25)
    assert process.returncode == 0
    return time.perf_counter() - start, peak


def main():
    row("Simulated drifters", "Observations", "Time", "Observations a second", "Peak memory")
    for drifters in (500, 2000):
        with tempfile.TemporaryDirectory() as folder:
            source = write_ragged(Path(folder) / "fleet.nc", drifters, 10_000)
            taken, peak = run("fit", source, "-o", Path(folder) / "hourly.nc")
        count = drifters * 10_000
        row(
            f"{drifters:,}",
            f"{count:,}",
            f"{taken:.0f} s",
            f"{count / taken:,.0f}",
            f"{peak / 1e6:.0f} MB",
        )
