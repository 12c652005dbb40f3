"""A visitor with no browser, who speaks Bokeh's protocol to a server that the test started."""

import asyncio
import json
import re
import time
import uuid

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


def _objects(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _objects(each)


async def page_token(url, **headers):
    page = await AsyncHTTPClient().fetch(
        url, headers=headers, request_timeout=120, connect_timeout=120
    )
    return re.search(r'"token":"([^"]+)"', page.body.decode())[1]


async def connect(server, token, **headers):
    request = HTTPRequest(
        server.url.replace("http", "ws") + "ws", headers=headers, request_timeout=120
    )
    return await websocket_connect(request, subprotocols=["bokeh", token], max_message_size=1 << 28)


class Wire:
    @classmethod
    async def open(cls, server, query=""):
        self = cls()
        self._socket = await connect(server, await page_token(server.url + query))
        self._inbox, self.errors = asyncio.Queue(), []
        self._reader = asyncio.create_task(self._read())
        await self._until('"ACK"')
        self._send("PULL-DOC-REQ", {})
        self._models = [
            each
            for each in _objects(json.loads(await self._until('"roots"')))
            if "attributes" in each
        ]
        self._send_event("document_ready", {"type": "map"})
        await self._until('"OK"')
        return self

    async def _read(self):
        while (frame := await self._socket.read_message()) is not None:
            if isinstance(frame, str):
                self.errors += [frame] * ('"ERROR"' in frame[:200])
                self._inbox.put_nowait(frame)
        self._inbox.put_nowait(None)

    async def _until(self, text):
        while (frame := await asyncio.wait_for(self._inbox.get(), 90)) is not None:
            if text in frame:
                return frame
        raise ConnectionError("The server closed the connection.")

    def _send(self, kind, content):
        for frame in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(frame))

    def _id(self, attribute, value):
        return next(
            each["id"] for each in self._models if each["attributes"].get(attribute) == value
        )

    def set(self, label, value):
        """Move the slider of this label."""
        change = {"model": {"id": self._id("title", label)}, "attr": "value", "new": value}
        self._send("PATCH-DOC", {"events": [{"kind": "ModelChanged"} | change]})

    def _send_event(self, name, values):
        event = {"type": "event", "name": name, "values": values}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._send("PATCH-DOC", {"events": [sent]})

    async def slide(self, label, value):
        """Seconds until the new curve arrives."""
        start = time.perf_counter()
        self.set(label, value)
        await self._until(f'"{self._id("name", "sst")}"')
        return time.perf_counter() - start

    async def close(self):
        self._socket.close()
        await self._reader
