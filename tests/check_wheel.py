"""Install the built wheel, or the pip requirement given, afresh and open it from another folder."""

import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.driver import Server, Visit, chromium
from tests.paths import ROOT

# A new installation shows its progress while it compiles the fit.
_FIRST_COMPILE_MILLISECONDS = 300_000


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if len(sys.argv) > 1:
            requirement = sys.argv[1]
        else:
            subprocess.run([sys.executable, "-m", "build", "-q", "-o", folder, ROOT], check=True)
            (requirement,) = folder.glob("*.whl")
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
        programs = folder / "venv" / "bin"
        subprocess.run(
            [programs / "pip", "install", "-qq", "--no-compile", requirement], check=True
        )
        with (
            Server(command=programs / "sst-dashboard", cwd=folder) as server,
            chromium() as browser,
        ):
            tab = Visit(browser, server.url, ready=None)
            tab.page.set_default_timeout(_FIRST_COMPILE_MILLISECONDS)
            tab.wait_for_plot("temperature")
            tab.wait_until_idle()
            expect(tab.page.locator(".summary")).to_contain_text("simulated-1")
            assert len(tab.column("sst", "y")) > 200
            assert tab.faults == []
    print("The installed package serves its samples.")


if __name__ == "__main__":
    main()
