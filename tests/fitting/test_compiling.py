"""The cache of compiled code never serves an old kernel, and is never needed."""

import importlib
import os
import shutil
import subprocess
import sys

import pytest
from numba.extending import is_jitted

from sstcore.fitting.compiling._decorators import Kernel
from sstcore.fitting.compiling._fingerprint import kernel_sources
from tests.paths import ROOT

CALLER = """
from sstcore.fitting.compiling import kernel
from sstcore.fitting.lowess import _constants
from sstcore.fitting.lowess._callee import probe

@kernel
def call():
    return probe() + _constants.UNITS
"""
CALLEE = """
from sstcore.fitting.compiling import compiled
from sstcore.fitting.lowess._constants import TENS

@compiled
def probe():
    hundreds = 100
    return hundreds + TENS
"""
CONSTANTS = "TENS = 10\nUNITS = 1\n"
SCRIPT = """
from sstcore.fitting.lowess._caller import call
print(call(), "loaded" if call.dispatcher.stats.cache_hits else "compiled")
"""
# As on a full disk, files can be made but not filled.
LIMIT_FILES = """
import resource
import sstcore
resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))
"""
USERS_MODULE = """
from numba import njit

@njit(cache=True)
def double(number):
    return 2 * number
"""
USERS_SCRIPT = """
from users import double
double(1)
print(len(double.stats.cache_hits))
"""


@pytest.fixture
def copy(tmp_path):
    """The package, with a small kernel that calls into a second file and reads from a third."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "sstcore", tmp_path / "sstcore", ignore=ignored)
    lowess = tmp_path / "sstcore" / "fitting" / "lowess"
    (lowess / "_caller.py").write_text(CALLER)
    (lowess / "_callee.py").write_text(CALLEE)
    (lowess / "_constants.py").write_text(CONSTANTS)
    return tmp_path


def run(folder, script=SCRIPT, **variables):
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", script]
    return subprocess.check_output(command, cwd=folder, env=kept | variables, text=True).split()


def edit(folder, name, old, new):
    path = folder / "sstcore" / "fitting" / name
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def cache_files(folder):
    return set(folder.rglob("*.nb[ic]"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "old", "new", "answer"),
    [
        ("lowess/_callee.py", "100", "200", "211"),
        ("lowess/_constants.py", "TENS = 10", "TENS = 20", "121"),
        ("lowess/_constants.py", "UNITS = 1", "UNITS = 2", "112"),
        ("compiling/_lanes.py", "\n_STRIDE = ", "\n_STRIDE = 1 + ", "111"),
    ],
    ids=["a callee", "an imported constant", "a module's constant", "the SIMD number"],
)
@pytest.mark.thorough
def test_an_edit_recompiles_and_replaces_the_cache_files(copy, name, old, new, answer):
    assert run(copy) == ["111", "compiled"]
    stale = cache_files(copy)
    edit(copy, name, old, new)
    assert run(copy) == [answer, "compiled"]
    assert len(cache_files(copy)) == len(stale) > 0
    assert cache_files(copy).isdisjoint(stale)


@pytest.mark.slow
def test_the_cache_is_kept_in_the_folder_that_the_user_names(copy):
    folder = copy / "chosen"
    assert run(copy, NUMBA_CACHE_DIR=str(folder)) == ["111", "compiled"]
    assert run(copy, NUMBA_CACHE_DIR=str(folder)) == ["111", "loaded"]
    assert cache_files(folder) == cache_files(copy)


@pytest.mark.slow
def test_the_users_own_functions_stay_cached_when_a_kernel_changes(copy):
    (copy / "users.py").write_text(USERS_MODULE)
    folder = str(copy / "chosen")
    assert run(copy, USERS_SCRIPT, NUMBA_CACHE_DIR=folder) == ["0"]
    assert run(copy, SCRIPT + USERS_SCRIPT, NUMBA_CACHE_DIR=folder) == ["111", "compiled", "1"]
    edit(copy, "lowess/_callee.py", "100", "200")
    assert run(copy, SCRIPT + USERS_SCRIPT, NUMBA_CACHE_DIR=folder) == ["211", "compiled", "1"]


@pytest.mark.slow
def test_with_no_writable_cache_it_compiles_in_memory(copy):
    # Files where the folders would go stop root too, which permissions would not.
    for module in list(copy.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    home = copy / "home"
    home.touch()
    assert run(copy, HOME=str(home), XDG_CACHE_HOME=str(home)) == ["111", "compiled"]
    assert not cache_files(copy)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot limit the size of files")
@pytest.mark.parametrize(("size", "saved"), [(0, []), (4096, [".nbi"])], ids=["full", "nearly"])
def test_a_full_disk_only_costs_the_next_start_a_compile(copy, size, saved):
    assert run(copy, LIMIT_FILES.format(size=size) + SCRIPT) == ["111", "compiled"]
    assert [path.suffix for path in cache_files(copy)] == saved
    assert run(copy) == ["111", "compiled"]


def test_all_compiled_code_is_in_the_sources_that_key_the_cache():
    sources = kernel_sources()
    names = {path.name for path in sources}
    assert {"_algebra.py", "_moments.py", "_lanes.py", "_kalman.py"} <= names
    with_kernels = set()
    for path in (ROOT / "sstcore").rglob("_[a-z]*.py"):
        module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for value in vars(module).values():
            assert not is_jitted(value), f"{path.name} should use `kernel` or `compiled`"
            if isinstance(value, Kernel) and value.__module__ == module.__name__:
                with_kernels.add(path)
    assert with_kernels
    assert with_kernels <= set(sources)
