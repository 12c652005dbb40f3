"""Serving the page."""

import panel as pn
from bokeh.settings import settings

from dashboard._app import make_page
from dashboard._site import Site


def serve(site: Site, port: int, show: bool) -> None:
    # These checks are for a page's author, and cost every visitor time.
    settings.perform_document_validation.set_value(False)
    settings.compression_level.set_value(1)
    pn.serve(
        {"/": lambda: make_page(site)},
        address="127.0.0.1",
        port=port,
        websocket_origin=[f"{host}:{port}" for host in ("localhost", "127.0.0.1")],
        show=show,
        title="Drifter SST",
        location=False,
    )
