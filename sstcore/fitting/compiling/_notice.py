"""Compile once, on one thread, and say so."""

import sys
import threading
from collections.abc import Callable

from numba.core import event


class _CompileNotice(event.Listener):
    """Speaks once, and only if Numba finds nothing in its cache."""

    spoken = False

    def on_start(self, _: event.Event) -> None:
        if not self.spoken:
            self.spoken = True
            message = "sstcore: compiling the fit for this computer. This happens once."
            print(message, file=sys.stderr, flush=True)

    def on_end(self, _: event.Event) -> None:
        pass


def announced(load: Callable[[str], None]) -> Callable[[str], None]:
    """Run `load` once for each name, with a notice if it has to compile."""
    loaded = set[str]()
    lock = threading.Lock()
    notice = _CompileNotice()

    def once(name: str) -> None:
        if name in loaded:
            return
        with lock, event.install_listener("numba:compile", notice):
            if name not in loaded:
                load(name)
                loaded.add(name)

    return once
