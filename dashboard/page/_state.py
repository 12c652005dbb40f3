"""The choices that one visitor's tabs share, and the fit that follows from them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, fields
from functools import cache, lru_cache, partial
from typing import Any

import param
from param.parameterized import Event

from dashboard.page._background import LatestOnly, PageLoop, explain_error
from dashboard.page._fitted import Fitted, fit_drifter, load_drifter, shared_fit, with_before
from sstcore import (
    DailyGrids,
    Decisions,
    Drifter,
    FitResult,
    Fleet,
    InputError,
    Mark,
    Parameters,
    Review,
)
from sstcore.qc.decisions import marks_named, review_of
from sstcore.reading import same_drifter

_PAPER = Parameters()
TABS = ["inspect", "review", "diagnose", "fleet", "learn"]
SETTINGS = tuple(field.name for field in fields(Parameters))


class State(param.Parameterized):
    fleet = param.ClassSelector(class_=Fleet)
    drifter_id = param.String()
    tab = param.Selector(objects=TABS)
    named = param.ClassSelector(class_=Review, default=Review(), doc="Decisions under this name")
    store_fault = param.String(doc="Why the decisions cannot be read, if they cannot")
    signed_out = param.Boolean(False)
    revision = param.Integer(doc="Changes when anyone decides anything")

    order = param.Integer(_PAPER.order, bounds=(0, 3))
    harmonics = param.Integer(_PAPER.harmonics, bounds=(0, 6))
    outlier_factor = param.Number(_PAPER.outlier_factor, bounds=(2, 30))
    bandwidth = param.Number(_PAPER.bandwidth, bounds=(0.25, 2), inclusive_bounds=(True, False))
    iterations = param.Integer(_PAPER.iterations, bounds=(0, 10))
    outliers = param.Selector(
        objects={"Published": "published", "Local: keeps sharp peaks": "local"}
    )
    method = param.Selector(objects={"The paper's": "lowess", "Adaptive: our own": "adaptive"})
    resolution = param.Number(None, bounds=(0, 10), doc="°C, or None to estimate it")

    second_opinion = param.Boolean(False, doc="Whether to fit by the other method too")

    fitted = param.ClassSelector(class_=Fitted, doc="The latest; None if no drifter could be read")
    notice = param.String(doc="A message for the visitor")

    def __init__(
        self, fleet: Fleet, decisions: Decisions, grids: DailyGrids | None, **choices: Any
    ) -> None:
        chosen = "drifter_id" in choices
        choices.setdefault("drifter_id", next(iter(fleet), ""))
        super().__init__(fleet=fleet, **choices)
        self.page = PageLoop()
        self.decisions = decisions
        self.grids = grids
        # Whether the visitor has asked for any drifter, or has only been given the first.
        self.drifter_chosen = chosen
        # Matching takes a while, and is asked for several times at each key.
        self._reviewed: tuple[Review | None, Drifter | None, Review] = (None, None, Review())
        self.read_decisions()
        self.page.repeat(self._poll_decisions, 1500)
        self._fits = LatestOnly(self.page, self._show_unreadable)
        self._ahead = LatestOnly(self.page, lambda _: None)
        self._befores = LatestOnly(self.page, lambda _: None)
        self._prepared: tuple[tuple[Any, ...], Fitted] | None = None
        self._forget_drifter()
        self.param.watch(
            self._refit, ["fleet", "drifter_id", "resolution", "second_opinion", *SETTINGS]
        )
        self.param.watch(self._refit_if_excluded, "named")
        # The first fit is made at once, so that the page arrives with its plots drawn.
        try:
            self._take(shared_fit(*self._inputs(self.drifter_id, self.named.marks)))
        except Exception as error:
            self._show_unreadable(explain_error(error))

    @property
    def parameters(self) -> Parameters:
        return Parameters(**{name: getattr(self, name) for name in SETTINGS})

    @property
    def drifter(self) -> Drifter | None:
        return self.fitted.drifter if self.fitted else None

    @property
    def result(self) -> FitResult | None:
        return self.fitted.result if self.fitted else None

    @property
    def review(self) -> Review:
        """The decisions on the record that is on show."""
        if self._reviewed[0] is not self.named or self._reviewed[1] is not self.drifter:
            review = review_of(self.named.marks, self.fitted.outline) if self.fitted else Review()
            self._reviewed = (self.named, self.drifter, review)
        return self._reviewed[2]

    def read_decisions(self) -> None:
        try:
            revision = self.decisions.revision()
            named = Review(marks_named(self.decisions, self.drifter_id))
        except InputError as error:
            self.notice = self.store_fault = str(error)
            return
        if self.store_fault and self.notice == self.store_fault:
            self.notice = ""
        # Param takes any new object for a change, and all that watches it would be redrawn.
        named = self.named if (named, revision) == (self.named, self.revision) else named
        changes = {"revision": revision, "store_fault": ""}
        self.param.update(**changes, **({} if named is self.named else {"named": named}))

    def _poll_decisions(self) -> None:
        """Pick up what other tabs and processes have decided."""
        try:
            if self.decisions.revision() != self.revision or self.store_fault:
                self.read_decisions()
        except InputError as error:
            if str(error) != self.store_fault:
                self.notice = self.store_fault = str(error)

    def take_fleet(self, fleet: Fleet) -> None:
        """Follow the server's files, staying with the drifter on show while it is there."""
        id = self.drifter_id
        chosen = self.drifter_chosen
        self.param.update(fleet=fleet, drifter_id=id if id in fleet else next(iter(fleet), ""))
        self.drifter_chosen = chosen
        if id and id not in fleet:
            self.tell(f"Drifter {id} is no longer in the files under that name.")

    def prepare(self, id: str) -> None:
        """Fit a drifter that is likely to be next, so that it can be shown at once."""
        with suppress(InputError):
            marks = marks_named(self.decisions, id)
            wanted = self._inputs(id, marks)
            if not (self._prepared and self._prepared[0] == wanted):
                self._ahead.submit(
                    partial(shared_fit, *wanted),
                    lambda fitted: setattr(self, "_prepared", (wanted, fitted)),
                )

    def fit_job_for(self, id: str) -> Callable[[], Fitted]:
        """Work that fits another drifter with the present settings and its own decisions."""
        fleet = self.fleet
        settings = (self.parameters, self.resolution, False)
        load = self._load_other
        return lambda: shared_fit(fleet, id, marks_named(self.decisions, id), *settings, load)

    def _inputs(self, id: str, marks: tuple[Mark, ...]) -> tuple[Any, ...]:
        return self.fleet, id, marks, self.parameters, self.resolution, self.second_opinion

    def use_settings(self, parameters: Parameters = _PAPER) -> None:
        self.param.update(**asdict(parameters))

    def tell(self, message: str) -> None:
        self.notice = ""
        self.notice = message

    def _forget_drifter(self) -> None:
        """Have the next fit read the drifter, which is then kept until another is chosen."""
        # A drifter that this one is compared with is fitted at every slider step too.
        self._load_other = lru_cache(maxsize=1)(load_drifter)
        self._load: Callable[[], Drifter] = cache(
            partial(load_drifter, self.fleet, self.drifter_id)
        )

    def _refit(self, *events: Event) -> None:
        changed = {event.name: event.old for event in events}
        self.drifter_chosen |= "drifter_id" in changed
        if "drifter_id" in changed or not same_drifter(
            changed.get("fleet", self.fleet), self.fleet, self.drifter_id
        ):
            self.notice = ""
            self._forget_drifter()
            self.read_decisions()
        if self._prepared and self._prepared[0] == self._inputs(self.drifter_id, self.named.marks):
            (_, fitted), self._prepared = self._prepared, None
            self._fits.abandon()
            self._take(fitted)
        else:
            self._fits.submit(self._fit_job(), self._show)

    def _refit_if_excluded(self, event: Event) -> None:
        if event.old.exclusions != event.new.exclusions:
            self._refit()

    def _fit_job(self) -> Callable[[], Fitted]:
        return partial(
            fit_drifter,
            self._load,
            self.named.marks,
            self.parameters,
            self.resolution,
            self.second_opinion,
            self.fitted,
        )

    def _take(self, fitted: Fitted) -> None:
        drifter = fitted.drifter
        self._load = lambda: drifter
        self._show(fitted)

    def _show(self, fitted: Fitted) -> None:
        self.fitted = fitted
        if fitted.windows and not fitted.before:
            self.page.call(partial(self._add_before, fitted), delay=250)

    def _add_before(self, fitted: Fitted) -> None:
        """Once the sliders have come to rest, so that a move costs one fit and not two."""
        if self.fitted is fitted and self._fits.idle:
            self._befores.submit(
                partial(with_before, fitted, self.parameters, self.resolution),
                lambda whole: self._show(whole) if self.fitted is fitted else None,
            )

    def _show_unreadable(self, message: str) -> None:
        self.fitted = None
        if message:
            self.tell(message)
