import os

import pytest
from playwright.sync_api import expect

from tests.browser.driver import CHROMIUM, Server, Visit, chromium
from tests.paths import DRIFTERS

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        if os.environ.get("CI"):
            pytest.fail("CI must have Chromium on PATH")
        pytest.skip("no Chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    """The samples, for tests that store nothing."""
    with Server() as server:
        yield server


@pytest.fixture(scope="session")
def real_server(browser):
    """The same for real drifters."""
    folders = ("paper", "gdp-archive", "awi", "metocean", "erddap")
    with Server(*(DRIFTERS / name for name in folders)) as server:
        yield server


@pytest.fixture
def visit(browser):
    """Opens pages, and fails the test on a console error or a request to another host."""
    visits = []

    def open_page(url, **options):
        visits.append(Visit(browser, url, **options))
        return visits[-1]

    yield open_page
    for each in visits:
        each.close()
    assert [fault for each in visits for fault in each.faults] == []
