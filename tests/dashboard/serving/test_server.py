from unittest.mock import Mock

from tornado.websocket import WebSocketClosedError

from dashboard.serving._server import _report_unless_left


def test_a_closed_page_is_not_logged_but_other_errors_are():
    loop, real = Mock(), {"exception": ValueError()}
    _report_unless_left(loop, {"exception": WebSocketClosedError()})
    _report_unless_left(loop, real)
    loop.default_exception_handler.assert_called_once_with(real)
