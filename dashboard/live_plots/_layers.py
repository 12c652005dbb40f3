"""Things drawn on a time plot. Each owns its sources and takes new data through `show`.

They use `add_glyph`, because `plot.line` and its kin also build copies for selection and muting,
which every visitor would wait for.
"""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, GlyphRenderer, LogScale, Plot, Span as Rule, glyphs

from dashboard.live_plots import pixels
from dashboard.live_plots.pixels import Span, to_clock
from sstcore.basics import Floats
from sstcore.fit_plots import Columns, beyond, doubtful_spans, palette

NOTHING = np.empty(0)
# Up to this length, a line is quicker to send as text than as a binary frame of its own.
_LONGEST_LIST = 150
# Pixels, and opacity, of the strokes that stand for dense points.
_DENSE_WIDTH = 2.0
_DENSE_ALPHA = 0.75


def as_path(values: Floats) -> Floats | list[float]:
    """Return one line's coordinates for a `MultiLine`, in the form that is quickest to send."""
    if len(values) < _LONGEST_LIST:
        return list(values.round(4).tolist())
    return values.astype(np.float32)


def new_source(name: str, *columns: str) -> ColumnDataSource:
    """Make a named source with these columns, all empty."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def fill(source: ColumnDataSource, data: dict[str, Any] | None = None) -> None:
    """Replace a source's data, or empty it. Columns that are already there are not sent again."""
    data = data or {column: [] for column in source.data}
    changed = {
        name: values for name, values in data.items() if not _same(values, source.data.get(name))
    }
    if len(changed) == len(data):
        source.data = data
    elif changed:
        source.data.update(changed)


def _same(new: Any, old: Any) -> bool:
    """Tell whether a column is known to be unchanged. Lists of numbers are not compared."""
    if old is None or len(new) != len(old):
        return False
    if isinstance(new, np.ndarray) and isinstance(old, np.ndarray):
        return new.dtype == old.dtype and new.tobytes() == old.tobytes()
    return not len(new) or (isinstance(new[0], str) and list(new) == list(old))


class Line:
    """A line that breaks at gaps, with a band if asked."""

    def __init__(
        self, plot: Plot, name: str, colour: str, banded: bool = False, **style: Any
    ) -> None:
        self._band = new_source(f"{name}_band", "x", "y") if banded else None
        self._source = new_source(name, "x", "y")
        self._width = style.setdefault("line_width", 1.8)
        self.renderers = []
        if banded:
            self.renderers.append(
                plot.add_glyph(
                    self._band, glyphs.Patch(fill_color=colour, fill_alpha=0.25, line_color=None)
                )
            )
        self.renderers.append(plot.add_glyph(self._source, glyphs.Line(line_color=colour, **style)))

    def show(self, x: Floats, y: Floats, span: Span, half: Floats | None = None) -> None:
        fill(self._source, pixels.line(x, y, span))
        # A hairline paints several times faster, and is easier to read where the line is dense.
        self.renderers[-1].glyph.line_width = self._width if len(x) <= 2 * pixels.BINS else 1
        if half is not None:
            fill(self._band, pixels.band(x, y - half, y + half, span))

    def clear(self) -> None:
        self.show(NOTHING, NOTHING, (0, 1), NOTHING if self._band else None)


class Dots:
    """Markers that can be hovered over while few are in view, and merged strokes otherwise.

    `rows` is about the plot's height in pixels, and `extra` names columns to keep for the hover.
    """

    def __init__(
        self,
        plot: Plot,
        name: str,
        colour: str,
        rows: int,
        size: float = 3.5,
        extra: tuple[str, ...] = (),
        most: int = pixels.MOST_MARKERS,
    ) -> None:
        self._plot = plot
        self._rows = rows
        self._extra = extra
        self._most = most
        self._source = new_source(name, "x", "y", *extra)
        self._dense: ColumnDataSource | None = None
        marker = glyphs.Scatter(size=size, fill_color=colour, line_color=None)
        self.markers = plot.add_glyph(self._source, marker)

    def show(self, points: Columns, y: Floats, span: Span, y_span: Span) -> None:
        x = to_clock(points["time"])
        if len(x) <= self._most:
            self._clear_dense()
            fill(self._source, {"x": x, "y": y} | {name: points[name] for name in self._extra})
            return
        if isinstance(self._plot.y_scale, LogScale):
            log_span = (np.log(y_span[0]), np.log(y_span[1]))
            runs = pixels.point_runs(x, np.log(y), span, log_span, self._rows)
            runs |= {end: np.exp(runs[end]) for end in ("y0", "y1")}
        else:
            runs = pixels.point_runs(x, y, span, y_span, self._rows)
        fill(self._source)
        fill(self._dense_source(), runs)

    def clear(self) -> None:
        fill(self._source)
        self._clear_dense()

    def _clear_dense(self) -> None:
        if self._dense:
            fill(self._dense)

    def _dense_source(self) -> ColumnDataSource:
        """Return the source of the strokes, which most views never need, making it if need be."""
        if self._dense is None:
            self._dense = new_source(f"{self._source.name}_dense", "x0", "y0", "x1", "y1")
            strokes = glyphs.Segment(
                line_color=self.markers.glyph.fill_color,
                line_width=min(_DENSE_WIDTH, self.markers.glyph.size),
                line_alpha=_DENSE_ALPHA,
                line_cap="round",
            )
            renderers = self._plot.renderers
            renderer = GlyphRenderer(data_source=self._dense, glyph=strokes)
            renderers.insert(renderers.index(self.markers), renderer)
        return self._dense


class Outliers:
    """Rings, and triangles on the plot's edge for any points beyond it."""

    _EXTRA = ("sst", "residual", "weight")

    def __init__(self, plot: Plot, name: str) -> None:
        self._source = new_source(name, "x", "y", "marker", "alpha", *self._EXTRA)
        colours = {"fill_color": palette.OUTLIER, "line_color": palette.OUTLIER}
        marks = glyphs.Scatter(
            marker="marker", size=9, fill_alpha="alpha", line_width=1.5, **colours
        )
        self.renderers = [plot.add_glyph(self._source, marks)]

    def show(
        self, points: Columns, column: str, span: Span, y_span: Span, rings: bool, edges: bool
    ) -> None:
        """Draw the outliers in range if `rings`, and the points beyond it if `edges`."""
        sides = beyond(points, column, y_span)
        wanted = np.where(sides == 0, points["outlier"] & rings, edges)
        rows = np.flatnonzero(wanted & ~np.isnan(points[column]))
        x = to_clock(points["time"][rows])
        y = points[column][rows]
        inset = 0.035 * (y_span[1] - y_span[0])
        side = sides[rows]
        y = np.choose(side + 1, [y_span[0] + inset, y, y_span[1] - inset])
        drawn = pixels.distinct(x, y, span, y_span)
        markers = np.array(["circle", "triangle", "inverted_triangle"])[side[drawn]]
        data = {"x": x[drawn], "y": y[drawn], "marker": markers.tolist()}
        data["alpha"] = np.abs(side[drawn]).astype(float)
        fill(self._source, data | {name: points[name][rows[drawn]] for name in self._EXTRA})


class Doubtful:
    """Shades the doubtful stretches. An outline keeps a single hour visible in a whole record."""

    def __init__(self, name: str, plots: list[Plot], level: str = "underlay") -> None:
        self._source = new_source(name, "left", "right")
        colours = {"fill_color": palette.DOUBT, "line_color": palette.DOUBT}
        strips = glyphs.VStrip(x0="left", x1="right", fill_alpha=0.35, line_alpha=0.7, **colours)
        for plot in plots:
            plot.add_glyph(self._source, strips, level=level)

    def show(self, curves: Columns) -> None:
        left, right = map(to_clock, doubtful_spans(curves))
        if len(left) > pixels.BINS:
            # Those less than a pixel apart would be painted over each other.
            apart = left[1:] - right[:-1] > (right[-1] - left[0]) / (2 * pixels.BINS)
            left, right = left[np.r_[True, apart]], right[np.r_[apart, True]]
        fill(self._source, {"left": left, "right": right})

    def clear(self) -> None:
        fill(self._source)


class Moment:
    """A vertical rule at one time, by default that at which the drogue came off."""

    def __init__(self, plot: Plot, name: str = "drogue", colour: str = palette.DROGUE) -> None:
        self._rule = Rule(
            name=f"{plot.name}_{name}",
            dimension="height",
            visible=False,
            line_color=colour,
            line_width=2,
            line_dash="dotted",
        )
        plot.add_layout(self._rule)

    def show(self, time: np.datetime64 | None) -> None:
        self._rule.update(
            visible=time is not None, location=0 if time is None else float(to_clock(time))
        )
