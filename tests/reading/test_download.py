import pytest
from numpy.testing import assert_array_equal

import sstcore
from sstcore import InputError
from sstcore.reading import _download
from tests.erddap import DRIFTER, erddap
from tests.paths import PAPER, needs_real_data


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(_download, "PAUSES", (0, 0))
    with erddap(monkeypatch) as server:
        yield server


def test_a_fitted_drifter_is_cached_and_raw_reports_are_not(server):
    seen = []
    for source in ("gdp", "gdp", "wmo", "wmo"):
        drifter = sstcore.read(sstcore.download(source, "44", lambda done, _: seen.append(done)))[
            "44"
        ]
        assert_array_equal(drifter.sst, DRIFTER.sst)
        assert (drifter.published is not None) == (source == "gdp")
    assert len(server.asked) == 3
    assert max(seen) > 1000


@pytest.mark.parametrize("id", ["500", "5"])
def test_a_passing_failure_is_retried(server, id):
    assert id in sstcore.read(sstcore.download("wmo", id))


@pytest.mark.parametrize(
    ("id", "cause", "tries"),
    [
        ("4", "does not know the dataset at present.*may be reloading", 3),
        ("400", "error 400 .Bad Request: Query error: Unrecognized variable=sst", 1),
        ("6", "sent a web page", 3),
        ("7", "refused the request with error 404", 1),
    ],
)
def test_the_services_own_troubles_are_not_blamed_on_the_user(server, id, cause, tries):
    with pytest.raises(InputError, match=cause) as raised:
        sstcore.download("wmo", id)
    assert "Check the" not in str(raised.value)
    assert len(server.asked) == tries


@pytest.mark.parametrize(
    ("source", "id", "cause"),
    [
        ("gdp", "404", "no data for GDP id 404"),
        ("gdp", "1", "cut"),
        ("wmo", "2", "cut"),
        ("wmo", "3", "in time"),
        ("paper", None, "checksum"),
        ("gdp", "../1", "is a number"),
    ],
)
def test_a_failure_is_named_and_leaves_no_file(server, monkeypatch, source, id, cause):
    if id == "3":
        monkeypatch.setattr(_download, "TIMEOUT", (1, 0.05))
    with pytest.raises(InputError, match=cause):
        sstcore.download(source, id)
    assert list(_download.cache_folder("downloads").glob("*")) == []


def test_no_network(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match="cannot be reached"):
        sstcore.download()


@needs_real_data
def test_the_papers_drifter_passes_its_checksum(server):
    server.paper = PAPER.read_bytes()
    assert list(sstcore.read(sstcore.download())) == ["55366"]
