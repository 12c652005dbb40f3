"""What this server answers in place of Bokeh's and Panel's own handlers."""

import asyncio
import gzip
import logging
from functools import cache
from importlib.resources import files
from typing import Any

from bokeh.server.tornado import BokehTornado
from panel.io.server import WSHandler
from tornado.web import RequestHandler

from dashboard.serving._access import Access, origins_of
from dashboard.serving._settings import ServerSettings
from dashboard.serving._sign_in import SignIn, Throttle
from dashboard.serving._sign_out import SignOut

_log = logging.getLogger(__name__)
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
    access, routes = settings.access, list[Any]()
    prefix = access.prefix.replace(".", r"\.")
    if access.shared or access.secret:
        # On the visitor's own computer, compressing would only take time.
        routes.append((f"{prefix}/static/({'|'.join(_SCRIPTS)})", _Script))
    if access.users:
        routes += [
            (f"{prefix}/login", SignIn, {"users": access.users, "throttle": Throttle()}),
            (f"{prefix}/logout", SignOut, {"pages": settings.pages}),
        ]
    socket_path = f"{access.prefix}/ws"
    socket_options = {
        "application_context": application.applications["/"],
        "bokeh_websocket_path": socket_path,
    }
    routes.append((f"{prefix}/ws", _socket_handler(access, port), socket_options))
    application.add_handlers(".*", routes)


def _socket_handler(access: Access, port: int) -> type[WSHandler]:
    """Bokeh takes an origin with no port for port 80, even under https, and refuses IPv6."""
    allowed = access.allowed_origins(port)

    class Socket(WSHandler):
        def check_origin(self, origin: str) -> bool:
            if access.secret or ("://" in origin and origins_of(origin) & allowed):
                return True
            _log.warning("A page from %r was refused. If it is yours, use --allow-origin.", origin)
            return False

    return Socket
