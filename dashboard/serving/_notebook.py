"""The dashboard inside a Jupyter notebook."""

import os
import secrets
import threading
import zlib
from concurrent.futures import Future
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

import sstcore
from dashboard.serving._access import Access
from dashboard.serving._preparation import Preparation
from dashboard.serving._server import Server
from dashboard.serving._settings import ServerSettings
from sstcore import Drifter, Fleet, InputError


class Running:
    """A dashboard that is being served. As a cell's last value, it shows itself."""

    def __init__(self, settings: ServerSettings, height: int, jupyter: str | None) -> None:
        """`jupyter` is the path of the Jupyter server to go through, if any."""
        started: Future[Server] = Future()

        def serve() -> None:
            try:
                started.set_result(Server(settings, port=0))
            except Exception as error:
                started.set_exception(error)
            else:
                started.result().run()

        self._thread = threading.Thread(target=serve, daemon=True)
        self._thread.start()
        self._server, self._height = started.result(), height
        self.url, self._advice = self._server.url, ""
        if jupyter is not None:
            port, prefix = self._server.port, settings.access.prefix
            self.url = f"{jupyter.rstrip('/')}/proxy/{port}{prefix}/"
            self._advice = " If it is not found, this Jupyter server needs jupyter-server-proxy."

    def stop(self) -> None:
        self._server.stop()
        self._thread.join()

    def __repr__(self) -> str:
        return f"<The dashboard at {self.url}>"

    def _repr_html_(self) -> str:
        url = escape(self.url)
        return (
            f'<iframe src="{url}" title="Drifter SST" width="100%" height="{self._height}" '
            f'style="border:0"></iframe><a href="{url}" target="_blank">Open in a new tab.</a>'
            f"{self._advice}"
        )


def show(
    data: Any = None,
    sst: ArrayLike | None = None,
    latitude: ArrayLike | None = None,
    longitude: ArrayLike | None = None,
    *,
    decisions: str | Path | None = None,
    height: int = 800,
    proxy: bool | str | None = None,
) -> Running:
    """Serve the dashboard on loopback from this process, without blocking it.

    Args:
        data: A `Fleet`, a `Drifter`, a path, or the times of `sst`. By default, simulated samples.
        sst: Temperatures in °C, if `data` is their times.
        latitude: Their latitudes, if known.
        longitude: Their longitudes, if known.
        decisions: The SQLite file of QC decisions; by default the one in your data folder.
        height: The height in the notebook, in pixels.
        proxy: Whether to go through jupyter-server-proxy, for a kernel on another computer. By
            default it does on a JupyterHub. Give the Jupyter server's base path if that is not /.
    """
    if sst is not None:
        data = Drifter.from_arrays("arrays", data, sst, latitude, longitude)
        # Decisions are keyed by id, so different arrays must not share one.
        data = replace(
            data, id=f"arrays-{zlib.crc32(data.time.tobytes() + data.sst.tobytes()):08x}"
        )
    if data is None:
        fleet = sstcore.samples()
    elif isinstance(data, Fleet | Drifter):
        fleet = data if isinstance(data, Fleet) else Fleet.of([data])
    elif isinstance(data, str | Path):
        fleet = sstcore.read(data)
    else:
        raise InputError("Give a Fleet, a Drifter or a path, or times and then temperatures.")
    preparation = Preparation(lambda _: fleet)
    preparation.run()
    hub = os.environ.get("JUPYTERHUB_SERVICE_PREFIX")
    jupyter = hub if proxy is None else (hub or "/") if proxy is True else proxy or None
    # The hub's address is not known here, and its other users can reach this port.
    access = Access(prefix=f"/{secrets.token_hex(16)}", secret=True) if jupyter else Access()
    settings = ServerSettings(
        preparation, decisions=sstcore.Decisions(decisions).path, access=access
    )
    return Running(settings, int(height), jupyter)
