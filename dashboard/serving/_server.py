"""Serving the page."""

import asyncio
import ctypes
import errno
import gc
import secrets
import socket
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from typing import Any

from bokeh.settings import settings
from panel.auth import BasicAuthProvider
from panel.io.server import get_server
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.websocket import WebSocketClosedError

from dashboard.page import explain_error
from dashboard.serving._access import Access
from dashboard.serving._app import make_page
from dashboard.serving._arrivals import application_of
from dashboard.serving._handlers import install_handlers
from dashboard.serving._panel_race_patch import patch_panel_race
from dashboard.serving._settings import ServerSettings
from sstcore import InputError
from sstcore.reading import WatchedFleet

# When a class arrives at once, a browser can wait this long between its page and its websocket.
_ARRIVAL_MILLISECONDS = 120_000
_LOOK_SECONDS = 2.0


def _free_port(host: str) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with socket.create_server((host, 0), family=family) as probe:
        return int(probe.getsockname()[1])


class Server:
    """Listens from the moment it is made. Port 0 takes any that is free."""

    def __init__(self, server_settings: ServerSettings, port: int) -> None:
        patch_panel_race()
        # These checks are for a page's author, and cost every visitor time.
        settings.perform_document_validation.set_value(False)
        settings.compression_level.set_value(int(server_settings.access.shared))
        access, self._visits = server_settings.access, 0
        self._drifters = server_settings.drifters
        self._loop: Any = IOLoop(make_current=False)
        try:
            port = port or _free_port(access.host)
            self._server = get_server(
                {"/": application_of(partial(make_page, server_settings))},
                address=access.host,
                port=port,
                loop=self._loop,
                websocket_origin=[f"localhost:{port}"],
                prefix=access.prefix,
                use_xheaders=access.behind_proxy,
                # Otherwise a visitor could name, and so join, another's session.
                sign_sessions=True,
                secret_key=secrets.token_bytes(32),
                unused_session_lifetime_milliseconds=_ARRIVAL_MILLISECONDS,
                check_unused_sessions_milliseconds=2500,
                **_sign_in(access),
            )
        except (OSError, OverflowError, UnicodeError) as error:
            if getattr(error, "errno", None) == errno.EADDRINUSE:
                raise InputError(
                    f"Port {port} is busy. If the dashboard is already running, open "
                    f"http://localhost:{port}/. Otherwise try --port {port + 1}."
                ) from None
            raise InputError(f"Cannot listen on {access.host}, port {port}: {error}.") from None
        install_handlers(self._server._tornado, server_settings, port)
        self.port, self.url = port, f"http://{access.name}:{port}{access.prefix}/"

    def run(self) -> None:
        """Serve until `stop` or Ctrl-C."""
        asyncio.set_event_loop(self._loop.asyncio_loop)
        self._loop.asyncio_loop.set_exception_handler(_report_unless_left)
        # The event loop waits this long for the GIL each time that another visitor's work has it.
        sys.setswitchinterval(0.001)
        # What was imported and read stays, and going through it would stall every visitor.
        gc.freeze()
        self._server.start()
        self._loop.add_callback(lambda: PeriodicCallback(self._return_memory, 5000).start())
        stopped = threading.Event()
        if isinstance(self._drifters, WatchedFleet):
            arguments = (self._drifters, stopped)
            threading.Thread(target=_follow_files, args=arguments, daemon=True).start()
        self._loop.start()
        stopped.set()
        self._server.stop()

    def stop(self) -> None:
        self._loop.add_callback(self._loop.stop)

    def _return_memory(self) -> None:
        """When the last page has closed, give its memory back, which glibc does only if asked."""
        before, self._visits = self._visits, len(self._server.get_sessions())
        if before and not self._visits:
            gc.collect()
            with suppress(OSError, AttributeError, TypeError):
                ctypes.CDLL(None).malloc_trim(0)


def _report_unless_left(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A visitor who closes the page while it is being updated is no error."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _follow_files(files: WatchedFleet, stopped: threading.Event) -> None:
    pause = _LOOK_SECONDS
    while not stopped.wait(pause):
        start = time.thread_time()
        try:
            files.refresh()
        except Exception as error:
            explain_error(error)
        # However many files there are, looking at them takes a small share of a core.
        pause = min(max(_LOOK_SECONDS, 30 * (time.thread_time() - start)), 60)


def _sign_in(access: Access) -> dict[str, Any]:
    """Panel guards the pages and keeps the cookies. Our own handler checks the passwords."""
    if not access.users:
        return {}
    return {
        "auth_provider": BasicAuthProvider(),
        "cookie_secret": secrets.token_urlsafe(32),
        "cookie_path": access.prefix or "/",
    }
