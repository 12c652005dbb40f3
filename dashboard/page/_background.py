"""Work off the server's event loop, so that one visitor's wait is nobody else's."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, ClassVar
from weakref import WeakSet

import panel as pn
import param
from panel.io.state import set_curdoc

from sstcore import InputError
from sstcore.basics import Progress

_log = logging.getLogger(__name__)
_QUICK = ThreadPoolExecutor(4, thread_name_prefix="dashboard")
# The least time between a job's reports of progress.
_PROGRESS_SECONDS = 0.2


def explain_error(error: BaseException) -> str:
    """Put an error as a sentence for the page. A traceback goes to the terminal only."""
    if isinstance(error, InputError):
        return str(error)
    _log.error("Unexpected error", exc_info=error)
    return f"Something went wrong ({type(error).__name__}). The server's log has the details."


class PageLoop:
    """The visitor's page, to which other threads can hand work. With no server, work runs now."""

    def __init__(self) -> None:
        document = pn.state.curdoc
        self._document = document if document is not None and document.session_context else None
        self.closed = False
        self._on_close: list[Callable[[], None]] = []
        # Changes made while the browser is still building the page would never reach it.
        self._early: list[tuple[Callable[[], Any], int]] | None = []
        self._lock = threading.Lock()
        if self._document is not None:
            self._document.on_session_destroyed(self._close)
            self._loop = asyncio.get_running_loop()
            pn.state.onload(self._loaded)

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

        with self._lock:
            if self._early is not None:
                self._early.append((action, delay))
                return
        # A callback added from another thread can be lost while the document's changes are held.
        self._loop.call_soon_threadsafe(self._schedule, partial(self._run, action), delay)

    def _schedule(self, run: Callable[[], None], delay: int) -> None:
        if self._document is None:
            return
        if delay:
            self._document.add_timeout_callback(run, delay)
        else:
            self._document.add_next_tick_callback(run)

    def _loaded(self) -> None:
        if self._document is not None:
            # From now on, the session ends as soon as its browser has gone.
            self._document.session_context.session.request_expiration()
        self._resume()

    def pause_until(self, wait: Callable[[Callable[[], None]], None]) -> None:
        """Hold all work back. `wait` is given the function that lets it go on."""
        with self._lock:
            if self._document is None or self._early is not None:
                return
            self._early = []
        wait(self._resume)

    def _resume(self) -> None:
        with self._lock:
            waiting = self._early or []
            self._early = None
        for action, delay in waiting:
            self.call(action, delay)

    def repeat(self, action: Callable[[], Any], period: int) -> None:
        """Run `action` every `period` ms while the page is open."""
        if self._document is not None:
            self._document.add_periodic_callback(partial(self._run_unless_paused, action), period)

    def _run_unless_paused(self, action: Callable[[], Any]) -> None:
        if self._early is None:
            self._run(action)

    def _run(self, action: Callable[[], Any]) -> None:
        if self._early is not None:
            # The page was paused after this had been scheduled.
            self.call(action)
        elif self._document is not None:
            with set_curdoc(self._document), pn.io.hold(self._document):
                action()

    def on_close(self, action: Callable[[], None]) -> None:
        self._on_close.append(action)

    def _close(self, _: Any) -> None:
        self.closed = True
        self._document = None
        while self._on_close:
            self._on_close.pop()()


class LatestOnly:
    """Runs one job at a time. Of those that arrive meanwhile, only the last one runs."""

    _all: ClassVar[WeakSet["LatestOnly"]] = WeakSet()

    def __init__(self, page: PageLoop, failed: Callable[[str], None]) -> None:
        self._page = page
        self._failed = failed
        self._waiting: tuple[Callable[[], Any], Callable[[Any], None]] | None = None
        self._running = self._abandoned = False
        self._started = 0
        self._all.add(self)

    @classmethod
    def backlog(cls) -> Callable[[], bool]:
        """Return a test of whether any visitor still waits for work that is running now."""
        running = {worker: worker._started for worker in list(cls._all) if worker._running}
        return lambda: any(
            worker._running and worker._started == number and not worker._page.closed
            for worker, number in running.items()
        )

    @property
    def idle(self) -> bool:
        return not self._running

    def abandon(self) -> None:
        """Drop the waiting job, and ignore the result of the one that is running."""
        self._waiting = None
        self._abandoned = self._running

    def submit(self, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        """Run `work` on a thread, and give its result to `done` on the event loop."""
        self._waiting = (work, done)
        if not self._running:
            self._start()

    def _start(self) -> None:
        if self._waiting is None:
            return
        work, done = self._waiting
        self._waiting = None
        self._running = True
        self._started += 1
        future = _QUICK.submit(work)
        if self._page.served:
            future.add_done_callback(lambda it: self._page.call(partial(self._finish, it, done)))
        else:
            self._finish(future, done)

    def _finish(self, future: Future[Any], done: Callable[[Any], None]) -> None:
        try:
            if self._abandoned:
                return
            if error := future.exception():
                self._failed(explain_error(error))
            else:
                done(future.result())
        finally:
            self._running = self._abandoned = False
            self._start()


class _Abandoned(BaseException):
    """Unwinds work that nobody is waiting for any more."""


class Job(param.Parameterized):
    """Long work with progress, on its own thread. Starting again abandons the earlier work."""

    label = param.String(doc="What is being done, or nothing")
    share = param.Number(None, doc="How much is done, 0 to 1, if that is known")

    def __init__(self, page: PageLoop, failed: Callable[[str], None]) -> None:
        super().__init__()
        self._page = page
        self._failed = failed
        self._current: object = None

    def start(
        self,
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        pace: float = 0,
    ) -> None:
        """Run `work` on a thread, and give its result to `done` on the event loop.

        `pace` is the time added between reports of progress, in seconds.
        """
        token = self._current = object()
        self.param.update(label=label, share=None)
        told_at = time.monotonic()

        def if_current(action: Callable[[], Any]) -> None:
            self._page.call(lambda: action() if self._current is token else None)

        def tell(count: int, total: int) -> None:
            nonlocal told_at
            if self._current is not token or self._page.closed:
                raise _Abandoned
            if total and time.monotonic() > told_at + _PROGRESS_SECONDS + pace:
                told_at = time.monotonic()
                if_current(partial(setattr, self, "share", count / total))

        def run() -> None:
            try:
                outcome = partial(done, work(tell))
            except _Abandoned:
                return
            except Exception as error:
                outcome = partial(self._failed, explain_error(error))
            if_current(partial(self._finish, outcome))

        if self._page.served:
            threading.Thread(target=run, daemon=True).start()
        else:
            run()

    def stop(self) -> None:
        """Abandon the work, if there is any."""
        self._current = None
        self.label = ""

    def _finish(self, outcome: Callable[[], None]) -> None:
        self.stop()
        outcome()
