import doctest
import re
import shutil

import pytest

import sstcore
from sstcore.commands._main import main
from tests.paths import ROOT

REFERENCE = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(
        str(ROOT / "docs" / "tutorial.md"), module_relative=False, encoding="utf-8"
    )
    assert outcome.attempted > 15
    assert outcome.failed == 0


def test_the_readmes_example(capsys):
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1], {})
    assert "err_sst" in capsys.readouterr().out


@pytest.mark.slow
def test_the_commands_in_the_reference(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "data-samples", "data-samples")
    lines = re.search(r"```sh\n(.*?)```", REFERENCE, re.DOTALL)[1].splitlines()
    assert [main(line.split()[1:]) for line in lines] == [0] * 12


def test_the_reference_lists_the_whole_public_interface():
    names = {*sstcore.__all__, *sstcore.diagnostics.__all__} - {"InputError", "diagnostics"}
    assert [name for name in names if f"`{name}`" not in REFERENCE] == []


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
