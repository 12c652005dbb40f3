"""What this server answers in place of Bokeh's and Panel's own handlers."""

import asyncio
import gzip
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from bokeh.protocol.exceptions import ProtocolError
from bokeh.server.tornado import BokehTornado
from bokeh.util.token import check_token_signature, get_session_id
from panel.io.server import WSHandler
from tornado.web import RequestHandler, URLSpec

from dashboard.serving._access import Access, origins_of
from dashboard.serving._settings import ServerSettings
from dashboard.serving._sign_in import TICKET_COOKIE, SignIn, Throttle
from dashboard.serving._sign_out import OpenPages, SignOut

_log = logging.getLogger(__name__)
# An ended page has this long to go to the sign-in form, before its websocket is closed.
_LEAVING_SECONDS = 5.0
_GZIP_LEVEL = 6
_ONE_YEAR_SECONDS = 365 * 24 * 3600


class _PackageFile(NamedTuple):
    """A file that is installed with a package, by its path inside that package."""

    package: str
    path: str


# Nearly all that a first visit downloads, by the end of its address.
_SCRIPTS = {
    "js/bokeh.min.js": _PackageFile("bokeh", "server/static/js/bokeh.min.js"),
    "js/bokeh-gl.min.js": _PackageFile("bokeh", "server/static/js/bokeh-gl.min.js"),
    "js/bokeh-widgets.min.js": _PackageFile("bokeh", "server/static/js/bokeh-widgets.min.js"),
    "js/bokeh-tables.min.js": _PackageFile("bokeh", "server/static/js/bokeh-tables.min.js"),
    "extensions/panel/panel.min.js": _PackageFile("panel", "dist/panel.min.js"),
}


@cache
def _script_bytes(name: str, compressed: bool) -> bytes:
    script = _SCRIPTS[name]
    content = files(script.package).joinpath(script.path).read_bytes()
    return gzip.compress(content, _GZIP_LEVEL) if compressed else content


class _ScriptHandler(RequestHandler):
    """Serves one of the large scripts, which is compressed once for all visitors."""

    async def get(self, name: str) -> None:
        compressed = "gzip" in self.request.headers.get("Accept-Encoding", "")
        # The address's query holds the script's version, so browsers may keep it.
        caching = f"max-age={_ONE_YEAR_SECONDS}" if self.request.query else "no-cache"
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Cache-Control", caching)
        self.set_header("Vary", "Accept-Encoding")
        if compressed:
            self.set_header("Content-Encoding", "gzip")
        self.write(await asyncio.to_thread(_script_bytes, name, compressed))


def install_handlers(application: BokehTornado, settings: ServerSettings, port: int) -> None:
    """Add our handlers. Tornado asks them before the application's own."""
    access = settings.access
    # Routes are regular expressions, and a dot is the only special character that a prefix has.
    prefix = access.prefix.replace(".", r"\.")
    routes = []
    # On the visitor's own computer, compressing would only take time.
    if access.shared or access.secret:
        any_script = "|".join(_SCRIPTS)
        routes.append(URLSpec(f"{prefix}/static/({any_script})", _ScriptHandler))
    if access.users:
        sign_in_options = {"users": access.users, "throttle": Throttle()}
        sign_out_options = {"users": access.users, "pages": settings.pages}
        routes.append(URLSpec(f"{prefix}/login", SignIn, sign_in_options))
        routes.append(URLSpec(f"{prefix}/logout", SignOut, sign_out_options))
    socket_handler = _socket_handler(access, settings.pages, port)
    socket_options = {
        "application_context": application.applications["/"],
        "bokeh_websocket_path": f"{access.prefix}/ws",
    }
    routes.append(URLSpec(f"{prefix}/ws", socket_handler, socket_options))
    application.add_handlers(".*", routes)


def _socket_handler(access: Access, pages: OpenPages, port: int) -> type[WSHandler]:
    """Make the websocket's handler, which checks the origin and closes when its page is ended.

    Bokeh takes an origin with no port for port 80, even under https, and refuses IPv6.
    """
    allowed_origins = access.allowed_origins(port)

    class Socket(WSHandler):
        """One page's websocket."""

        _forget_page: Callable[[], None] | None = None

        def open(self, *args: str, **kwargs: str) -> None:
            # A message is several small frames, and TCP would hold some back for up to 40 ms.
            self.set_nodelay(True)
            token = (
                self.request.headers.get("Sec-WebSocket-Protocol", "").rpartition(",")[2].strip()
            )
            # A page from before a restart tries to connect again, and Bokeh would raise an error.
            if not check_token_signature(token, self.application.secret_key, signed=True):
                self.close()
                return
            session_id = get_session_id(token)
            if not pages.admits(session_id, self.current_user):
                self.close()
                return
            # So it would for one that has been open for longer than its token lasts.
            with suppress(ProtocolError):
                super().open(*args, **kwargs)
            if access.users:
                ticket = self.get_cookie(TICKET_COOKIE) or ""
                self._forget_page = pages.connect(session_id, ticket, self._close_soon)

        def on_close(self) -> None:
            if self._forget_page:
                self._forget_page()
            super().on_close()

        def _close_soon(self) -> None:
            asyncio.get_running_loop().call_later(_LEAVING_SECONDS, self.close)

        def check_origin(self, origin: str) -> bool:
            """Say whether a page from this origin may connect, and log a refusal."""
            if access.secret:
                return True
            if "://" in origin and origins_of(origin) & allowed_origins:
                return True
            _log.warning("A page from %r was refused. If it is yours, use --allow-origin.", origin)
            return False

    return Socket
