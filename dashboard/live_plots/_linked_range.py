"""The time range that several plots share, kept in step with the state."""

from collections.abc import Callable
from typing import Any

from bokeh.models import Range1d

from dashboard.live_plots.pixels import Span, from_clock, to_clock
from dashboard.page import PageLoop
from sstcore.basics import View

_MINUTE = 60_000


class LinkedRange:
    """Reports the visitor's zooming and panning, at most every 80 ms."""

    def __init__(self, page: PageLoop, name: str, moved: Callable[[Any], None]) -> None:
        self.model = Range1d(0, 1, name=name, min_interval=10 * _MINUTE)
        self._page = page
        self._moved = moved
        self._known: Span = (0, 1)
        self._report_due = False
        for edge in ("start", "end"):
            self.model.on_change(edge, self._changed)

    def show(self, view: View) -> None:
        start, end = to_clock(view).tolist()
        # Sending back the range that was just reported would jerk a plot that is still moving.
        if max(abs(start - self._known[0]), abs(end - self._known[1])) > 1:
            self._known = (start, end)
            self._report_due = True
            self.model.update(start=start, end=end)
            self._report_due = False

    def _changed(self, attr: str, old: float, new: float) -> None:
        if not self._report_due:
            self._report_due = True
            self._page.call(self._report, delay=80)

    def _report(self) -> None:
        self._report_due = False
        span = (self.model.start, self.model.end)
        if span != self._known and -6e13 < span[0] < span[1] < 2.5e14:
            self._known = span
            self._moved((from_clock(span[0]), from_clock(span[1])))
