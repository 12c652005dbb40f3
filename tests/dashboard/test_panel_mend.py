import asyncio
from concurrent.futures import ThreadPoolExecutor

from bokeh.document import Document
from panel.io import document

from dashboard._panel_mend import mend_panel


class Connection:
    _socket = "a stand-in"


def test_a_queued_message_is_sent_though_its_flag_was_cleared(monkeypatch):
    sent, doc = [], Document()
    monkeypatch.setitem(document.extra_socket_handlers, str, lambda _, msg: sent.append(msg) or [])
    document._WRITE_MSGS[doc] = {Connection(): ["the last value"]}
    mend_panel()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, document._dispatch_msgs(doc)).result()
    assert sent == ["the last value"]
