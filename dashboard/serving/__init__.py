"""The command, the server, who may reach it, and notebooks."""

from typing import TYPE_CHECKING

from dashboard.serving._command import main

if TYPE_CHECKING:
    from dashboard.serving._notebook import show

__all__ = ["main", "show"]


def __getattr__(name: str) -> object:
    # Imported late, so that the command can handle Ctrl-C while Panel loads.
    if name == "show":
        from dashboard.serving._notebook import show

        return show
    raise AttributeError(name)
