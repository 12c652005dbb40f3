"""One visitor's choices, and the fit that follows from them. No widgets here."""

from contextlib import suppress
from dataclasses import asdict, fields
from functools import cache, partial
from typing import Any

import numpy as np
import param

from dashboard._background import Job, Latest, Page, explain_error
from dashboard._fitted import Fitted, fit_drifter, load_drifter
from sstcore import (
    Decisions,
    Drifter,
    FitResult,
    Fleet,
    InputError,
    Parameters,
    Review,
    diagnostics,
)
from sstcore._fleet import same_drifter
from sstcore._times import HOUR, as_time, format_time
from sstcore.figures._curves import opening_view, whole_view

_PAPER = Parameters()
TABS = ["inspect", "review", "diagnose", "fleet", "learn"]
SETTINGS = tuple(field.name for field in fields(Parameters))


class State(param.Parameterized):
    fleet = param.Parameter()
    drifter_id = param.String()
    tab = param.Selector(objects=TABS)
    review = param.Parameter(Review(), doc="The decisions in force on this drifter")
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
    step = param.Integer(1, bounds=(1, 10), doc="The lesson's step")
    resolution = param.Number(None, bounds=(0, 10), doc="°C, or None to estimate it")

    band = param.Selector(default=2.0, objects={"±1 error": 1.0, "±1.96": 1.96, "±2": 2.0})
    level = param.Selector(default=3, objects={"Level 3: hourly": 3, "Level 2: at observations": 2})
    least_flag = param.Selector(
        default=0, objects={"Hide none": 0} | {f"Below flag {flag}": flag for flag in range(2, 6)}
    )
    published = param.Boolean(True)
    second_opinion = param.Boolean(False)
    hide_doubtful = param.Boolean(False)
    view = param.Parameter(doc="The first and last time shown")

    fitted = param.Parameter(doc="The latest Fitted, or None if no drifter could be read")
    pinned = param.Parameter(doc="A FitResult kept for comparison")
    grids = param.Parameter(doc="The DailyGrids that the server was given")
    grid = param.Parameter(doc="Their values along this drifter's track")
    asked = param.Parameter(doc="The time whose local fit is open")
    temporary = param.Boolean(doc="Whether decisions last only as long as this visit")
    notice = param.String(doc="A message for the visitor")

    def __init__(self, fleet: Fleet, decisions: Decisions, **choices: Any) -> None:
        choices.setdefault("drifter_id", next(iter(fleet), ""))
        super().__init__(fleet=fleet, **choices)
        self.page, self.decisions = Page(), decisions
        self.read_decisions()
        self.page.repeat(self._poll_decisions, 1500)
        self._fits = Latest(self.page, self._show_unreadable)
        self.collocation = Job(self.page, self.tell)
        self._stepped_to: np.datetime64 | None = None
        self._forget_drifter()
        self.param.watch(
            self._refit, ["fleet", "drifter_id", "resolution", "second_opinion", *SETTINGS]
        )
        self.param.watch(self._refit_if_excluded, "review")
        # The first fit is made at once, so that the page arrives with its plots drawn.
        try:
            self._show(self._fit_job()())
        except Exception as error:
            self._show_unreadable(explain_error(error))

    @property
    def parameters(self) -> Parameters:
        return Parameters(**{name: getattr(self, name) for name in SETTINGS})

    @property
    def scene_choices(self) -> dict[str, Any]:
        names = ("pinned", "band", "level", "least_flag", "published", "grid", "hide_doubtful")
        fitted = ("windows", "before", "second") if self.fitted else ()
        return {name: getattr(self, name) for name in names} | {
            name: getattr(self.fitted, name) for name in fitted
        }

    @property
    def drifter(self) -> Drifter | None:
        return self.fitted.drifter if self.fitted else None

    @property
    def result(self) -> FitResult | None:
        return self.fitted.result if self.fitted else None

    def read_decisions(self) -> None:
        try:
            revision = self.decisions.revision()
            self.param.update(review=self.decisions.review(self.drifter_id), revision=revision)
        except InputError as error:
            self.notice = str(error)

    def _poll_decisions(self) -> None:
        """Pick up what other tabs and processes have decided."""
        with suppress(InputError):
            if self.decisions.revision() != self.revision:
                self.read_decisions()

    def use_settings(self, parameters: Parameters = _PAPER) -> None:
        self.param.update(**asdict(parameters))

    def toggle_pin(self) -> None:
        self.pinned = None if self.pinned else self.result

    def tell(self, message: str) -> None:
        self.notice = ""
        self.notice = message

    def show_whole_record(self) -> None:
        if self.drifter:
            self.view = whole_view(self.drifter.time)

    def go_to(self, text: str) -> None:
        """Centre the view on a date."""
        if not self.drifter:
            return
        try:
            moment = as_time(text)
        except InputError:
            self.tell(
                f"Cannot read {text!r} as a date. Write it as 2021-03-01 or 2021-03-01 12:00."
            )
            return
        first, last = self.drifter.time[[0, -1]]
        if not first.astype("datetime64[D]") <= moment <= last:
            self.tell(f"This record runs from {format_time(first)} to {format_time(last)} UTC.")
        self.centre_on(min(max(moment, first), last))

    def step_to_outlier(self, direction: int) -> None:
        """Centre the view on the next outlier (1) or the previous one (-1)."""
        if self.result:
            observed = self.result.observed
            self._step_among(observed.time.values[observed.outlier.values], direction, "outlier")

    def step_to_doubt(self, direction: int) -> None:
        """The same for doubtful stretches, of which it opens the middle estimate."""
        if self.result:
            estimates = self.result.observed if self.level == 2 else self.result.hourly
            counts = diagnostics.doubtful_stretches(estimates)["count"].to_numpy()
            doubtful = estimates.time.values[estimates.doubt.values != 0]
            middles = doubtful[np.cumsum(counts) - (counts + 1) // 2]
            self._step_among(middles, direction, "doubtful stretch", ask=True)

    def _step_among(self, times: Any, direction: int, kind: str, ask: bool = False) -> None:
        start, end = self.view
        shown = self._stepped_to
        if shown is None or not start <= shown <= end:
            shown = start if direction > 0 else end
        beyond = times[times > shown] if direction > 0 else times[times < shown][::-1]
        if not len(beyond):
            self.tell(f"There is no {'later' if direction > 0 else 'earlier'} {kind}.")
            return
        self._stepped_to = beyond[0]
        self.centre_on(beyond[0])
        if ask or self.asked is not None:
            self.asked = beyond[0]

    def ask_about(self, moment: np.datetime64) -> None:
        """Open the local fit of an outlier close to a click, or else of the nearest estimate."""
        if not self.result:
            return
        observed, reach = self.result.observed, (self.view[1] - self.view[0]) // 150
        outliers = observed.time.values[observed.outlier.values]
        close = outliers[np.abs(outliers - moment) <= reach]
        times = (
            close
            if len(close)
            else (observed if self.level == 2 else self.result.hourly).time.values
        )
        self.asked = times[np.abs(times - moment).argmin()] if len(times) else moment

    def centre_on(self, moment: np.datetime64) -> None:
        """Move the view, keeping the zoom unless it is too wide to show a single day's shape."""
        half = min((self.view[1] - self.view[0]) // 2, 15 * 24 * HOUR)
        self.view = (moment - half, moment + half)

    def _forget_drifter(self) -> None:
        """The drifter is read by the next fit, and not again until another is chosen."""
        self._load = cache(partial(load_drifter, self.fleet, self.drifter_id))

    def _refit(self, *events: Any) -> None:
        changed = {event.name: event.old for event in events}
        if "drifter_id" in changed or not same_drifter(
            changed.get("fleet", self.fleet), self.fleet, self.drifter_id
        ):
            self.notice = ""
            self._forget_drifter()
            self.read_decisions()
        self._fits.submit(self._fit_job(), self._show)

    def _refit_if_excluded(self, event: Any) -> None:
        if event.old.exclusions != event.new.exclusions:
            self._refit()

    def _fit_job(self) -> Any:
        return partial(
            fit_drifter,
            self._load,
            self.review,
            self.parameters,
            self.resolution,
            self.second_opinion,
            self.fitted,
        )

    def _show(self, fitted: Fitted) -> None:
        changes: dict[str, Any] = {"fitted": fitted}
        switched = self.fitted is not None and self.fitted.drifter is not fitted.drifter
        first, last = whole_view(fitted.drifter.time)
        if not self.fitted and self.view and (self.view[1] < first or self.view[0] > last):
            switched, changes["notice"] = (
                True,
                "This link's dates are outside the record, so its start is shown.",
            )
        if switched or self.view is None:
            changes |= {
                "view": opening_view(fitted.drifter.time),
                "pinned": None,
                "asked": None,
                "grid": None,
            }
        new = self.drifter is not fitted.drifter
        self.param.update(**changes)
        if new and self.grids:
            work = partial(self.grids.along, fitted.drifter)
            self.collocation.start("Reading the grids", work, partial(setattr, self, "grid"))

    def _show_unreadable(self, message: str) -> None:
        self.param.update(fitted=None, pinned=None, view=None)
        if message:
            self.tell(message)
