import doctest
import re

from tests.paths import ROOT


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
