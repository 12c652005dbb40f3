"""The cache of compiled code never serves an old kernel, and is never needed."""

import importlib
import os
import shutil
import subprocess
import sys

import pytest
from numba.core.dispatcher import Dispatcher

from sstcore.fitting.compiling import _decorators
from tests.paths import ROOT

CALLER = """
from sstcore.fitting.compiling import kernel
from sstcore.fitting.lowess._algebra import probe

@kernel
def call():
    return probe()
"""
SCRIPT = (
    "from sstcore.fitting.lowess._caller import call; print(call(), len(call.stats.cache_hits))"
)


@pytest.fixture
def copy(tmp_path):
    """The package, with a small kernel that calls into another file."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "sstcore", tmp_path / "sstcore", ignore=ignored)
    lowess = tmp_path / "sstcore" / "fitting" / "lowess"
    (lowess / "_caller.py").write_text(CALLER)
    with (lowess / "_algebra.py").open("a") as file:
        file.write("\n@compiled\ndef probe():\n    return 1111\n")
    return tmp_path


def run(folder, **variables):
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", SCRIPT]
    return subprocess.check_output(command, cwd=folder, env=kept | variables, text=True).split()


@pytest.mark.slow
def test_an_edit_to_code_that_a_kernel_calls_recompiles_it(copy):
    assert [run(copy), run(copy)] == [["1111", "0"], ["1111", "1"]]
    helper = copy / "sstcore" / "fitting" / "lowess" / "_algebra.py"
    helper.write_bytes(helper.read_bytes().replace(b"1111", b"2222"))
    assert run(copy) == ["2222", "0"]


@pytest.mark.slow
def test_with_no_writable_cache_it_compiles_in_memory(copy):
    # Files where the folders would go stop root too, which permissions would not.
    for module in list(copy.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    (copy / "home").touch()
    assert run(copy, HOME=str(copy / "home"), XDG_CACHE_HOME=str(copy / "home")) == ["1111", "0"]


def test_every_kernel_is_keyed_on_every_source():
    sources = _decorators.kernel_sources()
    assert {"_algebra.py", "_moments.py", "_lanes.py", "_kalman.py"} <= {p.name for p in sources}
    caches = set()
    for path in (ROOT / "sstcore").rglob("_[a-z]*.py"):
        module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for function in vars(module).values():
            if isinstance(function, Dispatcher) and function.__module__ == module.__name__:
                assert path in sources
                caches.add(type(function._cache).__name__)
    assert caches == {"_WholeSourceCache", "NullCache"}
