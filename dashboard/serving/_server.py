"""Serving the page."""

import asyncio
import ctypes
import errno
import gc
import secrets
import socket
import threading
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

import bokeh
import panel as pn
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.server.util import bind_sockets
from packaging.version import Version
from panel.io.server import get_static_routes
from tornado.httpserver import HTTPServer
from tornado.ioloop import PeriodicCallback
from tornado.platform.asyncio import AsyncIOLoop
from tornado.websocket import WebSocketClosedError

from dashboard.live_plots import preload_holoviews
from dashboard.page import explain_error
from dashboard.serving._access import Access
from dashboard.serving._app import make_page
from dashboard.serving._arrivals import application_of
from dashboard.serving._handlers import install_handlers
from dashboard.serving._panel_race_patch import panel_race_mended
from dashboard.serving._settings import ServerSettings
from dashboard.serving._sign_in import TICKET_COOKIE, TicketCheck
from sstcore import InputError
from sstcore.reading import WatchedFleet

# When a class arrives at once, a browser can wait this long between its page and its websocket.
_ARRIVAL_MILLISECONDS = 120_000
# How often Bokeh looks for sessions whose browser has gone.
_SESSIONS_POLL_MILLISECONDS = 2500
# How often the users file is read. An open page can outlive its password by this long.
_USERS_POLL_MILLISECONDS = 500
# How often the server checks whether its last page has closed.
_MEMORY_POLL_MILLISECONDS = 5000
# The pause between looks at the data files is this many times the CPU time of the last look.
# So however many files there are, looking at them takes a small share of a core.
_FILES_PAUSE_RATIO = 30
_SHORTEST_FILES_PAUSE_SECONDS = 2.0
_LONGEST_FILES_PAUSE_SECONDS = 60


def _listen(host: str, port: int) -> tuple[list[socket.socket], int]:
    """Return the listening sockets and their port. Port 0 takes any that is free."""
    try:
        sockets, port = bind_sockets(host, port)
    except (OSError, OverflowError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is busy. If the dashboard is already running, open "
                f"http://localhost:{port}/. Otherwise try --port {port + 1}."
            ) from None
        raise InputError(f"Cannot listen on {host}, port {port}: {error}.") from None
    return sockets, port


class Server:
    """The dashboard's web server.

    It listens from the moment that it is made, and answers once `run` is called. Port 0 takes any
    that is free.
    """

    def __init__(self, settings: ServerSettings, port: int) -> None:
        access = settings.access
        self.shared = access.shared
        self._preparation = settings.preparation
        self._session_count = 0
        self._failure: Exception | None = None
        # From 3.10, Bokeh runs each page's callbacks on threads, so no later moment is safe.
        if Version(bokeh.__version__).release >= (3, 10):
            preload_holoviews()
        sockets, self.port = _listen(access.host, port)
        self.url = f"http://{access.name}:{self.port}{access.prefix}/"
        self._loop = AsyncIOLoop(make_current=False)
        asyncio.set_event_loop(self._loop.asyncio_loop)
        # Made here, and not by `panel.serve`, so that our own handlers can be added.
        application = BokehTornado(
            {"/": application_of(partial(make_page, settings), self._preparation.ready)},
            prefix=access.prefix,
            extra_patterns=get_static_routes({}),
            # Otherwise a visitor could name, and so join, another's session.
            sign_sessions=True,
            secret_key=secrets.token_bytes(32),
            unused_session_lifetime_milliseconds=_ARRIVAL_MILLISECONDS,
            check_unused_sessions_milliseconds=_SESSIONS_POLL_MILLISECONDS,
            **_configure_sign_in(access),
        )
        install_handlers(application, settings, self.port)
        http_server = HTTPServer(application, xheaders=access.behind_proxy)
        http_server.add_sockets(sockets)
        self._server = BaseServer(self._loop, application, http_server)
        if access.users:
            end_outdated = partial(settings.pages.end_outdated, access.users)
            self._repeat(end_outdated, _USERS_POLL_MILLISECONDS)

    def run(self, when_ready: Callable[[], None] = lambda: None) -> None:
        """Serve until `stop`, while the drifters are opened. If they cannot be, raise the cause."""
        self._loop.asyncio_loop.set_exception_handler(_report_unless_left)
        self._server.start()
        self._repeat(self._release_memory, _MEMORY_POLL_MILLISECONDS)
        stopped = threading.Event()
        read_files = partial(self._open_and_follow_files, when_ready, stopped)
        threading.Thread(target=read_files, daemon=True).start()
        with panel_race_mended():
            self._loop.start()
        stopped.set()
        self._server.stop()
        if self._failure:
            raise self._failure

    def stop(self) -> None:
        """Stop serving. It may be called from any thread, or from a signal's handler."""
        self._loop.asyncio_loop.call_soon_threadsafe(self._loop.stop)

    def _repeat(self, action: Callable[[], Awaitable[None] | None], period: int) -> None:
        """Run `action` on the event loop every `period` ms, once the loop has started."""
        self._loop.add_callback(lambda: PeriodicCallback(action, period).start())

    def _open_and_follow_files(
        self, when_ready: Callable[[], None], stopped: threading.Event
    ) -> None:
        """Open the drifters if that is still to do, and then follow their files."""
        try:
            if not self._preparation.ready.is_set():
                self._preparation.run()
        except Exception as error:
            self._failure = error
            self.stop()
            return
        when_ready()
        if isinstance(self._preparation.drifters, WatchedFleet):
            _follow_files(self._preparation.drifters, stopped)

    def _release_memory(self) -> None:
        """Give memory back when the last page has closed, which glibc does only if asked."""
        had_sessions = self._session_count > 0
        self._session_count = len(self._server.get_sessions())
        if had_sessions and self._session_count == 0:
            gc.collect()
            # Other C libraries have no such function.
            with suppress(OSError, AttributeError, TypeError):
                ctypes.CDLL(None).malloc_trim(0)


def _report_unless_left(loop: asyncio.AbstractEventLoop, context: dict[str, object]) -> None:
    """Report an error, unless it is only that a visitor closed the page during an update."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _follow_files(files: WatchedFleet, stopped: threading.Event) -> None:
    """Take in changes to the data files until the server has stopped."""
    pause = _SHORTEST_FILES_PAUSE_SECONDS
    while not stopped.wait(pause):
        start = time.thread_time()
        try:
            files.refresh()
        except Exception as error:
            # There is no page to tell, but this logs an error that is not the user's.
            explain_error(error)
        cpu_seconds = time.thread_time() - start
        pause = max(_FILES_PAUSE_RATIO * cpu_seconds, _SHORTEST_FILES_PAUSE_SECONDS)
        pause = min(pause, _LONGEST_FILES_PAUSE_SECONDS)


def _configure_sign_in(access: Access) -> dict[str, object]:
    """Set up Panel's cookies if there are users, and return the application's options for them.

    Panel guards the pages and keeps the cookies. We check the passwords and the tickets.
    """
    if not access.users:
        return {}
    cookie_secret = secrets.token_urlsafe(32)
    cookie_path = access.prefix or "/"
    pn.config.cookie_secret = cookie_secret
    pn.config.cookie_path = cookie_path
    return {
        "auth_provider": TicketCheck(access.users),
        "cookie_secret": cookie_secret,
        "cookie_path": cookie_path,
        # Bokeh copies the rest into the session's token, where the page's scripts can read them.
        "exclude_cookies": [TICKET_COOKIE],
        "exclude_headers": ["Cookie"],
    }
