"""The Panel dashboard for sstcore. It holds state, views and plots, and no science.

`show` opens it from Python or a notebook. Everything else here is private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dashboard.serving import show

__all__ = ["show"]


def __getattr__(name: str) -> object:
    # Late, for the same reason as in `serving`.
    if name == "show":
        from dashboard.serving import show

        return show
    raise AttributeError(name)
