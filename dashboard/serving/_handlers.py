"""What this server answers in place of Bokeh's and Panel's own handlers."""

import asyncio
import gzip
import logging
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

from bokeh.server.tornado import BokehTornado
from panel.io.server import WSHandler
from tornado.web import RequestHandler

from dashboard.serving._access import Access, origins_of
from dashboard.serving._settings import ServerSettings
from dashboard.serving._sign_in import TICKET_COOKIE, SignIn, Throttle
from dashboard.serving._sign_out import OpenPages, SignOut

_log = logging.getLogger(__name__)
# An ended page has this long to go to the sign-in form, before its websocket is closed.
_LEAVING_SECONDS = 5.0
# Nearly all that a first visit downloads, by the end of its address.
_SCRIPTS = {
    **{
        f"js/bokeh{part}.min.js": ("bokeh", f"server/static/js/bokeh{part}.min.js")
        for part in ("", "-gl", "-widgets", "-tables")
    },
    "extensions/panel/panel.min.js": ("panel", "dist/panel.min.js"),
}


@cache
def _script(name: str, packed: bool) -> bytes:
    content = files(_SCRIPTS[name][0]).joinpath(_SCRIPTS[name][1]).read_bytes()
    return gzip.compress(content, 6) if packed else content


class _Script(RequestHandler):
    """Compressed once for all visitors. Its address holds its version, so browsers may keep it."""

    async def get(self, name: str) -> None:
        packed = "gzip" in self.request.headers.get("Accept-Encoding", "")
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Cache-Control", "max-age=31536000" if self.request.query else "no-cache")
        self.set_header("Vary", "Accept-Encoding")
        if packed:
            self.set_header("Content-Encoding", "gzip")
        self.write(await asyncio.to_thread(_script, name, packed))


def install_handlers(application: BokehTornado, settings: ServerSettings, port: int) -> None:
    """Add our handlers. Tornado asks them before the application's own."""
    access = settings.access
    routes = list[Any]()
    prefix = access.prefix.replace(".", r"\.")
    if access.shared or access.secret:
        # On the visitor's own computer, compressing would only take time.
        routes.append((f"{prefix}/static/({'|'.join(_SCRIPTS)})", _Script))
    if access.users:
        routes += [
            (f"{prefix}/login", SignIn, {"users": access.users, "throttle": Throttle()}),
            (f"{prefix}/logout", SignOut, {"users": access.users, "pages": settings.pages}),
        ]
    socket_path = f"{access.prefix}/ws"
    socket_options = {
        "application_context": application.applications["/"],
        "bokeh_websocket_path": socket_path,
    }
    routes.append((f"{prefix}/ws", _socket_handler(access, settings.pages, port), socket_options))
    application.add_handlers(".*", routes)


def _socket_handler(access: Access, pages: OpenPages, port: int) -> type[WSHandler]:
    """Make the websocket's handler, which checks the origin and closes when its page is ended.

    Bokeh takes an origin with no port for port 80, even under https, and refuses IPv6.
    """
    allowed = access.allowed_origins(port)

    class Socket(WSHandler):
        _forget: Callable[[], None] | None = None

        def open(self, *args: str, **kwargs: str) -> None:
            super().open(*args, **kwargs)
            if access.users:
                ticket = self.get_cookie(TICKET_COOKIE) or ""
                self._forget = pages.add(self.current_user, ticket, self._close_soon)

        def on_close(self) -> None:
            if self._forget:
                self._forget()
            super().on_close()

        def _close_soon(self) -> None:
            asyncio.get_running_loop().call_later(_LEAVING_SECONDS, self.close)

        def check_origin(self, origin: str) -> bool:
            if access.secret or ("://" in origin and origins_of(origin) & allowed):
                return True
            _log.warning("A page from %r was refused. If it is yours, use --allow-origin.", origin)
            return False

    return Socket
