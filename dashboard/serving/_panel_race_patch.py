"""Mends a race in Panel 1.9 that can strand the last message to a browser.

Panel queues a message when the socket is busy. If an earlier send finishes just afterwards, it
clears the flag that the queue's sender checks, and the message waits for the next change. For a
slider, that leaves the plot on the value before the last. Nothing public reaches that queue.
"""

import inspect
import threading
from collections.abc import Awaitable, Callable, Iterator, MutableMapping
from contextlib import contextmanager

from bokeh.document import Document
from panel.io import document

_Sender = Callable[[Document], Awaitable[None]]
_PANELS_OWN: _Sender | None = getattr(document, "_dispatch_msgs", None)
# A notebook may run several servers at once. The last to stop puts Panel's own sender back.
_servers = 0
_counting = threading.Lock()


async def _send_whatever_is_queued(doc: Document) -> None:
    if doc in document._WRITE_MSGS:
        document._WRITE_BLOCK[doc] = True
    if _PANELS_OWN:
        await _PANELS_OWN(doc)


def _panel_is_as_expected() -> bool:
    queues = (getattr(document, name, None) for name in ("_WRITE_MSGS", "_WRITE_BLOCK"))
    return (
        _PANELS_OWN is not None
        and inspect.iscoroutinefunction(_PANELS_OWN)
        and len(inspect.signature(_PANELS_OWN).parameters) == 1
        and all(isinstance(queue, MutableMapping) for queue in queues)
    )


@contextmanager
def panel_race_mended() -> Iterator[None]:
    """Mend the race for a while. A Panel whose queue has changed is left to its own ways."""
    global _servers
    if not _panel_is_as_expected():
        yield
        return
    with _counting:
        _servers += 1
        document._dispatch_msgs = _send_whatever_is_queued
    try:
        yield
    finally:
        with _counting:
            _servers -= 1
            if not _servers:
                document._dispatch_msgs = _PANELS_OWN
