"""Signing in, with a wait that grows after each wrong password."""

import asyncio
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from html import escape
from pathlib import Path
from string import Template
from typing import NamedTuple
from urllib.parse import quote

import panel as pn
from panel.auth import BasicAuthProvider, BasicLoginHandler
from tornado.web import RequestHandler

from dashboard.serving._users import Users

# Panel's own cookie holds only a name, and so would outlive that name's password.
TICKET_COOKIE = "ticket"
_FORGOTTEN_SECONDS = 3600
# However many guess at once, hashing takes one core.
_HASHING = ThreadPoolExecutor(1, thread_name_prefix="sign-in")


class _Limit(NamedTuple):
    """How many failures cost no wait, and how long the wait can grow after them."""

    free_failures: int
    longest_wait_seconds: int


class _Failures(NamedTuple):
    """A count of failed attempts, and the clock's time at the last of them."""

    number: int
    last: float


class Throttle:
    """Counts failures by name and address together, and by each alone.

    The two alone have short waits, or anyone could shut a colleague out by guessing.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._failures: dict[tuple[str, ...], _Failures] = {}

    @staticmethod
    def _limits(name: str, address: str) -> dict[tuple[str, ...], _Limit]:
        """Return the limit for each key under which an attempt is counted."""
        name = name[:200]
        return {
            ("both", name, address): _Limit(free_failures=3, longest_wait_seconds=900),
            ("name", name): _Limit(free_failures=10, longest_wait_seconds=30),
            ("at", address): _Limit(free_failures=20, longest_wait_seconds=30),
        }

    def attempt(self, name: str, address: str) -> int:
        """Return the seconds still to wait. If none, count a failure until `succeeded`."""
        now = self._clock()
        limits = self._limits(name, address)
        self._failures = {
            key: failures
            for key, failures in self._failures.items()
            if now < failures.last + _FORGOTTEN_SECONDS
        }
        wait = 0.0
        for key, (free, longest) in limits.items():
            count, last = self._failures.get(key, (0, now))
            if count >= free:
                wait = max(wait, last + min(2 ** min(count - free + 1, 10), longest) - now)
        if not wait:
            for key in limits:
                earlier = self._failures.get(key, _Failures(0, now))
                self._failures[key] = _Failures(earlier.number + 1, now)
        return math.ceil(wait)

    def succeeded(self, name: str, address: str) -> None:
        """Forget this name's failures, and take this attempt off the address's count."""
        *own, shared = self._limits(name, address)
        for key in own:
            self._failures.pop(key, None)
        if shared in self._failures:
            count, last = self._failures[shared]
            self._failures[shared] = _Failures(count - 1, last)


def sign_in_form(query: str = "", problem: str = "") -> str:
    """Write the sign-in page, whose addresses are relative, to suit any prefix.

    `query` is that of the link to go on to.
    """
    form = Template(Path(__file__).with_name("sign_in.html").read_text("utf-8"))
    alert = f'<p role="alert">{escape(problem)}</p>' if problem else ""
    return form.substitute(next=quote(f"?{query}", safe=""), problem=alert)


class SignIn(BasicLoginHandler):
    """The sign-in handler. Panel's own compares passwords in clear, as often as it is asked."""

    def initialize(self, users: Users, throttle: Throttle) -> None:
        self._users = users
        self._throttle = throttle

    @property
    def _query(self) -> str:
        return quote(self.get_argument("next", "").partition("?")[2], safe="%&=+:")

    def get(self) -> None:
        self.write(sign_in_form(self._query))

    async def post(self) -> None:
        name = self.get_argument("username", "")
        address = self.request.remote_ip
        password = self.get_argument("password", "", strip=False)
        if wait := self._throttle.attempt(name, address):
            self.set_status(429)
            self.set_header("Retry-After", wait)
            self.write(sign_in_form(self._query, f"Too many attempts. Try again in {wait} s."))
        elif ticket := await asyncio.wrap_future(
            _HASHING.submit(self._users.sign_in, name, password)
        ):
            self._throttle.succeeded(name, address)
            self.set_current_user(name)
            self._set_ticket(ticket)
            self.redirect(f"./?{self._query}")
        else:
            self.write(sign_in_form(self._query, "That name and password do not match."))

    def _set_ticket(self, ticket: str) -> None:
        """Set the cookie, with the same reach and life as Panel's."""
        self.set_cookie(
            TICKET_COOKIE,
            ticket,
            path=pn.config.cookie_path,
            expires_days=pn.config.oauth_expiry,
            httponly=True,
            samesite="Lax",
            secure=self.request.protocol == "https",
        )


class TicketCheck(BasicAuthProvider):
    """Admits to a page or a websocket only those whose ticket is still good."""

    def __init__(self, users: Users) -> None:
        self._users = users
        super().__init__()

    @property
    def get_user(self) -> Callable[[RequestHandler], str | None]:
        """Bokeh's hook, which names a request's user, or gives None to have them sign in."""
        named_by_panel = super().get_user

        def get_user(handler: RequestHandler) -> str | None:
            ticket = handler.get_cookie(TICKET_COOKIE) or ""
            if self._users.holder(ticket):
                self._users.withdraw_outdated(only=ticket)
            holder = self._users.holder(ticket)
            return holder if holder and holder == named_by_panel(handler) else None

        return get_user
