"""Signing in, with a wait that grows after each wrong password."""

import asyncio
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from html import escape
from http import HTTPStatus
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
# A count of failures is forgotten this long after the last of them.
_FORGOTTEN_SECONDS = 3600
# Failures are counted under no more than this much of a name.
_LONGEST_NAME_CHARACTERS = 200
# Two to this power is already more seconds than any limit's longest wait.
_MOST_DOUBLINGS = 10
# However many guess at once, hashing takes one core.
_HASHING_POOL = ThreadPoolExecutor(1, thread_name_prefix="sign-in")


class _Source(NamedTuple):
    """What failures are counted under: a name, an address, or both. None stands for any."""

    name: str | None
    address: str | None


class _Limit(NamedTuple):
    """How many failures cost no wait, and how long the wait can grow after them."""

    free_failures: int
    longest_wait_seconds: int

    def wait_after(self, failure_count: int) -> int:
        """Return the wait in seconds once the free failures are used up: 2, 4, 8 and so on."""
        doublings = min(failure_count - self.free_failures + 1, _MOST_DOUBLINGS)
        return min(2**doublings, self.longest_wait_seconds)


class _Failures(NamedTuple):
    """A count of failed attempts, and the clock's time at the last of them."""

    number: int
    last_time: float


class Throttle:
    """Counts failures by name and address together, and by each alone.

    The two alone have short waits, or anyone could shut a colleague out by guessing.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._failures: dict[_Source, _Failures] = {}

    @staticmethod
    def _limits(name: str, address: str) -> dict[_Source, _Limit]:
        """Return the limit for each source under which an attempt is counted."""
        name = name[:_LONGEST_NAME_CHARACTERS]
        return {
            _Source(name, address): _Limit(free_failures=3, longest_wait_seconds=900),
            _Source(name, None): _Limit(free_failures=10, longest_wait_seconds=30),
            _Source(None, address): _Limit(free_failures=20, longest_wait_seconds=30),
        }

    def attempt(self, name: str, address: str) -> int:
        """Return the seconds still to wait. If none, count a failure until `succeeded`."""
        now = self._clock()
        limits = self._limits(name, address)
        self._forget_old_failures(now)
        no_failures = _Failures(0, now)
        wait = 0.0
        for source, limit in limits.items():
            failures = self._failures.get(source, no_failures)
            if failures.number >= limit.free_failures:
                allowed_at = failures.last_time + limit.wait_after(failures.number)
                wait = max(wait, allowed_at - now)
        if not wait:
            for source in limits:
                failures = self._failures.get(source, no_failures)
                self._failures[source] = _Failures(failures.number + 1, now)
        return math.ceil(wait)

    def succeeded(self, name: str, address: str) -> None:
        """Forget this name's failures, and take this attempt off the address's count."""
        for source in self._limits(name, address):
            if source.name is not None:
                self._failures.pop(source, None)
            elif source in self._failures:
                failures = self._failures[source]
                self._failures[source] = _Failures(failures.number - 1, failures.last_time)

    def _forget_old_failures(self, now: float) -> None:
        self._failures = {
            source: failures
            for source, failures in self._failures.items()
            if now < failures.last_time + _FORGOTTEN_SECONDS
        }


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
        """The query of the link that the visitor was going to."""
        query = self.get_argument("next", "").partition("?")[2]
        return quote(query, safe="%&=+:")

    def get(self) -> None:
        """Show the form."""
        self.write(sign_in_form(self._query))

    async def post(self) -> None:
        """Check the name and password, and go on to the dashboard or show the form again."""
        name = self.get_argument("username", "")
        address = self.request.remote_ip
        password = self.get_argument("password", "", strip=False)

        wait = self._throttle.attempt(name, address)
        if wait:
            self.set_status(HTTPStatus.TOO_MANY_REQUESTS.value)
            self.set_header("Retry-After", wait)
            self.write(sign_in_form(self._query, f"Too many attempts. Try again in {wait} s."))
            return

        password_check = _HASHING_POOL.submit(self._users.sign_in, name, password)
        ticket = await asyncio.wrap_future(password_check)
        if not ticket:
            self.write(sign_in_form(self._query, "That name and password do not match."))
            return

        self._throttle.succeeded(name, address)
        self.set_current_user(name)
        self._set_ticket(ticket)
        self.redirect(f"./?{self._query}")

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
                # The password may have changed since the file was last read.
                self._users.withdraw_outdated(only=ticket)
            holder = self._users.holder(ticket)
            return holder if holder and holder == named_by_panel(handler) else None

        return get_user
