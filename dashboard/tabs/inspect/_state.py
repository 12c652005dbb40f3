"""What the Inspect tab shows of the fit: the range, the options, and what it is compared with."""

from functools import partial

import numpy as np
import param
import xarray as xr

from dashboard.page import Fitted, Job, LatestOnly, State
from sstcore import Drifter, FitResult, InputError, diagnostics
from sstcore.basics import HOUR, Times, as_time, format_time
from sstcore.fit_plots import FigureOptions, opening_view, whole_view

# A click picks an outlier that is within the view's width divided by this.
_CLICK_REACH_DIVISOR = 150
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
        class_=Fitted, doc="The page's fit, which changes in one step with the view"
    )
    pinned = param.ClassSelector(class_=FitResult, doc="An earlier fit, kept for comparison")
    grid = param.ClassSelector(class_=xr.Dataset, doc="The daily grids along this drifter's track")
    compared_id = param.String(doc="A second drifter to draw over this one")
    companion = param.ClassSelector(class_=FitResult, doc="Its fit, with the same settings")
    asked = param.ClassSelector(class_=np.datetime64, doc="The time whose local fit is open")

    def __init__(self, shared: State, **choices: object) -> None:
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
        """The drifter on show, if one is open."""
        return self.fitted.drifter if self.fitted else None

    @property
    def result(self) -> FitResult | None:
        """The fit on show, if the drifter could be fitted."""
        return self.fitted.result if self.fitted else None

    @property
    def figure_options(self) -> FigureOptions:
        """The keyword arguments with which `make_scene` and `save_figure` draw these choices."""
        options = FigureOptions(
            pinned=self.pinned,
            band=self.band,
            level=self.level,
            least_flag=self.least_flag,
            published=self.published,
            grid=self.grid,
            hide_doubtful=self.hide_doubtful,
            companion=self.companion,
        )
        if self.fitted:
            options["windows"] = self.fitted.windows
            options["before"] = self.fitted.before
            options["second"] = self.fitted.second
        return options

    def _follow_pinning(self, *_: object) -> None:
        """Pin the present fit, or release the pinned one, to match the toggle."""
        if self.pinning != bool(self.pinned):
            self.pinned = self.result if self.pinning else None
            self.pinning = bool(self.pinned)

    def show_whole_record(self) -> None:
        """Widen the view to the whole record."""
        if self.drifter:
            self.view = whole_view(self.drifter.time)

    def go_to(self, text: str) -> None:
        """Centre the view on a date that was typed, or on the end of the record nearest to it."""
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
            self._step_among(_outlier_times(self.result), direction, "outlier")

    def step_to_doubt(self, direction: int) -> None:
        """Open the middle estimate of the next doubtful stretch (1) or the previous one (-1)."""
        if self.result:
            middles = _middles_of_doubtful_stretches(self._shown_estimates(self.result))
            self._step_among(middles, direction, "doubtful stretch", ask=True)

    def _shown_estimates(self, result: FitResult) -> xr.Dataset:
        """Choose a fit's estimates at the observations' times or at the hours, by the level."""
        return result.observed if self.level == 2 else result.hourly

    def _step_among(self, times: Times, direction: int, kind: str, ask: bool = False) -> None:
        """Centre the view on the next of `times` in a direction, or say that there is none.

        The step is from the last one, if that is still in view. `ask` opens the local fit there.
        """
        forward = direction > 0
        start, end = self.view
        origin = self._stepped_to
        if origin is None or not start <= origin <= end:
            origin = start if forward else end
        ahead = times[times > origin] if forward else times[times < origin][::-1]
        if not len(ahead):
            self.shared.tell(f"There is no {'later' if forward else 'earlier'} {kind}.")
            return
        target = ahead[0]
        self._stepped_to = target
        self.centre_on(target)
        if ask or self.asked is not None:
            self.asked = target

    def ask_about(self, moment: np.datetime64) -> None:
        """Open the local fit of an outlier close to a click, or else of the nearest estimate."""
        if not self.result:
            return
        start, end = self.view
        reach = (end - start) // _CLICK_REACH_DIVISOR
        outliers = _outlier_times(self.result)
        candidates = outliers[np.abs(outliers - moment) <= reach]
        if not len(candidates):
            candidates = self._shown_estimates(self.result).time.values
        if len(candidates):
            self.asked = candidates[np.abs(candidates - moment).argmin()]
        else:
            self.asked = moment

    def centre_on(self, moment: np.datetime64) -> None:
        """Move the view, keeping the zoom unless it is too wide to show a single day's shape."""
        start, end = self.view
        half_width = min((end - start) // 2, _WIDEST_HALF_VIEW)
        self.view = (moment - half_width, moment + half_width)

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
        new_drifter = self.drifter is not fitted.drifter
        first_fit = not self.fitted
        # Before the first fit, any view has come from the page's link.
        link_outside = first_fit and self._view_misses(fitted.drifter)
        if link_outside:
            self.shared.tell("This link's dates are outside the record, so its start is shown.")
        changes: dict[str, object] = {"fitted": fitted}
        if (new_drifter and not first_fit) or link_outside or self.view is None:
            changes.update(pinned=None, asked=None, grid=None, pinning=False)
            if not first_fit:
                changes.update(compared_id="", companion=None)
            changes["view"] = opening_view(fitted.drifter.time)
        self.param.update(**changes)
        if new_drifter and grids:
            work = partial(grids.along, fitted.drifter)
            self.collocation.start("Reading the grids", work, partial(setattr, self, "grid"))

    def _view_misses(self, drifter: Drifter) -> bool:
        """Say whether a view is set, and lies wholly before or after a drifter's record."""
        if not self.view:
            return False
        start, end = self.view
        first, last = whole_view(drifter.time)
        return bool(end < first or start > last)


def _outlier_times(result: FitResult) -> Times:
    return result.observed.time.values[result.observed.outlier.values]


def _middles_of_doubtful_stretches(estimates: xr.Dataset) -> Times:
    """Find the time of the middle estimate in each doubtful stretch."""
    counts = diagnostics.doubtful_stretches(estimates)["count"].to_numpy()
    doubtful_times = estimates.time.values[estimates.doubt.values != 0]
    firsts = np.cumsum(counts) - counts
    return doubtful_times[firsts + counts // 2]
