"""The slow part of a start, which goes on while the server already listens."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import panel as pn

import sstcore
from dashboard.page import BrowserBridge, PageLoop
from dashboard.widgets import column, html, progress_markup, style_document
from sstcore import Fleet
from sstcore.basics import Progress
from sstcore.reading import WatchedFleet

_READING = "Reading the files"
_COMPILING = "Preparing the fit. The first time on a computer, this takes up to a minute"
# How often the waiting page looks at the progress.
_POLL_MILLISECONDS = 250


@dataclass(frozen=True)
class Stage:
    """What is being done, and how much of it is done, from 0 to 1, if that is known."""

    label: str
    share: float | None = None


class Preparation:
    """Opens the drifters and loads the compiled fit.

    `read` is given a function to call with its progress, and returns the drifters.
    """

    def __init__(self, read: Callable[[Progress], Fleet | WatchedFleet]) -> None:
        self._read = read
        self.stage = Stage(_READING)
        self.drifters: Fleet | WatchedFleet = Fleet.of([])
        self.ready = threading.Event()

    def run(self) -> None:
        """Read the drifters and load the fit, on the caller's thread, and then set `ready`."""
        self.drifters = self._read(self._note_progress)
        self.stage = Stage(_COMPILING)
        sstcore.warm_up()
        self.ready.set()

    def _note_progress(self, done: int, total: int) -> None:
        self.stage = Stage(_READING, done / total if total else None)


def waiting_page(preparation: Preparation) -> pn.Column:
    """Make a page that shows the progress, and loads itself again when all is ready."""
    style_document()
    page = PageLoop()
    browser = BrowserBridge(query=None)
    bar = html(size=15, css_classes=["preparing"])

    def show_progress() -> None:
        stage = preparation.stage
        bar.text = progress_markup(stage.label, stage.share)

    def poll() -> None:
        show_progress()
        browser.outdated = preparation.ready.is_set()

    show_progress()
    page.repeat(poll, _POLL_MILLISECONDS)
    box = column(html("<b>Drifter SST</b>", size=22), bar, max_width=560)
    box.styles = {"margin": "30vh auto 0", "flex": "none"}
    return pn.Column(box, browser, sizing_mode="stretch_both", styles={"background": "white"})
