"""Things drawn on a time plot. Each owns its sources and takes new data through `show`.

They use `add_glyph`, because `plot.line` and its kin also build copies for selection and muting,
which every visitor would wait for.
"""

import base64
import sys
import zlib
from typing import Any

import numpy as np
from bokeh.core.serialization import Serializable, Serializer
from bokeh.models import ColumnDataSource, LinearColorMapper, Span as Rule, glyphs
from bokeh.settings import settings

from dashboard.plotting import pixels
from dashboard.plotting.pixels import Span, to_clock
from sstcore.basics import Floats
from sstcore.figures import Columns, beyond, doubtful_spans, palette

NOTHING = np.empty(0)
_AS_BYTES = {np.dtype(name): name for name in ("float64", "float32", "int8", "uint8")}
_GZIP = 31


class _Inline(np.ndarray[Any, Any], Serializable):
    """An array that travels inside its message.

    Bokeh sends each array as two more websocket frames, and a refit has sixty small arrays.
    """

    def to_serializable(self, serializer: Any) -> Any:
        if self.dtype not in _AS_BYTES:
            return Serializer(deferred=False).encode(np.asarray(self))
        packed = zlib.compress(self.tobytes(), settings.compression_level(), wbits=_GZIP)
        return {
            "type": "ndarray",
            "array": {"type": "bytes", "data": base64.b64encode(packed).decode()},
            "shape": list(self.shape),
            "dtype": _AS_BYTES[self.dtype],
            "order": sys.byteorder,
        }


def as_path(values: Floats) -> Any:
    """One line's coordinates for a `MultiLine`, in the form that is quickest to send."""
    return (
        values.round(4).tolist() if len(values) < 150 else values.astype(np.float32).view(_Inline)
    )


def new_source(name: str, *columns: str) -> Any:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def fill(source: Any, data: dict[str, Any] | None = None) -> None:
    """Replace a source's data, or empty it. Data that is already there is not sent again."""
    data = data or {column: [] for column in source.data}
    if not all(_same(values, source.data.get(name)) for name, values in data.items()):
        source.data = {
            name: values.view(_Inline) if isinstance(values, np.ndarray) else values
            for name, values in data.items()
        }


def _same(new: Any, old: Any) -> bool:
    if old is None or len(new) != len(old):
        return False
    if isinstance(new, np.ndarray) and isinstance(old, np.ndarray):
        return new.dtype == old.dtype and new.tobytes() == old.tobytes()
    return not len(new) or (isinstance(new[0], str) and list(new) == list(old))


class Line:
    """A line that breaks at gaps, with a band if asked."""

    def __init__(
        self, plot: Any, name: str, colour: str, banded: bool = False, **style: Any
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
    """Hoverable markers while few are in view, and an image of them otherwise."""

    def __init__(
        self,
        plot: Any,
        name: str,
        colour: str,
        rows: int,
        size: float = 3.5,
        extra: Any = (),
        most: int = pixels.MOST_MARKERS,
    ) -> None:
        self._rows, self._extra, self._most = rows, extra, most
        self._markers = new_source(name, "x", "y", *extra)
        self._image = new_source(f"{name}_image", "image", "x", "y", "dw", "dh")
        colours = LinearColorMapper(["#00000000", colour], low=0, high=1)
        self.renderers = [
            plot.add_glyph(
                self._markers, glyphs.Scatter(size=size, fill_color=colour, line_color=None)
            ),
            plot.add_glyph(self._image, glyphs.Image(color_mapper=colours, global_alpha=0.8)),
        ]
        self._log = type(plot.y_scale).__name__ == "LogScale"

    def show(self, points: Columns, y: Floats, span: Span, y_span: Span) -> None:
        x = to_clock(points["time"])
        if len(x) <= self._most:
            fill(self._markers, {"x": x, "y": y} | {name: points[name] for name in self._extra})
            fill(self._image)
            return
        scale: Any = np.log if self._log else np.asarray
        image = pixels.raster(x, scale(y), span, tuple(scale(y_span)), self._rows)
        place = {"x": span[0], "y": y_span[0], "dw": span[1] - span[0], "dh": y_span[1] - y_span[0]}
        fill(self._markers)
        fill(self._image, {"image": [image]} | {key: [value] for key, value in place.items()})


class Outliers:
    """Rings, and triangles on the plot's edge for any points beyond it."""

    _EXTRA = ("sst", "residual", "weight")

    def __init__(self, plot: Any, name: str) -> None:
        self._source = new_source(name, "x", "y", "marker", "alpha", *self._EXTRA)
        colours = {"fill_color": palette.OUTLIER, "line_color": palette.OUTLIER}
        marks = glyphs.Scatter(
            marker="marker", size=9, fill_alpha="alpha", line_width=1.5, **colours
        )
        self.renderers = [plot.add_glyph(self._source, marks)]

    def show(self, points: Columns, column: str, span: Span, y_span: Span) -> None:
        sides = beyond(points, column, y_span)
        rows = np.flatnonzero((points["outlier"] | (sides != 0)) & ~np.isnan(points[column]))
        x, y = to_clock(points["time"][rows]), points[column][rows]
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

    def __init__(self, name: str, plots: list[Any]) -> None:
        self._source = new_source(name, "left", "right")
        colours = {"fill_color": palette.DOUBT, "line_color": palette.DOUBT}
        strips = glyphs.VStrip(x0="left", x1="right", fill_alpha=0.35, line_alpha=0.7, **colours)
        for plot in plots:
            plot.add_glyph(self._source, strips, level="underlay")

    def show(self, curves: Columns) -> None:
        left, right = map(to_clock, doubtful_spans(curves))
        if len(left) > pixels.BINS:
            # Those less than a pixel apart would be painted over each other.
            apart = left[1:] - right[:-1] > (right[-1] - left[0]) / (2 * pixels.BINS)
            left, right = left[np.r_[True, apart]], right[np.r_[apart, True]]
        fill(self._source, {"left": left, "right": right})


class Moment:
    """A vertical rule at one time, by default that at which the drogue came off."""

    def __init__(self, plot: Any, name: str = "drogue", colour: str = palette.DROGUE) -> None:
        self._rule = Rule(
            name=f"{plot.name}_{name}", dimension="height", visible=False,
            line_color=colour, line_width=2, line_dash="dotted",
        )  # fmt: skip
        plot.add_layout(self._rule)

    def show(self, time: np.datetime64 | None) -> None:
        self._rule.update(
            visible=time is not None, location=0 if time is None else float(to_clock(time))
        )
