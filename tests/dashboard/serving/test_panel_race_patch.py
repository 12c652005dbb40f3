import asyncio
from concurrent.futures import ThreadPoolExecutor

from bokeh.document import Document
from panel.io import document

from dashboard.serving._panel_race_patch import patch_panel_race


class Connection:
    _socket = "a stand-in"


def test_a_queued_message_is_sent_though_its_flag_was_cleared(monkeypatch):
    sent, doc = [], Document()
    monkeypatch.setitem(document.extra_socket_handlers, str, lambda _, msg: sent.append(msg) or [])
    document._WRITE_MSGS[doc] = {Connection(): ["the last value"]}
    patch_panel_race()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, document._dispatch_msgs(doc)).result()
    assert sent == ["the last value"]
