"""Everything that the four plots of a fit show, and their legends."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from sstcore.basics import Drifter, Floats, Mask, Times, Window, covered, plural
from sstcore.fit_plots import labels, palette
from sstcore.fit_plots._curves import (
    Columns,
    between,
    beyond,
    dataset_curves,
    fit_curves,
    fit_points,
    limits,
    no_curves,
    part_limits,
    raw_points,
)
from sstcore.fitting import FitResult
from sstcore.fitting.estimates import arrays_of

# A legend: each label's shape and colour.
Entries = dict[str, tuple[str, str]]


class ErrorLine(NamedTuple):
    """How one curve of the plot of errors is labelled and coloured."""

    label: str
    colour: str


class FlagRow(NamedTuple):
    """One strip of the plot of flags, which shows the flags of one `part` of the `curves`."""

    label: str
    part: str
    curves: Columns


# By the name of each one's column in `fit_curves`.
ERROR_LINES = {
    "err_sst": ErrorLine("error of total", palette.TOTAL),
    "err_sst1": ErrorLine("error of non-diurnal", palette.NON_DIURNAL),
    "err_sst2": ErrorLine("error of diurnal", palette.DIURNAL),
    "sigma1": ErrorLine("σ₁, residuals", palette.SIGMA_1),
    "sigma": ErrorLine("σ, noise", palette.SIGMA),
}
ERROR_ENTRIES: Entries = {
    labels.RESIDUAL: ("dot", palette.RESIDUAL),
    **{line.label: ("line", line.colour) for line in ERROR_LINES.values()},
}
# Keys of `Scene.others`: the other method's fit, by that method, and a second drifter's.
_METHOD_NAMES = {"lowess": "paper's method", "adaptive": "adaptive method"}
COMPANION = "second drifter"
_NIGHT_IN_LEGEND = "#97a2b4"


def line_shape(name: str) -> str:
    """Choose how a curve in `others` is drawn. Other views of the same drifter are dashed."""
    return "line" if name == COMPANION else "dash"


@dataclass(frozen=True)
class Scene:
    """What the four plots of a fit show, whichever library draws them.

    Its methods name a plot by a `column` of the points, "sst" or "anomaly", and the `parts` of
    the estimate that are drawn with it. The last of those is the plot's main curve.

    Attributes
    ----------
    points
        The observations that are not left out, from `fit_points` or `raw_points`.
    curves
        The estimates, from `fit_curves`.
    others
        The curves that those are compared with, keyed as `palette.COMPARISONS`.
    band
        The bands' half-width in standard errors.
    drogue_lost
        When the drogue was lost, if that is to be marked.
    marked
        The readings that an operator or the provider left out.
    companion, companion_name
        The readings of a second drifter, and what the legend calls it.
    """

    points: Columns
    curves: Columns
    others: dict[str, Columns]
    band: float
    drogue_lost: np.datetime64 | None
    marked: Columns
    companion: Columns
    companion_name: str = ""

    def within(self, start: np.datetime64, end: np.datetime64) -> Scene:
        """Cut the scene to a range of time. Curves keep a row beyond it, to reach the edges."""
        lost_in_view = self.drogue_lost is not None and start <= self.drogue_lost <= end
        return replace(
            self,
            drogue_lost=self.drogue_lost if lost_in_view else None,
            points=between(self.points, start, end),
            marked=between(self.marked, start, end),
            companion=between(self.companion, start, end),
            curves=between(self.curves, start, end, margin=1),
            others={
                name: between(other, start, end, margin=1) for name, other in self.others.items()
            },
        )

    def y_limits(self, column: str, parts: tuple[str, ...]) -> tuple[float, float]:
        """Find a y range that follows the fit, and the marked readings if they are the majority."""
        span = part_limits(self.curves, self.points, column, parts, self.band)
        if span and column == "sst" and "grid analysis" in self.others:
            grid_span = limits(self.others["grid analysis"]["sst"]) or span
            span = (min(span[0], grid_span[0]), max(span[1], grid_span[1]))
        companion_curves = self.others.get(COMPANION)
        if companion_curves:
            companion_span = part_limits(
                companion_curves, self.companion, column, parts[-1:], band=0
            )
            if span and companion_span:
                span = limits(np.array([*span, *companion_span]))
            span = span or companion_span
        if span is None or len(self.marked["time"]) > len(self.points["time"]):
            span = limits(self.marked[column], np.array(span or [])) or span
        return span or (-1, 1)

    def legend(
        self, column: str, parts: tuple[str, ...], y_span: tuple[float, float], night: bool = False
    ) -> Entries:
        """List what there is to see on the plot of one column of the points, and its parts."""
        off_scale = beyond(self.points, column, y_span) != 0
        drawn = ~np.isnan(self.points[column]) & ~off_scale
        entries: Entries = {}
        if drawn.any():
            entries[labels.OBSERVATIONS[column]] = ("dot", palette.OBSERVATION)
        if (drawn & self.points["outlier"]).any():
            entries[labels.OUTLIER] = ("ring", palette.OUTLIER)
        if off_scale.any():
            entries[labels.OFF_SCALE] = ("edge", palette.OUTLIER)
        marked = self.marked[column]
        low, high = y_span
        if ((marked >= low) & (marked <= high)).any():
            entries[labels.MARKED] = ("dot", palette.MARKED)
        for part in reversed(parts):
            if np.isfinite(self.curves[part]).any():
                entries[self.part_label(part)] = ("band", palette.PARTS[part])
        main_part = parts[-1]
        for name, other in self.others.items():
            if main_part in other and np.isfinite(other[main_part]).any():
                entries[self.other_label(name)] = (line_shape(name), palette.COMPARISONS[name])
        # These are drawn on the lower plots too, and listed once.
        if column == "sst":
            if self.curves["doubt"].any():
                entries[labels.DOUBTFUL] = ("area", palette.DOUBT)
            if night:
                entries[labels.NIGHT] = ("area", _NIGHT_IN_LEGEND)
            if self.drogue_lost is not None:
                entries[labels.DROGUE_LOST] = ("rule", palette.DROGUE)
        return entries

    def part_label(self, part: str) -> str:
        """Return what a legend calls one part of the estimate, with its band."""
        return f"{palette.PART_NAMES[part]} ± {plural(self.band, 'error')}"

    def other_label(self, name: str) -> str:
        """Return what a legend calls one of `others`."""
        return self.companion_name if name == COMPANION else name

    def compared(self, parts: tuple[str, ...]) -> list[tuple[str, str]]:
        """List the name and part of each other curve to draw.

        The other method and a second drifter show only the plot's main curve.
        """
        curves = []
        for name, other in self.others.items():
            main_only = name == COMPANION or name in _METHOD_NAMES.values()
            wanted = parts[-1:] if main_only else parts
            curves += [(name, part) for part in wanted if part in other]
        return curves

    def flag_rows(self) -> list[FlagRow]:
        """List the rows of flags. Those of a file that was already fitted go under ours."""
        rows = []
        for part, name in palette.PART_NAMES.items():
            rows.append(FlagRow(name, part, self.curves))
            if "published" in self.others:
                rows.append(FlagRow("published", part, self.others["published"]))
        return rows


def make_scene(
    drifter: Drifter | None,
    result: FitResult | None,
    pinned: FitResult | None = None,
    band: float = 2,
    level: int = 3,
    least_flag: int = 0,
    published: bool = False,
    windows: Sequence[Window] = (),
    before: FitResult | None = None,
    grid: xr.Dataset | None = None,
    second: FitResult | None = None,
    hide_doubtful: bool = False,
    companion: FitResult | None = None,
) -> Scene:
    """Gather what the plots show. `save_figure` describes the arguments."""
    empty_curves = no_curves()
    no_points = raw_points(empty_curves["time"], empty_curves["sst"])
    if drifter is None:
        return Scene(
            points=no_points,
            curves=empty_curves,
            others={},
            band=band,
            drogue_lost=None,
            marked=no_points,
            companion=no_points,
        )
    bad = covered(drifter.time, windows)
    curves_of = partial(fit_curves, level=level, least_flag=least_flag, hide_doubtful=hide_doubtful)

    others: dict[str, Columns] = {}
    if pinned:
        others["pinned fit"] = curves_of(pinned)
    if second:
        others[_METHOD_NAMES[second.parameters.method]] = curves_of(second)
    if grid is not None and grid.sst.notnull().any():
        others["grid analysis"] = {"time": grid.time.values, "sst": grid.sst.values}
    if companion:
        others[COMPANION] = curves_of(companion)
    if before:
        others["before QC"] = curves_of(before)
    if published and drifter.published is not None:
        from_file = arrays_of(drifter.published)
        others["published"] = dataset_curves(from_file, least_flag, hide_doubtful)

    if result:
        points = fit_points(result)
        curves = curves_of(result)
    else:
        points = raw_points(drifter.time[~bad], drifter.sst[~bad])
        curves = empty_curves
    companion_name = COMPANION
    if companion and companion.drifter:
        companion_name = f"drifter {companion.drifter.id}"
    return Scene(
        points=points,
        curves=curves,
        others=others,
        band=band,
        drogue_lost=drifter.drogue_lost,
        marked=raw_points(*left_out(drifter, bad)),
        companion=fit_points(companion) if companion else no_points,
        companion_name=companion_name,
    )


def left_out(drifter: Drifter, bad: Mask) -> tuple[Times, Floats]:
    """Give the time and SST of the readings that an operator marked, or the provider flagged."""
    time = drifter.time[bad]
    sst = drifter.sst[bad]
    if drifter.flagged is not None:
        time = np.r_[time, drifter.flagged.time.values]
        sst = np.r_[sst, drifter.flagged.sst.values]
    order = np.argsort(time, kind="stable")
    return time[order], sst[order]
