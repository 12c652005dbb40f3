"""What the Inspect tab shows of the fit: the range, the options, and what it is compared with."""

from functools import partial
from typing import Any

import numpy as np
import param
import xarray as xr

from dashboard.page import Fitted, Job, LatestOnly, State
from sstcore import Drifter, FitResult, InputError, diagnostics
from sstcore.basics import HOUR, Times, as_time, format_time
from sstcore.fit_plots import opening_view, whole_view

# A click picks an outlier that is within one part in this many of the view's width.
_CLICK_REACH_PARTS = 150
# A wider view is too wide to show a single day's shape.
_WIDEST_HALF_VIEW = 15 * 24 * HOUR


class InspectState(param.Parameterized):
    """One visitor's choices on the Inspect tab, and the fits that it draws."""

    band = param.Selector(default=2.0, objects={"±1 error": 1.0, "±1.96": 1.96, "±2": 2.0})
    level = param.Selector(default=3, objects={"Level 3: hourly": 3, "Level 2: at observations": 2})
    least_flag = param.Selector(
        default=0, objects={"Hide none": 0} | {f"Below flag {flag}": flag for flag in range(2, 6)}
    )
    published = param.Boolean(True)
    hide_doubtful = param.Boolean(False)
    pinning = param.Boolean(False, doc="Whether a fit is pinned; setting it pins the present one")
    view = param.Tuple(None, length=2, doc="The first and last time shown")

    fitted = param.ClassSelector(
        class_=Fitted, doc="It changes together with the view that suits it"
    )
    pinned = param.ClassSelector(class_=FitResult, doc="Kept for comparison")
    grid = param.ClassSelector(class_=xr.Dataset, doc="The daily grids along this drifter's track")
    compared_id = param.String(doc="A second drifter to draw over this one")
    companion = param.ClassSelector(class_=FitResult, doc="Its fit, with the same settings")
    asked = param.ClassSelector(class_=np.datetime64, doc="The time whose local fit is open")

    def __init__(self, shared: State, **choices: Any) -> None:
        super().__init__(**choices)
        self.shared = shared
        self.collocation = Job(shared.page, shared.tell)
        self._stepped_to: np.datetime64 | None = None
        self._companion_fits = LatestOnly(shared.page, self._refuse_companion)
        self._follow_fit()
        self._fit_companion()
        self.param.watch(self._fit_companion, ["fitted", "compared_id"])
        self.param.watch(self._follow_pinning, "pinning")
        shared.param.watch(self._follow_fit, "fitted")

    @property
    def drifter(self) -> Drifter | None:
        return self.fitted.drifter if self.fitted else None

    @property
    def result(self) -> FitResult | None:
        return self.fitted.result if self.fitted else None

    @property
    def scene_choices(self) -> dict[str, Any]:
        """The keyword arguments that describe the `Scene` to draw."""
        names = (
            "pinned",
            "band",
            "level",
            "least_flag",
            "published",
            "grid",
            "hide_doubtful",
            "companion",
        )
        choices = {name: getattr(self, name) for name in names}
        if self.fitted:
            choices["windows"] = self.fitted.windows
            choices["before"] = self.fitted.before
            choices["second"] = self.fitted.second
        return choices

    def _follow_pinning(self, *_: object) -> None:
        """Pin the present fit, or release the pinned one, to match the toggle."""
        if self.pinning != bool(self.pinned):
            self.pinned = self.result if self.pinning else None
            self.pinning = bool(self.pinned)

    def show_whole_record(self) -> None:
        if self.drifter:
            self.view = whole_view(self.drifter.time)

    def go_to(self, text: str) -> None:
        """Centre the view on a date."""
        if not (self.drifter and text.strip()):
            return
        try:
            moment = as_time(text)
        except InputError:
            self.shared.tell(
                f"Cannot read {text!r} as a date. Write it as 2021-03-01 or 2021-03-01 12:00."
            )
            return
        first, last = self.drifter.time[[0, -1]]
        if not first.astype("datetime64[D]") <= moment <= last:
            self.shared.tell(
                f"This record runs from {format_time(first)} to {format_time(last)} UTC."
            )
        self.centre_on(min(max(moment, first), last))

    def step_to_outlier(self, direction: int) -> None:
        """Centre the view on the next outlier (1) or the previous one (-1)."""
        if self.result:
            observed = self.result.observed
            self._step_among(observed.time.values[observed.outlier.values], direction, "outlier")

    def step_to_doubt(self, direction: int) -> None:
        """Open the middle estimate of the next doubtful stretch (1) or the previous one (-1)."""
        if self.result:
            estimates = self.result.observed if self.level == 2 else self.result.hourly
            counts = diagnostics.doubtful_stretches(estimates)["count"].to_numpy()
            doubtful = estimates.time.values[estimates.doubt.values != 0]
            middles = doubtful[np.cumsum(counts) - (counts + 1) // 2]
            self._step_among(middles, direction, "doubtful stretch", ask=True)

    def _step_among(self, times: Times, direction: int, kind: str, ask: bool = False) -> None:
        """Centre the view on the next of `times` in a direction, or say that there is none."""
        start, end = self.view
        shown = self._stepped_to
        if shown is None or not start <= shown <= end:
            shown = start if direction > 0 else end
        beyond = times[times > shown] if direction > 0 else times[times < shown][::-1]
        if not len(beyond):
            self.shared.tell(f"There is no {'later' if direction > 0 else 'earlier'} {kind}.")
            return
        self._stepped_to = beyond[0]
        self.centre_on(beyond[0])
        if ask or self.asked is not None:
            self.asked = beyond[0]

    def ask_about(self, moment: np.datetime64) -> None:
        """Open the local fit of an outlier close to a click, or else of the nearest estimate."""
        if not self.result:
            return
        observed = self.result.observed
        reach = (self.view[1] - self.view[0]) // _CLICK_REACH_PARTS
        outliers = observed.time.values[observed.outlier.values]
        close = outliers[np.abs(outliers - moment) <= reach]
        if len(close):
            times = close
        else:
            estimates = observed if self.level == 2 else self.result.hourly
            times = estimates.time.values
        self.asked = times[np.abs(times - moment).argmin()] if len(times) else moment

    def centre_on(self, moment: np.datetime64) -> None:
        """Move the view, keeping the zoom unless it is too wide to show a single day's shape."""
        half = min((self.view[1] - self.view[0]) // 2, _WIDEST_HALF_VIEW)
        self.view = (moment - half, moment + half)

    def _fit_companion(self, *_: object) -> None:
        """Start fitting the second drifter, or clear its fit if none is chosen."""
        if self.compared_id and self.fitted:
            self._companion_fits.submit(
                self.shared.fit_job_for(self.compared_id), self._show_companion
            )
        else:
            self._companion_fits.abandon()
            self.companion = None

    def _show_companion(self, fitted: Fitted) -> None:
        if fitted.result is None:
            self._refuse_companion(f"{fitted.drifter.id}: {fitted.problem}")
        else:
            self.companion = fitted.result

    def _refuse_companion(self, reason: str) -> None:
        """Drop the second drifter, and tell the visitor why."""
        self.compared_id = ""
        self.shared.tell(reason or "The second drifter is no longer in the files.")

    def _follow_fit(self, *_: object) -> None:
        """Take the page's latest fit, and reset the view and comparisons for a new drifter."""
        fitted = self.shared.fitted
        grids = self.shared.grids
        if fitted is None:
            self.param.update(fitted=None, pinned=None, pinning=False, view=None)
            return
        changes: dict[str, Any] = {"fitted": fitted}
        new_drifter = self.drifter is not fitted.drifter
        first, last = whole_view(fitted.drifter.time)
        view_outside = (
            not self.fitted and self.view and (self.view[1] < first or self.view[0] > last)
        )
        if view_outside:
            self.shared.tell("This link's dates are outside the record, so its start is shown.")
        if (new_drifter and self.fitted) or view_outside or self.view is None:
            changes |= {"pinned": None, "asked": None, "grid": None, "pinning": False}
            if self.fitted:
                changes |= {"compared_id": "", "companion": None}
            changes["view"] = opening_view(fitted.drifter.time)
        self.param.update(**changes)
        if new_drifter and grids:
            work = partial(grids.along, fitted.drifter)
            self.collocation.start("Reading the grids", work, partial(setattr, self, "grid"))
