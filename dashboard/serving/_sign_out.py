"""Ending open pages, when their visitor signs out or their password changes."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple

import panel as pn
from panel.auth import LogoutHandler

from dashboard.serving._sign_in import TICKET_COOKIE
from dashboard.serving._users import Users


class _Page(NamedTuple):
    """An open page: its user, the ticket of their sign-in, and the function that ends it."""

    who: str
    ticket: str
    end: Callable[[], None]


class OpenPages:
    """How to end each open page, with the name and the ticket under which it was opened."""

    def __init__(self) -> None:
        self._pages: set[_Page] = set()

    def add(self, who: str, ticket: str, end: Callable[[], None]) -> Callable[[], None]:
        """Note a page, and return what to call when it closes."""
        page = _Page(who, ticket, end)
        self._pages.add(page)
        return lambda: self._pages.discard(page)

    def end(self, who: str) -> None:
        """End all pages that are open under this name."""
        self._end({page for page in self._pages if page.who == who})

    async def end_outdated(self, users: Users) -> None:
        """End the pages whose password has been changed or removed."""
        await asyncio.to_thread(users.withdraw_outdated)
        self._end({page for page in self._pages if users.holder(page.ticket) is None})

    def _end(self, pages: set[_Page]) -> None:
        self._pages -= pages
        for page in pages:
            page.end()


class SignOut(LogoutHandler):
    """Signs a visitor out and ends their open pages, which clearing cookies alone would not."""

    def initialize(self, users: Users, pages: OpenPages) -> None:
        self._users = users
        self._pages = pages

    def get(self) -> None:
        """Sign the visitor out, and go to the sign-in form."""
        # An outdated cookie must not end the pages that were opened with the new password.
        ticket = self.get_cookie(TICKET_COOKIE) or ""
        who = self._users.holder(ticket)
        if who:
            self._pages.end(who)
        self.clear_cookie(TICKET_COOKIE, path=pn.config.cookie_path)
        super().get()
        self.redirect("login")
