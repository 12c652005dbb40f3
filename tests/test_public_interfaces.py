"""Libraries are declared, and used through their public interfaces, but for listed workarounds."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from typing import NamedTuple

import pytest

from tests.paths import ROOT
from tests.private_uses import OUR_PACKAGES, Module, private_uses

ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")


class Workaround(NamedTuple):
    file: str
    bug: str
    test: str


def workarounds(page: str) -> list[Workaround]:
    """Read the table under the heading "Workarounds"."""
    section = page.split("\n## Workarounds\n")[1].split("\n## ")[0]
    lines = [line.strip() for line in section.splitlines() if line.startswith("|")]
    header, _, *rows = ([cell.strip(" `") for cell in line[1:-1].split("|")] for line in lines)
    assert header == ["File", "The library's bug", "Test"]
    return [Workaround(*row) for row in rows]


def is_complete(workaround: Workaround) -> bool:
    """Tell whether a row gives a bug, and a file and a test that exist."""
    test_file, _, test_name = workaround.test.partition("::")
    if not ((ROOT / workaround.file).is_file() and (ROOT / test_file).is_file()):
        return False
    definition = rf"^(async )?def {re.escape(test_name)}\(" if test_name else r"^(async )?def test_"
    tests = (ROOT / test_file).read_text(encoding="utf-8")
    return bool(workaround.bug and re.search(definition, tests, re.MULTILINE))


def sources_of(package: str) -> dict[str, str]:
    return {
        path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
        for path in (ROOT / package).rglob("*")
        if path.suffix in (".py", ".js", ".mjs", ".html")
    }


def normalised(requirement: str) -> str:
    """Give the distribution's name in a requirement, in the form that indexes compare."""
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def undeclared(sources: dict[str, str]) -> set[str]:
    """Name the third-party packages that are imported, but are not in pyproject.toml."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = (project["dependencies"], *project["optional-dependencies"].values())
    declared = {normalised(requirement) for group in groups for requirement in group}
    modules = [Module(file, text) for file, text in sources.items() if file.endswith(".py")]
    imported = {dotted.partition(".")[0] for module in modules for _, dotted in module.imports}
    distributions = packages_distributions()
    return {
        package
        for package in imported - sys.stdlib_module_names
        if declared.isdisjoint(map(normalised, distributions.get(package, [package])))
    }


@pytest.mark.parametrize("package", OUR_PACKAGES)
def test_only_listed_workarounds_use_private_parts(package):
    exempt = {workaround.file for workaround in workarounds(ARCHITECTURE)}
    sources = {file: text for file, text in sources_of(package).items() if file not in exempt}
    assert f"{package}/__init__.py" in sources
    uses = [f"{use.file}:{use.line}: {use.kind} {use.name}" for use in private_uses(sources)]
    assert not uses, "\n".join(uses)


def test_each_workaround_has_its_file_and_its_test():
    assert [row for row in workarounds(ARCHITECTURE) if not is_complete(row)] == []


def test_a_row_with_anything_missing_is_noticed():
    page = """
## Workarounds

| File | The library's bug | Test |
|---|---|---|
| `sstcore/__init__.py` | A race | `tests/test_architecture.py` |
| `sstcore/__init__.py` | A race | `tests/test_architecture.py::test_import_direction` |
| `sstcore/gone.py` | A race | `tests/test_architecture.py` |
| `sstcore/__init__.py` | | `tests/test_architecture.py` |
| `sstcore/__init__.py` | A race | `tests/test_gone.py` |
| `sstcore/__init__.py` | A race | `tests/test_architecture.py::test_gone` |
| `sstcore/__init__.py` | A race | `tests/paths.py` |

## Another table

| `sstcore/__init__.py` | Not a workaround | `tests/test_architecture.py` |
"""
    assert [is_complete(row) for row in workarounds(page)] == [True] * 2 + [False] * 5


@pytest.mark.parametrize("package", OUR_PACKAGES)
def test_every_imported_package_is_declared(package):
    assert undeclared(sources_of(package)) == set()


def test_an_undeclared_package_is_noticed():
    source = "import os, netCDF4, sstcore, made_up.part\ndef late():\n from dateutil import tz"
    assert undeclared({"made_up.py": source}) == {"made_up", "dateutil"}


@pytest.mark.parametrize(
    ("kind", "source"),
    [
        ("import", "import numpy._core.numeric"),
        ("import", "from numpy._core import numeric"),
        ("import", "def late():\n from argparse import _SubParsersAction as Commands"),
        ("import", "import importlib\nimportlib.import_module('pandas._libs')"),
        ("attribute", "import xarray as xr\nxr.Dataset._construct_direct({}, set())"),
        ("attribute", "import argparse\nclass A:\n _Section = 1\nargparse.HelpFormatter._Section"),
        ("attribute", "dataset._close(False)"),
        ("attribute", "dispatcher._cache = None"),
        ("attribute", "class A:\n def f(self):\n  return self._models"),
        ("attribute", "getattr(dataset, '_isopen', 0)"),
        ("attribute", "setattr(dataset, '_isopen', 0)"),
        ("attribute", "from operator import attrgetter\nattrgetter('server._tornado')"),
        ("attribute", "vars(dataset)['_variables']"),
        ("attribute", "dataset.__dict__['_variables']"),
        ("attribute", "process._exit(1)"),
        ("option", "from numba import njit\nnjit(_nrt=False)"),
        ("override", "import argparse\nclass A(argparse.HelpFormatter):\n def _split_lines(): 0"),
        ("override", "from queue import Queue\nclass A(Queue[int]): 0\nclass B(A):\n _put = 0"),
        ("override", "import queue\nclass A(queue.Queue):\n def f(self):\n  self._put = 0"),
        ("monkeypatch", "import json\njson.dumps = repr"),
        ("monkeypatch", "import xarray as xr\nxr.Dataset.copy = None"),
        ("monkeypatch", "from json import JSONEncoder\ndel JSONEncoder.default"),
        ("monkeypatch", "import json\nsetattr(json.JSONEncoder, name, None)"),
        ("monkeypatch", "import json\nencoder = json.JSONEncoder\nencoder.default = None"),
        ("monkeypatch", "from os import environ\ntype(environ).copy = None"),
        ("javascript", "SCRIPT = 'Bokeh.require(\"core/dom\")'"),
        ("javascript", "SCRIPT = f'{view}.prototype.paint = null'"),
    ],
)
def test_each_kind_of_private_use_is_caught(kind, source):
    assert [use.kind for use in private_uses({"made_up.py": source})] == [kind]


def test_patches_in_a_script_file_are_caught():
    script = "const dom = Bokeh.require('core/dom')\n\ndom.StyleSheet.prototype.install = null"
    uses = private_uses({"made_up.js": script})
    assert [(use.line, use.name) for use in uses] == [(1, "Bokeh.require"), (3, ".prototype")]


@pytest.mark.parametrize(
    "source",
    [
        "from __future__ import annotations\nfrom sstcore.fitting._fit import _load",
        "class A:\n def f(self, other):\n  self._rows = other._rows + getattr(other, '_rows')",
        "class A:\n _rows: int\nA(_rows=1)",
        "import queue\nclass A(queue.Queue):\n def _ours(self): 0\n def put(self): 0",
        "import os\nos._exit(1)",
        "row._replace(a=1)._asdict(), Row._fields, figure._repr_png_(), error.__cause__",
        "from panel.custom import JSComponent\nclass A(JSComponent):\n _esm = ''",
        "import panel as pn\npn.config.throttled = True",
        "import os\nos.environ['TZ'] = 'UTC'",
        "getattr(options, 'prefix', '_default')",
    ],
)
def test_our_own_names_and_documented_hooks_pass(source):
    assert private_uses({"made_up.py": source}) == []
