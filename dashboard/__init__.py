"""The Panel dashboard for sstcore. It holds state, views and plots, and no science.

`show` opens it from Python or a notebook. Everything else here is private.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dashboard._notebook import show

__all__ = ["show"]


def __getattr__(name: str) -> Any:
    # Imported late, so that the command can handle Ctrl-C while Panel loads.
    if name == "show":
        from dashboard._notebook import show

        return show
    raise AttributeError(name)
