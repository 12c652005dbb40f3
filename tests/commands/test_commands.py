import pytest
import xarray as xr

from sstcore.commands._main import main
from tests.paths import ROOT

SAMPLES = str(ROOT / "data-samples")
FIRST = "simulated-1-afternoon-warming"


def test_info_tells_what_was_assumed_and_skipped(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("time,sst\n2021-01-01,290\n2021-01-02,-999\n")
    assert main(["info", str(tmp_path)]) == 0
    said = capsys.readouterr().out
    for fact in ("Temperature: 'sst'", "Kelvin", "Time zone: UTC", "Skipped 1 row", "16.85"):
        assert fact in said


def test_fit_writes_the_chosen_drifter_with_the_chosen_model(tmp_path):
    assert main(["fit", SAMPLES, "--id", FIRST, "-P", "2", "-o", str(tmp_path / "a.nc")]) == 0
    with xr.open_dataset(tmp_path / "a.nc") as file:
        assert (file.ID.item(), file.order) == (FIRST, 2)


def test_plot_writes_a_figure(tmp_path):
    assert main(["plot", SAMPLES, "--id", FIRST, "-o", str(tmp_path / "a.pdf")]) == 0
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere.csv", "-o", "a.nc"], "does not exist"),
        ([SAMPLES, "-o", "a.txt"], ".nc or .csv"),
        ([SAMPLES, "-o", "missing/a.nc"], "folder"),
        ([SAMPLES, "-o", "a.nc", "-N", "9"], "0 to 6"),
        ([SAMPLES, "-o", "a.nc", "--id", "7"], "no drifter '7'"),
        (["flat.csv", "-o", "a.nc"], "constant"),
        (["flat.csv", "-o", "flat.csv"], "one of the inputs"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "flat.csv").write_text("time,sst\n2021-01-01,5\n2021-01-02,5\n")
    assert main(["fit", *arguments]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert [path.name for path in tmp_path.iterdir()] == ["flat.csv"]
