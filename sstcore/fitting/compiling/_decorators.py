"""How functions are compiled, and kept on disk between runs."""

import inspect
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Generic, ParamSpec, TypeVar, cast

from numba import njit
from numba.core.dispatcher import Dispatcher
from numba.extending import register_jitable

from sstcore.fitting.compiling._fingerprint import fingerprint, source_digest

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Kernel(Generic[_Arguments, _Result]):
    """A function that is compiled, or loaded from Numba's cache, when Python first calls it."""

    def __init__(self, function: Callable[_Arguments, _Result]) -> None:
        update_wrapper(self, function)
        self._function = cast(FunctionType, function)
        # Taken now, since the files may have changed again by the time that this compiles.
        self._sources = source_digest()
        self._dispatcher: Dispatcher | None = None
        self._lock = threading.Lock()

    @property
    def dispatcher(self) -> Dispatcher:
        """Numba's own object. It is made late, when all that the kernel names has been defined."""
        if self._dispatcher is None:
            with self._lock:
                if self._dispatcher is None:
                    version = fingerprint(self._function, self._sources)
                    self._dispatcher = _cached_dispatcher(self._function, version)
        return self._dispatcher

    def __call__(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        call: Callable[_Arguments, _Result] = self.dispatcher
        try:
            return call(*args, **kwargs)
        except OSError:
            # The disk is full. Numba has compiled the kernel, and failed to save it before it ran.
            return call(*args, **kwargs)


def _cached_dispatcher(function: FunctionType, version: str) -> Dispatcher:
    # Numba keeps a cache for each function, by name, so each version has a cache of its own.
    function.__qualname__ = f"{function.__name__}_{version}"
    try:
        dispatcher = njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:
        # No cache folder can be written, so the code lives in memory only.
        return njit(nogil=True, error_model="numpy")(function)
    _remove_other_versions(function, version, Path(dispatcher.stats.cache_path))
    return dispatcher


def _remove_other_versions(function: FunctionType, version: str, folder: Path) -> None:
    """Delete a kernel's stale cache files. Numba tolerates the loss of any, even while in use."""
    module = Path(inspect.getfile(function)).stem
    any_version = "[0-9a-f]" * len(version)
    for path in folder.glob(f"{module}.{function.__name__}_{any_version}-*.nb[ic]"):
        if version not in path.name:
            with suppress(OSError):
                path.unlink()


def kernel(function: Callable[_Arguments, _Result]) -> Kernel[_Arguments, _Result]:
    """Compile a function that only Python calls. It releases the GIL, and is cached on disk."""
    return Kernel(function)


def compiled(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile a function that only other compiled functions call."""
    register_jitable(error_model="numpy")(function)
    return function
