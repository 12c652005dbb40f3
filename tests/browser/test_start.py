"""The server listens at once, and a notebook's process is left as it was."""

import os
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server
from tests.paths import ROOT

# Holds reading back until the test lets it go on, as a large folder would.
SLOW_COMMAND = """#!{python}
import pathlib, sys, time
import sstcore.reading._read as reading
from dashboard.serving import main

def open_slowly(file, *rest, open_file=reading.open_file):
    while "simulated-5" in file.name and not pathlib.Path({gate!r}).exists():
        time.sleep(0.05)
    return open_file(file, *rest)

reading.open_file = open_slowly
sys.exit(main())
"""
NOTEBOOK = """
import gc, signal, sys, threading
import panel as pn
from bokeh.settings import settings
from panel.io import document

def process():
    return (
        gc.get_freeze_count(), gc.get_threshold(), gc.isenabled(), sys.getswitchinterval(),
        settings.perform_document_validation(), settings.compression_level(),
        signal.getsignal(signal.SIGINT), document._dispatch_msgs, pn.config.cookie_path,
    )

before = process()
import dashboard
running = dashboard.show()
print(running.url, flush=True)
input()
running.stop()
assert process() == before, (before, process())
"""


@pytest.mark.skipif(os.name == "nt", reason="it starts a script by its first line")
def test_the_page_shows_the_reading_and_then_the_link(browser, visit, tmp_path):
    command, gate = tmp_path / "slow-dashboard", tmp_path / "gate"
    command.write_text(SLOW_COMMAND.format(python=sys.executable, gate=str(gate)))
    command.chmod(0o755)
    with Server(ROOT / "data-samples", command=command) as server:
        tab = visit(f"{server.url}?drifter=simulated-8-rough-with-gaps&N=2", ready=None)
        expect(tab.page.locator(".preparing")).to_contain_text("Reading the files")
        assert 0.2 < float(tab.page.locator("progress").get_attribute("value")) < 0.8
        gate.touch()
        expect(tab.page.locator(".summary")).to_contain_text("simulated-8", timeout=60_000)
        expect(tab.slider_value("harmonics")).to_have_text("2")
        tab.leave()


def test_a_folder_that_cannot_be_read_stops_the_server_with_the_cause(browser, tmp_path):
    (tmp_path / "empty.nc").write_bytes(b" ")
    command = [sys.executable, "-c", "import sys, dashboard.serving as s; sys.exit(s.main())"]
    for path, cause in ((tmp_path, "empty.nc"), (tmp_path / "absent", "does not exist")):
        ended = subprocess.run(
            [*command, path, "--port", "0", "--no-browser"],
            capture_output=True,
            text=True,
            timeout=90,
        )
        assert ended.returncode == 1
        assert cause in ended.stderr
        assert "Traceback" not in ended.stderr


def test_a_notebooks_process_is_left_as_it_was_found(browser, visit):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", NOTEBOOK], text=True, **pipes) as kernel:
        try:
            tab = visit(kernel.stdout.readline().strip())
            tab.page.set_default_timeout(60_000)
            tab.open_tab("Diagnose", "models")
            tab.leave()
        finally:
            _, errors = kernel.communicate("\n", timeout=60)
    assert (kernel.returncode, errors) == (0, "")
