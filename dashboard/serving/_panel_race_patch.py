"""Mends a race in Panel 1.9 that can strand the last message to a browser.

Panel queues a message when the socket is busy. If an earlier send finishes just afterwards, it
clears the flag that the queue's sender checks, and the message waits for the next change. For a
slider, that leaves the plot on the value before the last.
"""

from typing import Any

from panel.io import document

_send_queued = document._dispatch_msgs


async def _send_whatever_is_queued(doc: Any) -> None:
    if doc in document._WRITE_MSGS:
        document._WRITE_BLOCK[doc] = True
    await _send_queued(doc)


def patch_panel_race() -> None:
    document._dispatch_msgs = _send_whatever_is_queued
