"""What a view shows, as a picture. The page, the figure and the HTML file all draw this one."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sstcore.basics import Drifter, Floats, plural, simulated_note, without_options
from sstcore.fitting import FitResult, model_of
from sstcore.fitting.estimates import Parameters, arrays_of, cycles_of, is_daily, method_of, worded
from sstcore.pictures import (
    Axis,
    Panel,
    Picture,
    Quantity,
    Series,
    Span,
    limits,
    milliseconds,
    palette,
    time_axis,
    with_off_scale,
)
from sstcore.settings import SETTINGS, cycle_label
from sstcore.views._curves import (
    between,
    doubtful_spans,
    filtered,
    fit_curves,
    fit_points,
    flag_runs,
    left_out,
)
from sstcore.views._daylight import night_spans
from sstcore.views._fits import MAIN, Fits
from sstcore.views._limits import error_limits, part_limits
from sstcore.views._series import ERROR_CURVES, OSCILLATIONS, SERIES
from sstcore.views._view import View, value_of

# The scale of each panel's y axis, from the top down, and each one's share of the height.
SCALES = {"temperature": "linear", "diurnal": "linear", "errors": "log", "flags": "rows"}
_SHARES = {"temperature": 6.2, "diurnal": 2.3, "errors": 1.6}
# These comparisons show only a panel's main curve.
_MAIN_CURVE_ONLY = ("opinion", "companion")
# In pixels.
_COMPANION_DOT_SIZE = 2.5
# What a tooltip gives of an observation, by its column.
_POINT_DETAILS = {
    "observation": Quantity("observation", "observed", "°C"),
    "residual": Quantity("residual", "residual", "°C"),
    "weight": Quantity("weight", "weight"),
}


def picture_of(view: View, fits: Fits, bins: int | None = None) -> Picture:
    """Decide what to draw of a view and its fits. With `bins`, dense flags are cut to so many."""
    scene = _Scene(view, fits, bins)
    makers: dict[str, Callable[[], Panel]] = {
        "temperature": scene.temperature,
        "diurnal": scene.diurnal,
        "errors": scene.errors,
        "flags": scene.flags,
    }
    panels = {name: with_off_scale(makers[name](), name, view.hidden) for name in view.panels}
    shares = {name: _SHARES[name] for name in panels if name in _SHARES}
    title = title_of(view.drifter, fits.results.get(MAIN))
    return Picture(title, panels, shares, view.hidden, _caption(view, fits), scene.cautions())


def title_of(drifter: Drifter | None, result: FitResult | None) -> str:
    """Name a drifter, if it has an id, and the settings of any fit."""
    name = f"Drifter {drifter.id}{simulated_note(drifter)}" if drifter and drifter.id else ""
    return ": ".join(filter(None, (name, model_of(result) if result else "")))


def _caption(view: View, fits: Fits) -> str:
    """Say what else a reader must know of how the picture was made."""
    sentences = []
    for name, setting in SETTINGS.items():
        value = value_of(view, name)
        if setting.caption and value != setting.default and not hasattr(view.parameters, name):
            sentences.append(setting.caption.format(value))
    if "pinned" in fits.results and "pinned" not in view.hidden:
        pinned = fits.results["pinned"]
        resolution = (
            "" if view.pinned_resolution is None else f", resolution {pinned.resolution:g} °C"
        )
        sentences.append(f"Pinned fit: {model_of(pinned)}{resolution}.")
    return " ".join(sentences)


class _Scene:
    """The data that is in view, and the panels that are made of it."""

    def __init__(self, view: View, fits: Fits, bins: int | None) -> None:
        self._view = view
        self._fits = fits
        self._bins = bins
        times = view.time_range
        drifter = view.drifter
        self._x_axis = time_axis(*times)

        # Estimates and observations, by the key of their fit. Each has an "x" for its "time".
        self._curves = {
            key: fit_curves(result, times, view.level) for key, result in fits.results.items()
        }
        # A product has no readings, so where it is shown as published there are no dots.
        self._as_published = {key for key, result in fits.results.items() if result.is_published}
        if drifter.published is not None and MAIN not in self._as_published:
            published = arrays_of(drifter.published)
            self._curves["published"] = between(published, times, margin=1)
        for key, curves in self._curves.items():
            self._curves[key] = filtered(curves, view.least_flag, view.hide_doubtful)
        if fits.grid is not None:
            self._curves["grid"] = between(arrays_of(fits.grid), times, margin=1)
        self._points = {MAIN: between({"time": drifter.time, "observation": drifter.sst}, times)}
        for key in (MAIN, "companion"):
            if key in fits.results:
                self._points[key] = fit_points(fits.results[key], times)
        self._marked = between(left_out(drifter), times)
        for columns in (*self._curves.values(), *self._points.values(), self._marked):
            columns["x"] = milliseconds(columns["time"])
        main = fits.results.get(MAIN)
        self._parameters = main.parameters if main else Parameters()
        self._nights = night_spans(drifter, *times)

    def temperature(self) -> Panel:
        """Show the observations, with total and non-diurnal SST."""
        parts = ("sst1", "sst")
        marked = self._series(
            "marked", self._marked["x"], self._marked["sst"], "temperature_marked"
        )
        span = self._span("observation", parts)
        if span and self._shows("grid"):
            span = _around(span, limits(self._curves["grid"]["sst"]))
        # The axis follows the marked readings only if they are the majority.
        if span is None or len(self._marked["x"]) > len(self._points[MAIN]["x"]):
            span = _around(span, limits(self._marked["sst"]))
        drawn = self._parts("temperature", "observations", "observation", parts)
        return self._panel("SST (°C)", span, [*self._shading("temperature"), marked, *drawn])

    def diurnal(self) -> Panel:
        """Show the diurnal anomaly, over the observations less the non-diurnal SST."""
        parts = ("sst2",)
        drawn = self._parts("diurnal", "anomalies", "anomaly", parts)
        span = self._span("anomaly", parts)
        each = []
        # A product holds only their sum.
        if not is_daily(self._parameters) and MAIN not in self._as_published:
            curves = self._curves[MAIN]
            for key, cycles in zip(OSCILLATIONS, cycles_of(self._parameters), strict=False):
                line = self._series(key, curves["x"], curves[key])
                each.append(replace(line, label=cycle_label(cycles)))
        label = self._worded("Diurnal\n(°C)")
        return self._panel(label, span, [*self._shading("diurnal"), *drawn, *each])

    def errors(self) -> Panel:
        """Show the standard errors, the noise and the residuals' sizes, on a log axis."""
        series = self._shading("errors", doubt_only=True)
        span = (1e-3, 1.0)
        if MAIN in self._curves:
            curves = self._curves[MAIN]
            points = self._points[MAIN]
            span = error_limits(curves)
            series.append(
                self._series("residuals", points["x"], _positive(abs(points["residual"])))
            )
            series += [
                self._series(key, curves["x"], _positive(curves[key])) for key in ERROR_CURVES
            ]
            series += self._readout("errors", ERROR_CURVES, with_errors=False)
        return Panel("", self._x_axis, Axis("Error\n(°C)", "log", span), series)

    def flags(self) -> Panel:
        """Show a row of flags for each part, with any that were published under ours."""
        sources = [MAIN, "published"] if self._shows("published") else [MAIN]
        rows = [(part, key) for part in palette.PARTS for key in sources]
        names = [
            self._worded(palette.PART_NAMES[part]) if key == MAIN else key for part, key in rows
        ]
        # For each series, the left and right ends of its runs, their rows, and its meaning there.
        runs: dict[str, list[tuple[float, float, int, str]]] = defaultdict(list)
        for row, (part, key) in enumerate(rows):
            if key in self._curves:
                curves = self._curves[key]
                times, flags = flag_runs(curves["time"], curves[f"flg_{part}"], self._bins)
                edges = milliseconds(times).tolist()
                for left, right, flag in zip(edges, edges[1:], flags.tolist(), strict=False):
                    is_near_zero = (part, flag) == ("sst2", 2)
                    runs["flag2_diurnal" if is_near_zero else f"flag{flag}"].append(
                        (left, right, row, self._worded(palette.FLAG_LABELS[part][flag]))
                    )
        series = []
        for key, own_runs in sorted(runs.items()):
            lefts, rights, heights, meanings = zip(*own_runs, strict=True)
            blocks = self._series(key, np.array(lefts), np.array(heights))
            label = f"{blocks.label}: {', or '.join(dict.fromkeys(meanings))}"
            facts = {blocks.label: meanings}
            series.append(replace(blocks, label=label, right=np.array(rights), facts=facts))
        axis = Axis("", span=(len(rows) - 0.5, -0.5), ticks=dict(enumerate(names)))
        return Panel("", self._x_axis, axis, series)

    def cautions(self) -> str:
        """Name each fit that was asked for and has nothing in view, with any reason."""
        sentences = []
        for key, problem in self._fits.problems.items():
            if key == MAIN:
                sentences.append(f"This drifter cannot be fitted. {problem}")
            elif MAIN not in self._fits.problems:
                sentences.append(f"The {SERIES[key].label} cannot be fitted. {problem}")
        for key, result in self._fits.results.items():
            curves = self._curves[key]
            in_view = between({"time": curves["time"], "sst": curves["sst"]}, self._view.time_range)
            if key not in (MAIN, "before") and np.isnan(in_view["sst"]).all():
                sentences.append(f"The {SERIES[key].label} has no estimate to show in this range.")
                if result.alternatives:
                    sentences += map(without_options, result.notes)
        if "opinion" in self._fits.results and not is_daily(self._parameters):
            sentences.append("The second opinion has daily harmonics only, not these frequencies.")
        return " ".join(sentences)

    def _shows(self, key: str) -> bool:
        return key in self._curves and key not in self._view.hidden

    def _series(self, key: str, x: ArrayLike, y: ArrayLike, name: str = "") -> Series:
        look = SERIES[key]
        return replace(look, x=x, y=y, key=key, name=name or key, label=self._worded(look.label))

    def _worded(self, label: str) -> str:
        return worded(label, self._parameters)

    def _panel(self, label: str, span: Span | None, series: list[Series]) -> Panel:
        return Panel("", self._x_axis, Axis(label, span=span or (-1, 1)), series)

    def _span(self, column: str, parts: tuple[str, ...]) -> Span | None:
        """Find the y range for one column of the points, and some parts of the estimate."""
        span = None
        for key, points in self._points.items():
            if self._shows(key):
                believed = points[column][points[f"{column}_sets_range"]]
                own_parts, band = (parts, self._view.band) if key == MAIN else (parts[-1:], 0)
                span = _around(span, part_limits(self._curves[key], own_parts, band, believed))
        return span or limits(self._points[MAIN].get(column, np.empty(0)))

    def _shading(self, panel: str, doubt_only: bool = False) -> list[Series]:
        """Make what marks times on several panels."""
        spans = {} if doubt_only else {"night": self._nights}
        if MAIN in self._curves:
            spans["doubtful"] = doubtful_spans(self._curves[MAIN])
        marks = [
            replace(self._series(key, milliseconds(starts), []), right=milliseconds(ends))
            for key, (starts, ends) in spans.items()
        ]
        start, end = self._view.time_range
        lost = self._view.drifter.drogue_lost
        if not doubt_only and lost is not None and start <= lost <= end:
            marks.append(self._series("drogue", milliseconds([lost]), []))
        return [replace(mark, name=f"{panel}_{mark.key}") for mark in marks]

    def _parts(self, panel: str, key: str, column: str, parts: tuple[str, ...]) -> Iterator[Series]:
        """Yield a `column` of the points under `parts` of the fit, and any comparisons."""
        points = self._points[MAIN]
        hidden = self._view.hidden
        if column not in points:
            return
        details = {
            quantity: points[name] for name, quantity in _POINT_DETAILS.items() if name in points
        }
        dots = self._series(key, points["x"], points[column], f"{panel}_dots")
        if MAIN not in self._as_published:
            yield replace(dots, details=details)
        if "companion" in self._points.keys() - self._as_published:
            other = self._points["companion"]
            dots = self._series("companion", other["x"], other[column], f"{panel}_companion")
            yield replace(dots, shape="dot", label="", size=_COMPANION_DOT_SIZE)
        for source in self._curves:
            # Hiding a lesser part hides it in the comparisons too.
            main_only = source in _MAIN_CURVE_ONLY or (source != MAIN and parts[0] in hidden)
            for part in parts[-1:] if main_only else parts:
                yield from self._estimates(source, part)
        if MAIN in self._curves:
            outlier = points["outlier"]
            rings = self._series(
                "outliers", points["x"][outlier], points[column][outlier], f"{panel}_outliers"
            )
            yield replace(
                rings, details={name: values[outlier] for name, values in details.items()}
            )
            yield from self._readout(panel, parts, with_errors=True)

    def _estimates(self, source: str, part: str) -> Iterator[Series]:
        """Yield one part of the view's own fit within its band, or of a comparison as a line."""
        curves = self._curves[source]
        if part not in curves:
            return
        if source != MAIN:
            line = self._series(source, curves["x"], curves[part], f"{source}_{part}")
            yield replace(line, label=self._comparison_label(source))
            return
        line = self._series(part, curves["x"], curves[part])
        band = self._view.band
        if band:
            line = replace(line, label=f"{line.label} ± {plural(band, 'standard error')}")
            half_width = band * curves[f"err_{part}"]
            low = curves[part] - half_width
            yield replace(
                line, shape="band", name=f"{part}_band", y=low, top=curves[part] + half_width
            )
        yield line

    def _comparison_label(self, key: str) -> str:
        result = self._fits.results.get(key)
        if result and key == "opinion":
            is_refit = self._view.drifter.published is not None
            return method_of(result.parameters).label + ", refit" * is_refit
        if result and key == "companion" and result.drifter:
            return f"drifter {result.drifter.id}{simulated_note(result.drifter)}"
        return SERIES[key].label

    def _readout(self, panel: str, keys: tuple[str, ...], with_errors: bool) -> list[Series]:
        """Make the tooltip that gives those of some curves that are not hidden."""
        curves = self._curves[MAIN]
        shown = [key for key in keys if key not in self._view.hidden]
        details = {}
        for key in shown:
            details[Quantity(key, self._worded(SERIES[key].label), "°C")] = curves[key]
            if with_errors:
                details[Quantity(f"err_{key}", "error", "°C")] = curves[f"err_{key}"]
        if not shown:
            return []
        name = f"{panel}_readout"
        return [Series("readout", curves["x"], curves[shown[0]], "", name=name, details=details)]


def _positive(values: Floats) -> Floats:
    """Put NaN for zero, which has no place on a log axis."""
    return np.where(values > 0, values, np.nan)


def _around(one: Span | None, other: Span | None) -> Span | None:
    """Find the least span that holds both."""
    if one and other:
        return min(one[0], other[0]), max(one[1], other[1])
    return one or other
