"""Import HoloViews late, and use it from one thread at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

# HoloViews keeps all options in one global Store, and flips class-wide switches as it renders.
_LOCK = threading.RLock()


@contextmanager
def using_holoviews() -> Iterator[None]:
    """Import HoloViews with its Bokeh backend, and keep our other threads out of it meanwhile.

    Bokeh becomes the current backend only if no other has been loaded.
    """
    with _LOCK:
        import_module("holoviews.plotting.bokeh")
        yield


def enable_notebook_display() -> None:
    """Run `hv.extension` if this is a notebook that has not, and keep its current backend."""
    import holoviews as hv

    # HoloViews swaps in its notebook extension when it is imported under IPython.
    if hv.extension is not hv.notebook_extension:
        return
    from IPython import get_ipython

    if hasattr(get_ipython(), "kernel") and not hv.renderer("bokeh").notebook_context:
        backend = hv.Store.current_backend
        # Inline scripts work with no network.
        hv.extension("bokeh", inline=True, logo=False)
        hv.Store.set_current_backend(backend)
