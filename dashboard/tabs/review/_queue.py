"""The Review tab's queue, which fills as the fleet is screened in the background."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import param

from dashboard.page import Job, State
from dashboard.tabs.review._screener import Screenings
from sstcore import InputError, Mark
from sstcore.qc import FleetScreening, Screening, Standing, screen_fleet, standing_of
from sstcore.qc.decisions import TO_DO, Ledger, changes_since, family_of, review_of

_FILTERS = {
    "All drifters": "all",
    "To do": "to do",
    "With open suggestions": "open",
    "With new data": "new",
    "Reported in the last week": "live",
    "Silent for over a week": "silent",
}


class Queue(param.Parameterized):
    """Once a round has begun, a drifter keeps its place until the next."""

    rows = param.List(doc="The standing of each drifter that passes the filter, in order")
    filter = param.Selector(objects=_FILTERS)
    whole = param.ClassSelector(class_=FleetScreening)
    ready = param.Boolean(False, doc="Whether every drifter has been screened")

    def __init__(self, state: State, screenings: Screenings) -> None:
        super().__init__()
        self._state, self._screenings = state, screenings
        # The ids as the operator has sorted and searched them.
        self.order: Callable[[], list[str]] = lambda: [row.drifter for row in self.rows]
        self.scan = Job(state.page, state.tell)
        self.standings: dict[str, Standing] = {}
        self.screened: dict[str, Screening] = {}
        self._placed: dict[str, None] = {}
        # The last that could be read, so that the queue outlasts a fault in the store.
        self._marks: dict[str, list[Mark]] = {}
        self._revision, self._listing = 0, False
        self._start_scan()
        state.param.watch(self._start_scan, "fleet")
        state.param.watch(self._follow_decisions, "revision")
        self.scan.param.watch(self._follow_scan, "share")
        self.param.watch(self._list, "filter")

    def next_after(self, here: str) -> str | None:
        """The next drifter that is still to do, or else simply the next."""
        order = self.order()
        at = order.index(here) + 1 if here in order else 0
        later = [id for id in order[at:] + order[:at] if id != here]
        to_do = (id for id in later if self.standings[id].status == TO_DO)
        return next(chain(to_do, later), None)

    def clean(self) -> list[str]:
        """Of those listed, the ones to do that have nothing open."""
        return [id for id in self.order() if self.standings[id].clean]

    def unmatched(self) -> list[Mark]:
        ledger = Ledger(chain.from_iterable(self._marks.values()))
        return ledger.unmatched(each.outline for each in self.screened.values())

    def hold_order(self) -> None:
        if not self._placed.keys() >= self.screened.keys():
            self._placed |= dict.fromkeys(id for id in self._ranked() if id in self.screened)

    def start_round(self) -> None:
        self._placed = {}
        self._follow_scan()

    def _ranked(self) -> list[str]:
        placed = [id for id in self._placed if id in self.standings]
        rest = (id for id in self.standings if id not in self._placed)
        return placed + sorted(rest, key=lambda id: self.standings[id].urgency)

    def _start_scan(self, *_: Any) -> None:
        fleet = self._state.fleet

        self.param.update(whole=None, ready=False)
        self._follow_scan()
        work = partial(screen_fleet, fleet, partial(self._screenings.of, fleet))
        self.scan.start("Screening the drifters", work, self._finish_scan, len(fleet) / 1000)

    def _finish_scan(self, whole: FleetScreening) -> None:
        self.whole = whole
        self._follow_scan()
        self.hold_order()
        self.ready = True

    def screening(self, id: str) -> Screening | None:
        """With what its neighbours saw, once the whole fleet has been screened."""
        if self.whole:
            return self.whole.screenings.get(id)
        return self._screenings.known(self._state.fleet, id) if id in self._state.fleet else None

    def _follow_scan(self, *_: Any) -> None:
        fleet, before = self._state.fleet, self.screened
        known = ((id, self.screening(id)) for id in fleet)
        self.screened = {id: screening for id, screening in known if screening}
        self.standings = {
            id: self.standings[id]
            if id in self.standings and before.get(id) is self.screened.get(id)
            else self._standing(id)
            for id in fleet
        }
        self._read_changes()
        self._list()

    def _follow_decisions(self, *_: Any) -> None:
        self._read_changes()
        # The plots come first, since an operator is waiting for them.
        if not self._listing:
            self._listing = True
            self._state.page.call(self._list, delay=350)

    def _read_changes(self) -> None:
        if self._state.revision < self._revision:
            # The store was restored from a backup.
            self._revision, self._marks = 0, {}
            self.standings = {id: self._standing(id) for id in self.standings}
        with suppress(InputError):
            revision, changed = changes_since(self._state.decisions, self._revision)
            self._revision = min(revision, self._state.revision)
            self._marks |= changed
            for id in self.standings:
                if family_of(id) in changed:
                    self.standings[id] = self._standing(id)

    def _standing(self, id: str) -> Standing:
        if not (screening := self.screened.get(id)):
            return Standing(id)
        marks = self._marks.get(family_of(id), ())
        return standing_of(screening, review_of(marks, screening.outline))

    def _list(self, *_: Any) -> None:
        self._listing = False
        # Counted back from the fleet's latest report, so that older exports can be reviewed too.
        latest = max((row.last for row in self.standings.values()), default="")
        week = str(np.datetime64(latest) - 7) if latest else ""
        passes: dict[str, Callable[[Standing], bool]] = {
            "all": lambda row: True,
            "to do": lambda row: row.status == TO_DO,
            "open": lambda row: row.open > 0,
            "new": lambda row: row.new_days > 0,
            "live": lambda row: row.last >= week,
            "silent": lambda row: "" < row.last < week,
        }
        self.rows = list(
            filter(passes[self.filter], map(self.standings.__getitem__, self._ranked()))
        )
