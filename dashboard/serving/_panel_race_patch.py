"""Mends a race in Panel 1.9 that can strand the last message to a browser.

Panel queues a message when the socket is busy. If an earlier send finishes just afterwards, it
clears the flag that the queue's sender checks, and the message waits for the next change. For a
slider, that leaves the plot on the value before the last. Nothing public reaches that queue.
"""

import inspect
import threading
from collections.abc import Awaitable, Callable, Iterator, MutableMapping
from contextlib import contextmanager

import panel
from bokeh.document import Document
from packaging.version import Version
from panel.io import document

_Sender = Callable[[Document], Awaitable[None]]
_ORIGINAL_SENDER: _Sender | None = getattr(document, "_dispatch_msgs", None)
# A notebook may run several servers at once. The last to stop puts Panel's own sender back.
_server_count = 0
_count_lock = threading.Lock()


async def _send_whatever_is_queued(doc: Document) -> None:
    """Set the flag again if any message is queued, and then let Panel's own sender run."""
    if doc in document._WRITE_MSGS:
        document._WRITE_BLOCK[doc] = True
    if _ORIGINAL_SENDER:
        await _ORIGINAL_SENDER(doc)


def panel_has_the_race() -> bool:
    """Say whether Panel has the race, which came in 1.9.3 and went with this queue in 1.10."""
    version = Version(panel.__version__).release
    queues = (getattr(document, name, None) for name in ("_WRITE_MSGS", "_WRITE_BLOCK"))
    return (
        version >= (1, 9, 3)
        and _ORIGINAL_SENDER is not None
        and inspect.iscoroutinefunction(_ORIGINAL_SENDER)
        and len(inspect.signature(_ORIGINAL_SENDER).parameters) == 1
        and all(isinstance(queue, MutableMapping) for queue in queues)
    )


@contextmanager
def panel_race_mended() -> Iterator[None]:
    """Patch Panel inside a `with` block, if it has the race."""
    global _server_count
    if not panel_has_the_race():
        yield
        return
    with _count_lock:
        _server_count += 1
        document._dispatch_msgs = _send_whatever_is_queued
    try:
        yield
    finally:
        with _count_lock:
            _server_count -= 1
            if _server_count == 0:
                document._dispatch_msgs = _ORIGINAL_SENDER
