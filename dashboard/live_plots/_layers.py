"""Things drawn on a time plot. Each owns its sources and takes new data through `show`.

They use `add_glyph`, because `plot.line` and its kin also build copies for selection and muting,
which every visitor would wait for.
"""

import numpy as np
from bokeh.models import ColumnDataSource, GlyphRenderer, LogScale, Plot, Span as Rule, glyphs

from dashboard.live_plots import pixels
from dashboard.live_plots._sources import NOTHING, SourceColumn, fill, new_source
from dashboard.live_plots.pixels import Span, to_epoch_ms
from sstcore.basics import Floats
from sstcore.fit_plots import Columns, beyond, doubtful_spans, palette

# In pixels. A hairline paints several times faster, and is easier to read where a line is dense.
_HAIRLINE_WIDTH = 1
# The greatest width, in pixels, and the opacity of the strokes that stand for dense points.
_STROKE_WIDTH = 2.0
_STROKE_ALPHA = 0.75
# How far inside the plot's edge a point beyond it is marked, as a share of the y range.
_EDGE_INSET = 0.035
# The markers of a point that is below the plot, on it, and above it.
_MARKER_BY_SIDE = np.array(["inverted_triangle", "circle", "triangle"])


class Line:
    """A line that breaks at gaps, with a band around it if `banded`.

    `style` has further properties of Bokeh's `Line`.
    """

    def __init__(
        self,
        plot: Plot,
        name: str,
        colour: str,
        banded: bool = False,
        *,
        line_width: float = 1.8,
        **style: object,
    ) -> None:
        self._width = line_width
        self._band: ColumnDataSource | None = None
        if banded:
            self._band = new_source(f"{name}_band", "x", "y")
            shading = glyphs.Patch(fill_color=colour, fill_alpha=0.25, line_color=None)
            plot.add_glyph(self._band, shading)
        self._source = new_source(name, "x", "y")
        self._glyph = glyphs.Line(line_color=colour, line_width=line_width, **style)
        plot.add_glyph(self._source, self._glyph)

    def show(self, x: Floats, y: Floats, span: Span, half: Floats | None = None) -> None:
        """Draw the line, and a band that reaches `half` above and below it."""
        fill(self._source, pixels.line(x, y, span))
        dense = len(x) > pixels.MOST_UNREDUCED
        self._glyph.line_width = _HAIRLINE_WIDTH if dense else self._width
        if half is not None:
            fill(self._band, pixels.band(x, y - half, y + half, span))

    def clear(self) -> None:
        """Draw nothing."""
        self.show(NOTHING, NOTHING, span=(0, 1), half=NOTHING if self._band else None)


class Dots:
    """Markers that can be hovered over while few are in view, and merged strokes otherwise.

    Parameters
    ----------
    plot
        Where to draw.
    name
        The Bokeh name of the markers' source.
    colour
        The colour of markers and strokes.
    rows
        About the plot's height, in pixels.
    size
        A marker's diameter, in pixels.
    extra
        The columns to keep for the hover.
    most
        The most points that are drawn as markers.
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
        self._pixel_rows = rows
        self._hover_columns = extra
        self._most_markers = most
        self._source = new_source(name, "x", "y", *extra)
        self._strokes: ColumnDataSource | None = None
        marker = glyphs.Scatter(size=size, fill_color=colour, line_color=None)
        self.markers = plot.add_glyph(self._source, marker)

    def show(self, points: Columns, y: Floats, span: Span, y_span: Span) -> None:
        """Draw `y` against the points' times."""
        x = to_epoch_ms(points["time"])
        if len(x) <= self._most_markers:
            self._clear_strokes()
            for_hover = {name: points[name] for name in self._hover_columns}
            fill(self._source, {"x": x, "y": y, **for_hover})
        else:
            strokes = self._as_strokes(x, y, span, y_span)
            fill(self._source)
            fill(self._stroke_source(), strokes)

    def clear(self) -> None:
        """Draw nothing."""
        fill(self._source)
        self._clear_strokes()

    def _clear_strokes(self) -> None:
        if self._strokes:
            fill(self._strokes)

    def _as_strokes(self, x: Floats, y: Floats, span: Span, y_span: Span) -> dict[str, Floats]:
        """Merge the points that touch on the screen, whether the y axis is linear or log."""
        if not isinstance(self._plot.y_scale, LogScale):
            return pixels.point_runs(x, y, span, y_span, self._pixel_rows)
        log_span = (np.log(y_span[0]), np.log(y_span[1]))
        strokes = pixels.point_runs(x, np.log(y), span, log_span, self._pixel_rows)
        for end in ("y0", "y1"):
            strokes[end] = np.exp(strokes[end])
        return strokes

    def _stroke_source(self) -> ColumnDataSource:
        """Return the source of the strokes. Most views need none, so it is made on first use."""
        if self._strokes is None:
            self._strokes = new_source(f"{self._source.name}_dense", "x0", "y0", "x1", "y1")
            stroke = glyphs.Segment(
                line_color=self.markers.glyph.fill_color,
                line_width=min(_STROKE_WIDTH, self.markers.glyph.size),
                line_alpha=_STROKE_ALPHA,
                line_cap="round",
            )
            # The strokes take the markers' place in the order of painting.
            renderers = self._plot.renderers
            renderer = GlyphRenderer(data_source=self._strokes, glyph=stroke)
            renderers.insert(renderers.index(self.markers), renderer)
        return self._strokes


class Outliers:
    """Rings around outliers, and triangles on the plot's edge for any points beyond it."""

    _HOVER_COLUMNS = ("sst", "residual", "weight")

    def __init__(self, plot: Plot, name: str) -> None:
        self._source = new_source(name, "x", "y", "marker", "alpha", *self._HOVER_COLUMNS)
        marks = glyphs.Scatter(
            marker="marker",
            size=9,
            fill_color=palette.OUTLIER,
            fill_alpha="alpha",
            line_color=palette.OUTLIER,
            line_width=1.5,
        )
        self.renderers = [plot.add_glyph(self._source, marks)]

    def show(
        self, points: Columns, column: str, span: Span, y_span: Span, rings: bool, edges: bool
    ) -> None:
        """Draw the outliers in range if `rings`, and the points beyond it if `edges`."""
        # -1 is below the plot, 0 on it, and 1 above it.
        side = beyond(points, column, y_span)
        wanted = np.where(side == 0, points["outlier"] & rings, edges)
        rows = np.flatnonzero(wanted & ~np.isnan(points[column]))
        side = side[rows]

        bottom, top = y_span
        inset = _EDGE_INSET * (top - bottom)
        x = to_epoch_ms(points["time"][rows])
        y = np.choose(side + 1, [bottom + inset, points[column][rows], top - inset])

        drawn = pixels.distinct(x, y, span, y_span)
        data: dict[str, SourceColumn] = {
            "x": x[drawn],
            "y": y[drawn],
            "marker": _MARKER_BY_SIDE[side[drawn] + 1].tolist(),
            # Triangles are filled, and rings are not.
            "alpha": (side[drawn] != 0).astype(float),
        }
        for name in self._HOVER_COLUMNS:
            data[name] = points[name][rows[drawn]]
        fill(self._source, data)


class Doubtful:
    """Shading on the doubtful stretches. Its outline keeps one hour visible in a whole record."""

    def __init__(self, name: str, plots: list[Plot], level: str = "underlay") -> None:
        self._source = new_source(name, "left", "right")
        strips = glyphs.VStrip(
            x0="left",
            x1="right",
            fill_color=palette.DOUBT,
            fill_alpha=0.35,
            line_color=palette.DOUBT,
            line_alpha=0.7,
        )
        for plot in plots:
            plot.add_glyph(self._source, strips, level=level)

    def show(self, curves: Columns) -> None:
        """Shade each run of doubtful estimates."""
        left, right = map(to_epoch_ms, doubtful_spans(curves))
        if len(left) > pixels.BINS:
            # Join those less than a pixel apart, which would be painted over each other.
            pixel = (right[-1] - left[0]) / (2 * pixels.BINS)
            apart = left[1:] - right[:-1] > pixel
            left = left[np.r_[True, apart]]
            right = right[np.r_[apart, True]]
        fill(self._source, {"left": left, "right": right})

    def clear(self) -> None:
        """Draw nothing."""
        fill(self._source)


class TimeRule:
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
        """Move the rule to a time, or hide it with None."""
        if time is None:
            self._rule.update(visible=False, location=0)
        else:
            self._rule.update(visible=True, location=float(to_epoch_ms(time)))
