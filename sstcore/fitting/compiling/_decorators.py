"""How functions are compiled, and kept on disk between runs."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_COMPILES = re.compile(rb"^\s*(@(kernel|compiled)\b|(from|import) numba\b)", re.MULTILINE)


def kernel_sources() -> list[Path]:
    """Every module that holds compiled code."""
    modules = sorted(Path(__file__).parent.parent.rglob("*.py"))
    return [path for path in modules if _COMPILES.search(path.read_bytes())]


@cache
def _digest() -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in kernel_sources())).hexdigest()


class _WholeSourceCache(FunctionCache):
    """Numba watches only the file that defines a kernel, and not those of the code it calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Taken now, since the files may have changed again by the time that this compiles.
        self._digest = _digest()

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return (*super()._index_key(signature, codegen), self._digest)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # Numba would first import all that it needs to compile, which takes longer than loading.
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # A full disk costs the next start some time, and no more.
        with suppress(OSError):
            super().save_overload(signature, compiled)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL."""
    dispatcher = njit(nogil=True, error_model="numpy")(function)
    # Numba raises this if no cache folder can be written. The code then lives in memory only.
    with suppress(RuntimeError):
        dispatcher._cache = _WholeSourceCache(function)
    return dispatcher


def compiled(function: Callable[..., Any], allocates: bool = False) -> Any:
    """Compile a function that only other compiled functions call.

    Unless it `allocates`, it counts no references to its arrays. Threads share those counts, and
    would wait on each other for them.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": allocates}
    return njit(nogil=True, error_model="numpy", **options)(function)


def allocating(function: Callable[..., Any]) -> Any:
    return compiled(function, allocates=True)
