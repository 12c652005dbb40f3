"""Work off the server's event loop, so that one visitor's wait is nobody else's."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

import panel as pn
from panel.io.state import set_curdoc

from sstcore import InputError

_log = logging.getLogger(__name__)
_QUICK = ThreadPoolExecutor(4, thread_name_prefix="dashboard")


def explain_error(error: BaseException) -> str:
    """A sentence for the page. A traceback goes to the terminal only."""
    if isinstance(error, InputError):
        return str(error)
    _log.error("Unexpected error", exc_info=error)
    return f"Something went wrong ({type(error).__name__}). The server's log has the details."


class Page:
    """The visitor's page, to which other threads can hand work. With no server, work runs now."""

    def __init__(self) -> None:
        document = pn.state.curdoc
        self._document = document if document is not None and document.session_context else None
        self.closed = False
        if self._document is not None:
            self._document.on_session_destroyed(self._close)

    @property
    def served(self) -> bool:
        return self._document is not None

    def call(self, action: Callable[[], Any], delay: int = 0) -> None:
        """Run `action` on the event loop after `delay` ms. Its changes travel as one message."""
        document = self._document
        if self.closed:
            return
        if document is None:
            action()
            return

        def run() -> None:
            with set_curdoc(document), pn.io.hold(document):
                action()

        if delay:
            document.add_timeout_callback(run, delay)
        else:
            document.add_next_tick_callback(run)

    def _close(self, _: Any) -> None:
        self.closed, self._document = True, None


class Latest:
    """Runs one job at a time. Of those that arrive meanwhile, only the last one runs."""

    def __init__(self, page: Page, failed: Callable[[str], None]) -> None:
        self._page, self._failed = page, failed
        self._waiting: tuple[Callable[[], Any], Callable[[Any], None]] | None = None
        self._running = False

    def submit(self, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        self._waiting = (work, done)
        if not self._running:
            self._start()

    def _start(self) -> None:
        if self._waiting is None:
            return
        (work, done), self._waiting, self._running = self._waiting, None, True
        future = _QUICK.submit(work)
        if self._page.served:
            future.add_done_callback(lambda _: self._page.call(partial(self._finish, future, done)))
        else:
            self._finish(future, done)

    def _finish(self, future: Future[Any], done: Callable[[Any], None]) -> None:
        try:
            if error := future.exception():
                self._failed(explain_error(error))
            else:
                done(future.result())
        finally:
            self._running = False
            self._start()
