"""`make screenshots`: the pictures in the docs, from the simulated samples."""

from tests.browser.driver import Server, Visit, chromium
from tests.paths import ROOT


def main():
    folder = ROOT / "docs" / "images"
    folder.mkdir(exist_ok=True)
    with Server() as server, chromium() as browser:
        Visit(browser, server.url).page.screenshot(path=folder / "inspect.png")


if __name__ == "__main__":
    main()
