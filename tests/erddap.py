"""A loopback server that answers as ERDDAP's documentation says it does."""

import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import numpy as np

import sstcore

DRIFTER = sstcore.simulate(days=5).drifter
PAPER_BYTES = b"not the paper's file"
_UNITS = {"time": "UTC", "sst": "degree_C", "drogue_lost_date": "UTC"}
_ERROR = b'Error {\n    code=%d;\n    message="%s";\n}\n'
_NO_ROWS = _ERROR % (404, b"Not Found: Your query produced no matching results. (nRows = 0)")
_UNKNOWN = 404, _ERROR % (404, b"Not Found: Currently unknown datasetID=OSMC_RealTime")
_ANSWERS = {
    "4": _UNKNOWN,
    "400": (400, _ERROR % (400, b"Bad Request: Query error: Unrecognized variable=sst")),
    "6": (200, b"<!DOCTYPE html>\n<p>Down for maintenance, back at 9,30, thanks</p>\n"),
    "7": (404, b"<html>Not found</html>"),
}


def _table(columns, id):
    times = np.datetime_as_string(DRIFTER.time, "s", timezone="UTC")
    lines = [columns, [_UNITS.get(name, "") for name in columns]]
    for moment, sst in zip(times, DRIFTER.sst, strict=True):
        values = {columns[0]: id, "time": moment, "sst": sst, "sst1": sst, "drogue_lost_date": ""}
        lines.append([str(values.get(name, 5)) for name in columns])
    return "".join(",".join(line) + "\n" for line in lines).encode()


class _Handler(BaseHTTPRequestHandler):
    """The id chooses the behaviour: 404, 500 (twice), 1 (cut), 2 (late error), 3 (silent),
    5 (reloading, twice), or one of `_ANSWERS`.
    """

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.server.asked.append(self.path)
        self.close_connection = True
        if self.path == "/paper":
            return self._answer(200, self.server.paper)
        if '"' in self.path:
            return self._answer(400, b"")
        columns, constraint = unquote(self.path.partition(".csv?")[2]).split("&")
        id = constraint.split('"')[1]
        body = _table(columns.split(","), id)
        if id in _ANSWERS or (id == "5" and len(self.server.asked) < 3):
            return self._answer(*_ANSWERS.get(id, _UNKNOWN))
        if id == "3":
            return time.sleep(0.5)
        if id == "404" or (id == "500" and len(self.server.asked) < 3):
            return self._answer(int(id), _NO_ROWS if id == "404" else b"")
        return self._answer(200, body + _NO_ROWS * (id == "2"), finished=id != "1")

    def _answer(self, status, body, finished=True):
        self.send_response(status)
        self.send_header("Transfer-Encoding", "chunked")
        self.end_headers()
        self.wfile.write(b"%x\r\n%s\r\n" % (len(body), body) + b"0\r\n\r\n" * finished)

    def log_message(self, *_):
        pass


@contextmanager
def erddap(monkeypatch, paper=PAPER_BYTES):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.asked, server.paper = [], paper
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for name in ("paper", "gdp", "wmo"):
            address = f"http://127.0.0.1:{server.server_port}/{name}"
            monkeypatch.setenv(f"SSTCORE_{name.upper()}_URL", address)
        yield server
        server.shutdown()
