"""The Review tab's queue, which fills as the fleet is screened in the background."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import param

from dashboard.page import Job, State
from dashboard.tabs.review._screener import Screener
from sstcore import InputError, Review
from sstcore.basics import Progress
from sstcore.qc import queue_table, screen
from sstcore.qc.decisions import TO_DO


class Queue(param.Parameterized):
    table = param.DataFrame()

    def __init__(self, state: State, screener: Screener) -> None:
        super().__init__()
        self._state, self._screener = state, screener
        # The ids as the operator has sorted and filtered them.
        self.order: Callable[[], list[str]] = lambda: self.table.drifter.tolist()
        self.scan = Job(state.page, state.tell)
        # The last that could be read, so that the queue outlasts a fault in the store.
        self._reviews: dict[str, Review] = {}
        self._start_scan()
        state.param.watch(self._start_scan, "fleet")
        state.param.watch(self._update, "revision")
        self.scan.param.watch(self._update, "share")

    def open_next(self) -> None:
        """Open the next drifter that is still to do, or else simply the next."""
        order, here = self.order(), self._state.drifter_id
        at = order.index(here) + 1 if here in order else 0
        later = [id for id in order[at:] + order[:at] if id != here]
        to_do = set(self.table.drifter[self.table.status == TO_DO])
        if later:
            self._state.drifter_id = next((id for id in later if id in to_do), later[0])

    def _start_scan(self, *_: Any) -> None:
        fleet, climatology = self._state.fleet, self._screener.climatology
        found = self._screenings = self._screener.found if fleet is self._screener.fleet else {}

        def work(tell: Progress) -> None:
            for number, id in enumerate(fleet):
                tell(number, len(fleet))
                if id not in found:
                    # A drifter that cannot be read says why when it is opened.
                    with suppress(InputError):
                        found[id] = screen(fleet[id], climatology)

        self._update()
        self.scan.start("Screening the drifters", work, self._update, pace=len(fleet) / 4000)

    def _update(self, *_: Any) -> None:
        with suppress(InputError):
            self._reviews = self._state.decisions.reviews()
        self.table = queue_table(self._state.fleet, self._screenings, self._reviews)
