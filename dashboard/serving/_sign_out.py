"""Signing out, which ends all of that visitor's open pages."""

from collections import defaultdict
from collections.abc import Callable

from panel.auth import LogoutHandler


class OpenPages:
    """How to end each open page, by the name under which it was opened."""

    def __init__(self) -> None:
        self._enders: dict[str, set[Callable[[], None]]] = defaultdict(set)

    def add(self, who: str, end: Callable[[], None]) -> Callable[[], None]:
        """Returns what to call when the page closes."""
        self._enders[who].add(end)
        return lambda: self._enders[who].discard(end)

    def end(self, who: str) -> None:
        for end in self._enders.pop(who, ()):
            end()


class SignOut(LogoutHandler):
    """Panel's own only clears cookies, which an open page no longer needs."""

    def initialize(self, pages: OpenPages) -> None:
        self._pages = pages

    def get(self) -> None:
        if who := self.get_signed_cookie("user"):
            self._pages.end(who.decode())
        super().get()
        self.redirect("login")
