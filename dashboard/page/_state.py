"""The choices that one visitor's tabs share, and the fit that follows from them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, fields
from functools import cache, lru_cache, partial
from typing import NamedTuple

import param
from param.parameterized import Event

from dashboard.page._background import LatestOnly, explain_error
from dashboard.page._fitted import (
    FitRequest,
    Fitted,
    fit_drifter,
    load_drifter,
    shared_fit,
    with_fit_before_qc,
)
from dashboard.page._page_loop import PageLoop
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
# How often a page looks for decisions that were made elsewhere.
_POLL_MILLISECONDS = 1500
# The sliders must rest this long before the fit before QC is made.
_REST_MILLISECONDS = 250


class _MatchedReview(NamedTuple):
    """The decisions that are about a record, with the two things that they were found from."""

    named: Review | None
    drifter: Drifter | None
    review: Review


class _PreparedFit(NamedTuple):
    """A fit that was made before the visitor asked for it."""

    request: FitRequest
    fitted: Fitted


class State(param.Parameterized):
    """One visitor's drifter, model settings and QC decisions, and the fit that follows from them.

    A change to any of them starts a fit in the background, which arrives in `fitted`.
    `choices` are starting values for the parameters, as a link gives them.
    """

    fleet = param.ClassSelector(class_=Fleet)
    drifter_id = param.String()
    tab = param.Selector(objects=TABS)
    named = param.ClassSelector(
        class_=Review,
        default=Review(),
        doc="Decisions under the drifter's name. `review` has those that are about its record.",
    )
    decisions_error = param.String(doc="Why the decisions cannot be read, if they cannot")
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
        self, fleet: Fleet, decisions: Decisions, grids: DailyGrids | None, **choices: object
    ) -> None:
        drifter_chosen = "drifter_id" in choices
        choices.setdefault("drifter_id", _first_id(fleet))
        super().__init__(fleet=fleet, **choices)
        self.page = PageLoop()
        self.decisions = decisions
        self.grids = grids
        # Whether the visitor has asked for any drifter, or has only been given the first.
        self.drifter_chosen = drifter_chosen

        # Matching takes a while, and is asked for several times at each key.
        self._matched = _MatchedReview(named=None, drifter=None, review=Review())
        self.read_decisions()
        self.page.repeat(self._poll_decisions, _POLL_MILLISECONDS)

        self._fits = LatestOnly(self.page, self._show_unreadable)
        self._fits_ahead = LatestOnly(self.page, _ignore_failure)
        self._fits_before_qc = LatestOnly(self.page, _ignore_failure)
        self._prepared: _PreparedFit | None = None
        self._forget_drifter()
        self.param.watch(
            self._refit, ["fleet", "drifter_id", "resolution", "second_opinion", *SETTINGS]
        )
        self.param.watch(self._refit_if_exclusions_changed, "named")

        # The first fit is made at once, so that the page arrives with its plots drawn.
        try:
            request = self._request_for(self.drifter_id, self.named.marks)
            self._adopt(shared_fit(request))
        except Exception as error:
            self._show_unreadable(explain_error(error))

    @property
    def parameters(self) -> Parameters:
        """The model's settings, as the controls have them now."""
        return Parameters(**{name: getattr(self, name) for name in SETTINGS})

    @property
    def drifter(self) -> Drifter | None:
        """The drifter on show, which follows `drifter_id` once its fit has arrived."""
        return self.fitted.drifter if self.fitted else None

    @property
    def result(self) -> FitResult | None:
        """The fit on show."""
        return self.fitted.result if self.fitted else None

    @property
    def review(self) -> Review:
        """The decisions on the record that is on show."""
        if self._matched.named is not self.named or self._matched.drifter is not self.drifter:
            review = review_of(self.named.marks, self.fitted.outline) if self.fitted else Review()
            self._matched = _MatchedReview(self.named, self.drifter, review)
        return self._matched.review

    def use_settings(self, parameters: Parameters = _PAPER) -> None:
        """Set all of the model's settings at once, by default to the paper's."""
        self.param.update(**asdict(parameters))

    def tell(self, message: str) -> None:
        """Show the visitor a message, even if it is the same as the last one."""
        self.notice = ""
        self.notice = message

    def read_decisions(self) -> None:
        """Read the decisions under the drifter's name, or tell the visitor why that fails."""
        try:
            revision = self.decisions.revision()
            named = Review(marks_named(self.decisions, self.drifter_id))
        except InputError as error:
            self._show_decisions_error(str(error))
            return
        if self.decisions_error and self.notice == self.decisions_error:
            self.notice = ""
        changes: dict[str, object] = {"revision": revision, "decisions_error": ""}
        # Param takes any new object for a change, and all that watches it would be redrawn.
        if named != self.named or revision != self.revision:
            changes["named"] = named
        self.param.update(**changes)

    def follow_fleet(self, fleet: Fleet) -> None:
        """Follow the server's files, staying with the drifter on show while it is there."""
        old_id = self.drifter_id
        new_id = old_id if old_id in fleet else _first_id(fleet)
        # `_refit` takes any change of id for the visitor's own choice, which this is not.
        drifter_chosen = self.drifter_chosen
        self.param.update(fleet=fleet, drifter_id=new_id)
        self.drifter_chosen = drifter_chosen
        if old_id and old_id not in fleet:
            self.tell(f"Drifter {old_id} is no longer in the files under that name.")

    def prepare(self, id: str) -> None:
        """Fit a drifter that is likely to be next, so that it can be shown at once."""
        with suppress(InputError):
            request = self._request_for(id, marks_named(self.decisions, id))
            if self._prepared and self._prepared.request == request:
                return

            def keep(fitted: Fitted) -> None:
                self._prepared = _PreparedFit(request, fitted)

            self._fits_ahead.submit(partial(shared_fit, request), keep)

    def fit_job_for(self, id: str) -> Callable[[], Fitted]:
        """Return work that fits another drifter with the present settings and its own decisions."""
        # These are taken now, as they may have changed by the time that the work runs.
        fleet = self.fleet
        parameters = self.parameters
        resolution = self.resolution
        load = self._load_other

        def work() -> Fitted:
            marks = marks_named(self.decisions, id)
            request = FitRequest(fleet, id, marks, parameters, resolution, second_opinion=False)
            return shared_fit(request, load)

        return work

    def _poll_decisions(self) -> None:
        """Pick up what other tabs and processes have decided."""
        try:
            if self.decisions.revision() != self.revision or self.decisions_error:
                self.read_decisions()
        except InputError as error:
            if str(error) != self.decisions_error:
                self._show_decisions_error(str(error))

    def _show_decisions_error(self, message: str) -> None:
        self.notice = message
        self.decisions_error = message

    def _request_for(self, id: str, marks: tuple[Mark, ...]) -> FitRequest:
        """Describe the fit of a drifter with the present settings."""
        return FitRequest(
            self.fleet, id, marks, self.parameters, self.resolution, self.second_opinion
        )

    def _forget_drifter(self) -> None:
        """Have the next fit read the drifter, which is then kept until another is chosen."""
        # A drifter that this one is compared with is fitted at every slider step too.
        self._load_other = lru_cache(maxsize=1)(load_drifter)
        self._load: Callable[[], Drifter] = cache(
            partial(load_drifter, self.fleet, self.drifter_id)
        )

    def _refit(self, *events: Event) -> None:
        """Show the fit for the present choices: at once if it was prepared, or else when made."""
        old_values = {event.name: event.old for event in events}
        old_fleet = old_values.get("fleet", self.fleet)
        id_changed = "drifter_id" in old_values
        if id_changed:
            self.drifter_chosen = True
        if id_changed or not same_drifter(old_fleet, self.fleet, self.drifter_id):
            self.notice = ""
            self._forget_drifter()
            self.read_decisions()

        request = self._request_for(self.drifter_id, self.named.marks)
        if self._prepared and self._prepared.request == request:
            fitted = self._prepared.fitted
            self._prepared = None
            self._fits.abandon()
            self._adopt(fitted)
        else:
            work = partial(
                fit_drifter,
                self._load,
                request.marks,
                request.parameters,
                request.resolution,
                request.second_opinion,
                previous=self.fitted,
            )
            self._fits.submit(work, self._show)

    def _refit_if_exclusions_changed(self, event: Event) -> None:
        if event.old.exclusions != event.new.exclusions:
            self._refit()

    def _adopt(self, fitted: Fitted) -> None:
        """Show a fit that came with its own copy of the drifter, and use that for later fits."""
        drifter = fitted.drifter
        self._load = lambda: drifter
        self._show(fitted)

    def _show(self, fitted: Fitted) -> None:
        """Put a fit on show. If it lacks the fit before QC, arrange for that to follow."""
        self.fitted = fitted
        if fitted.windows and not fitted.before:
            self.page.call(partial(self._add_fit_before_qc, fitted), delay=_REST_MILLISECONDS)

    def _add_fit_before_qc(self, fitted: Fitted) -> None:
        """Fit the whole record too, unless a slider has moved since `fitted` was shown."""

        def show_if_current(completed: Fitted) -> None:
            if self.fitted is fitted:
                self._show(completed)

        if self.fitted is fitted and self._fits.idle:
            work = partial(with_fit_before_qc, fitted, self.parameters, self.resolution)
            self._fits_before_qc.submit(work, show_if_current)

    def _show_unreadable(self, message: str) -> None:
        """Show no drifter, and give the reason if there is one."""
        self.fitted = None
        if message:
            self.tell(message)


def _first_id(fleet: Fleet) -> str:
    """Return the id of a fleet's first drifter, or "" if it has none."""
    return next(iter(fleet), "")


def _ignore_failure(message: str) -> None:
    """Say nothing about a failed fit that the visitor did not ask for."""
