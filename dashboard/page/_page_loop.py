"""Handing work to the server's event loop, which alone may change a visitor's page."""

import asyncio
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import panel as pn
from bokeh.application.application import SessionContext
from bokeh.document import Document
from panel.io.state import set_curdoc

Action = Callable[[], object]


class _HeldCall(NamedTuple):
    """A call that waits for a paused page to resume. `delay` is in ms."""

    action: Action
    delay: int


class PageLoop:
    """Runs actions from any thread on the event loop of one visitor's page.

    It belongs to the page that is being built when it is made. With no server, actions run at once.
    """

    def __init__(self) -> None:
        document = pn.state.curdoc
        is_served = document is not None and document.session_context
        self._document: Document | None = document if is_served else None
        self.closed = False
        self._on_close: list[Callable[[], None]] = []
        # Changes made while the browser is still building the page would never reach it.
        self._paused = True
        self._held_calls: list[_HeldCall] = []
        self._pause_lock = threading.Lock()
        if self._document is not None:
            self._document.on_session_destroyed(self._close)
            self._loop = asyncio.get_running_loop()
            pn.state.onload(self._loaded)

    @property
    def served(self) -> bool:
        """Whether a server has this page open."""
        return self._document is not None

    def call(self, action: Action, delay: int = 0) -> None:
        """Run `action` on the event loop after `delay` ms. Its changes travel as one message."""
        # Read before `closed`, so that a page that closes meanwhile is not taken for one with no
        # server.
        served = self.served
        if self.closed:
            return
        if not served:
            action()
            return

        with self._pause_lock:
            if self._paused:
                self._held_calls.append(_HeldCall(action, delay))
                return
        # A callback added from another thread can be lost while the document's changes are held.
        self._loop.call_soon_threadsafe(self._schedule, partial(self._run, action), delay)

    def repeat(self, action: Action, period: int) -> None:
        """Run `action` every `period` ms while the page is open."""
        if self._document is not None:
            self._document.add_periodic_callback(partial(self._run_unless_paused, action), period)

    def pause_until(self, wait: Callable[[Callable[[], None]], None]) -> None:
        """Hold all actions back. `wait` is given the function that lets them go on."""
        with self._pause_lock:
            if self._document is None or self._paused:
                return
            self._paused = True
        wait(self._resume)

    def on_close(self, action: Callable[[], None]) -> None:
        """Run `action` when the visitor has left. The last one added runs first."""
        self._on_close.append(action)

    def _schedule(self, callback: Callable[[], None], delay: int) -> None:
        """Add a callback to the document. This must run on the event loop."""
        if self._document is None:
            return
        if delay:
            self._document.add_timeout_callback(callback, delay)
        else:
            self._document.add_next_tick_callback(callback)

    def _run(self, action: Action) -> None:
        """Run an action, and send all of its changes together."""
        if self._paused:
            # The page was paused after this had been scheduled.
            self.call(action)
        elif self._document is not None:
            with set_curdoc(self._document), pn.io.hold(self._document):
                action()

    def _run_unless_paused(self, action: Action) -> None:
        if not self._paused:
            self._run(action)

    def _loaded(self) -> None:
        """Start running actions, now that the browser has built the page."""
        if self._document is not None:
            # From now on, the session ends as soon as its browser has gone.
            self._document.session_context.session.request_expiration()
        self._resume()

    def _resume(self) -> None:
        """End a pause, and make the calls that it held back."""
        with self._pause_lock:
            held_calls = self._held_calls
            self._held_calls = []
            self._paused = False
        for held in held_calls:
            self.call(held.action, held.delay)

    def _close(self, _: SessionContext) -> None:
        self.closed = True
        self._document = None
        while self._on_close:
            action = self._on_close.pop()
            action()
