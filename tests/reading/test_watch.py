import shutil

from sstcore import ReadOptions, read
from sstcore.reading import WatchedFleet, rebased, same_drifter
from tests.paths import DATA

CASES = DATA / "cases" / "review"


def test_changes_are_taken_in_once_they_have_settled(tmp_path):
    shutil.copytree(CASES / "week-1", tmp_path, dirs_exist_ok=True)
    files = WatchedFleet([tmp_path], ReadOptions())
    old = files.fleet
    shutil.copy(CASES / "week-2" / "R1.csv", tmp_path)
    shutil.copy(CASES / "reused-id" / "2005.csv", tmp_path)
    (tmp_path / "A1.csv").unlink()
    files.refresh()
    assert files.fleet is old
    files.refresh()
    assert list(files.fleet) == ["12345", "G1", "R1"]
    assert len(files.fleet["R1"].time) == 1224
    assert same_drifter(old, files.fleet, "G1")

    visitors = old | read([CASES / "same-name" / "a", CASES / "calm_tenths.csv"])
    assert set(rebased(visitors, old, files.fleet)) == {*files.fleet, "data", "calm_tenths"}
