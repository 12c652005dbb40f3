"""Every suspect reading is under a decision made while it was on screen, or is open."""

import tempfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from hypothesis import HealthCheck, settings, strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import sstcore
from sstcore import Decisions, Window
from sstcore.basics import covered
from sstcore.qc import screen, standing_of
from sstcore.qc.decisions import ledger_of
from tests.qc.weeks import buoy, days_of, with_stuck
from tests.series import DAY

DAYS = 50


@lru_cache(maxsize=1)
def exported(source, rows, offset, decimals, label):
    drifter = source.select(np.frombuffer(rows, bool))
    return replace(drifter, id=drifter.id + label, sst=(drifter.sst + offset).round(decimals))


@lru_cache(maxsize=1)
def screened(drifter):
    return screen(drifter, None, None)


class Weeks(RuleBasedStateMachine):
    """An operator decides on one sensor while its export keeps changing.

    A reading is known by its time and by its value before any rounding or recalibration.
    """

    def __init__(self):
        super().__init__()
        self._folder = tempfile.TemporaryDirectory()
        self.folder, self.stores = Path(self._folder.name), 0
        self.decisions = Decisions(self.folder / "0.sqlite", "operator")
        self.first, self.last, self.hole = 18, 30, (23, 25)
        self.every, self.decimals, self.offset, self.label = 1, 2, 0.0, ""
        self.judged, self.seen_when_done = set(), None
        self.marked = []

    def teardown(self):
        self._folder.cleanup()

    @initialize(start=st.integers(10, 26), length=st.integers(3, 20), split=st.booleans())
    def launch(self, start, length, split):
        self.source = buoy((0, DAYS), stuck=[(start, start + length)])
        self.label = " (hull)" * split

    def _rows(self):
        day = days_of(self.source)
        missing = (day >= self.hole[0]) & (day < self.hole[1])
        sampled = np.arange(len(day)) % self.every == self.every - 1
        return (day >= self.first) & (day < self.last) & ~missing & sampled

    @property
    def export(self):
        return exported(self.source, self._rows().tobytes(), self.offset, self.decimals, self.label)

    def readings(self, rows=slice(None)):
        source = self.source.select(self._rows())
        return set(zip(source.time[rows].tolist(), source.sst[rows].tolist(), strict=True))

    def pending(self):
        return self.decisions.review(self.export).pending(screened(self.export).suggestions)

    @precondition(lambda self: self.pending())
    @rule(verdict=st.sampled_from(["accept", "narrow", "reject"]), which=st.integers(0, 3))
    def decide(self, verdict, which):
        drifter, pending = self.export, self.pending()
        suggestion = window = pending[which % len(pending)]
        shown = Window(suggestion.start - DAY, suggestion.end + DAY)
        if verdict == "narrow":
            window = replace(window, start=window.start + (window.end - window.start) // 2)
        decide = self.decisions.reject if verdict == "reject" else self.decisions.mark
        decide(drifter, window, shown=shown)
        self.judged |= self.readings(shown.covers(drifter.time))
        self.marked += [(self.label, window)] * (verdict != "reject")
        assert not covered(drifter.time[suggestion.covers(drifter.time)], self.pending()).any()

    @rule()
    def finish(self):
        drifter = self.export
        self.decisions.set_status(drifter, "done")
        self.seen_when_done = self.readings()
        assert self.status() == "done"

    def status(self):
        drifter = self.export
        return self.decisions.review(drifter).status(drifter.time[-1], len(drifter.time))

    @rule(days=st.integers(1, 9), rolling=st.booleans())
    def append(self, days, rolling):
        self.last = min(self.last + days, DAYS)
        self.first = min(self.first + days * rolling, self.last - 12)

    @rule(days=st.integers(0, 9), fill=st.booleans())
    def backfill(self, days, fill):
        self.first = max(self.first - days, 0)
        self.hole = (0, 0) if fill else self.hole

    @rule(every=st.sampled_from([1, 2, 3]))
    def thin(self, every):
        self.every = every

    @rule(decimals=st.sampled_from([1, 2]))
    def round(self, decimals):
        self.decimals = decimals

    @rule(offset=st.sampled_from([-0.2, 0, 0.35]))
    def recalibrate(self, offset):
        self.offset = offset

    @rule(start=st.integers(5, 45), length=st.integers(1, 4))
    def reprocess(self, start, length):
        self.source = with_stuck(self.source, start, start + length)

    @rule()
    def split(self):
        self.label = " (hull)"

    @rule()
    def export_and_import(self):
        before = self.pending(), self.status()
        sstcore.export_decisions(self.decisions, self.folder / "decisions.csv")
        self.stores += 1
        self.decisions = Decisions(self.folder / f"{self.stores}.sqlite", "operator")
        sstcore.import_decisions(self.decisions, self.folder / "decisions.csv")
        assert (self.pending(), self.status()) == before

    @invariant()
    def every_suspect_reading_was_judged_or_is_open(self):
        drifter = self.export
        suspect = covered(drifter.time, screened(drifter).suggestions)
        left_out = self.decisions.review(drifter).excluded(drifter)
        settled = suspect & ~left_out & ~covered(drifter.time, self.pending())
        assert self.readings(settled) <= self.judged

    @invariant()
    def done_means_that_every_reading_was_there(self):
        if self.status() == "done":
            assert self.readings() <= self.seen_when_done

    @invariant()
    def the_queue_agrees(self):
        screening = screened(self.export)
        review = ledger_of(self.decisions).review(screening.outline)
        assert review.pending(screening.suggestions) == self.pending()
        assert standing_of(screening, review).status == self.status()

    @invariant()
    def a_window_applies_or_is_listed_as_unsure(self):
        drifter = self.export
        left_out = self.decisions.review(drifter).excluded(drifter)
        unsure = {mark.window for mark in self.decisions.unsure({drifter.id: drifter})}
        for label, window in self.marked:
            listed = window in unsure and label != self.label
            assert left_out[window.covers(drifter.time)].all() or listed

    @precondition(lambda self: self.label)
    @invariant()
    def the_other_sensor_is_spared(self):
        tether = replace(self.export, id="4101234 (tether)", sst=self.export.sst - 0.6)
        assert not self.decisions.review(tether).marks


TestWeeks = Weeks.TestCase
TestWeeks.settings = settings(
    max_examples=25,
    stateful_step_count=14,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
