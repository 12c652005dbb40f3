"""A small plot that is redrawn whole from a list of layers: for one local fit, and for lessons."""

from dataclasses import dataclass

import numpy as np
from bokeh.core.properties import field
from bokeh.models import glyphs

from dashboard.live_plots import pixels
from dashboard.live_plots._figures import stacked, styled_figure
from dashboard.live_plots._legend import Legend
from dashboard.live_plots._sources import NOTHING, SourceColumn, fill, new_source
from dashboard.live_plots.pixels import Span
from dashboard.widgets import isolated
from sstcore.basics import Floats
from sstcore.fit_plots import limits

# Markers' diameters, in pixels: a ring's, that of a dot of no weight, and what full weight adds.
_RING_SIZE = 11
_WEIGHTLESS_SIZE = 2
_SIZE_OF_FULL_WEIGHT = 9
# The room on each side of the data, as a share of their range in x.
_X_MARGIN = 0.02


@dataclass(frozen=True)
class Layer:
    """One series of a picture.

    Attributes
    ----------
    label
        Its name in the legend. A layer with none is not listed.
    shape
        "dot", "ring", "line", "dash" or "area".
    colour
        A CSS colour.
    x, y
        Its points.
    size
        The diameter of all the dots, or of each, in pixels.
    top
        The upper edge of an area, whose lower edge is `y`.
    """

    label: str
    shape: str
    colour: str
    x: np.ndarray
    y: np.ndarray
    size: float | np.ndarray = 5
    top: np.ndarray | None = None


@dataclass(frozen=True)
class Picture:
    """All that a `LayeredPlot` shows at one time. With no `y_span`, the y axis fits the layers."""

    layers: list[Layer]
    x_label: str
    y_label: str = "SST (°C)"
    y_span: Span | None = None
    caption: str = ""


def weighted_size(weight: Floats) -> Floats:
    """Return marker diameters, in pixels, whose area follows weights from 0 to 1."""
    return _WEIGHTLESS_SIZE + _SIZE_OF_FULL_WEIGHT * np.sqrt(weight)


class LayeredPlot:
    """A plot with its legend, which draws one `Picture` at a time.

    `font` is the size of its text in pixels, and `properties` are those of Bokeh's `Plot`.
    """

    def __init__(self, name: str, font: int = 12, **properties: object) -> None:
        self.plot = styled_figure(name, min_border_left=60, min_border_right=14, **properties)
        self.plot.axis.axis_label_text_font_size = f"{font}px"
        self.plot.axis.major_label_text_font_size = f"{font}px"

        self._areas = new_source(f"{name}_areas", "xs", "ys", "colour")
        areas = glyphs.Patches(fill_color="colour", fill_alpha=0.25, line_color=None)
        self.plot.add_glyph(self._areas, areas)

        self._lines = new_source(f"{name}_lines", "xs", "ys", "colour", "dash", "label")
        lines = glyphs.MultiLine(line_color="colour", line_dash=field("dash"), line_width=2)
        self.plot.add_glyph(self._lines, lines)

        self._points = new_source(f"{name}_points", "x", "y", "size", "fill", "edge")
        points = glyphs.Scatter(
            size="size", fill_color="fill", fill_alpha=0.8, line_color="edge", line_width=1.5
        )
        self.plot.add_glyph(self._points, points)

        self._picture = Picture([], "")
        self._legend = Legend(name, lambda: self.show(self._picture), indent=10, font_size=font)
        self.layout = stacked([(self._legend.layout, "max-content"), (isolated(self.plot), "1fr")])

    def show(self, picture: Picture) -> None:
        """Draw a picture, less the layers that the visitor has hidden. The axes fit them all."""
        self._picture = picture
        layers = [layer for layer in picture.layers if len(layer.x)]
        x_span = _x_span(layers)
        y_span = picture.y_span or _y_span(layers)
        self.plot.x_range.update(start=x_span[0], end=x_span[1])
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        self.plot.xaxis.axis_label = picture.x_label
        self.plot.yaxis.axis_label = picture.y_label
        self._legend.show(
            {layer.label: (layer.shape, layer.colour) for layer in layers if layer.label}
        )
        shown = [layer for layer in layers if self._legend.shows(layer.label)]
        self._show_areas([layer for layer in shown if layer.shape == "area"])
        self._show_lines([layer for layer in shown if layer.shape in ("line", "dash")])
        self._show_points([layer for layer in shown if layer.shape in ("dot", "ring")], y_span)

    def _show_areas(self, layers: list[Layer]) -> None:
        outlines = [_outline(layer) for layer in layers]
        data: dict[str, SourceColumn] = {
            "xs": [outline["x"] for outline in outlines],
            "ys": [outline["y"] for outline in outlines],
            "colour": [layer.colour for layer in layers],
        }
        fill(self._areas, data)

    def _show_lines(self, layers: list[Layer]) -> None:
        data: dict[str, SourceColumn] = {
            "xs": [np.asarray(layer.x, float) for layer in layers],
            "ys": [np.asarray(layer.y, float) for layer in layers],
            "colour": [layer.colour for layer in layers],
            "label": [layer.label for layer in layers],
            "dash": ["dashed" if layer.shape == "dash" else "solid" for layer in layers],
        }
        fill(self._lines, data)

    def _show_points(self, layers: list[Layer], y_span: Span) -> None:
        x: list[float] = []
        y: list[float] = []
        sizes: list[float] = []
        fill_colours: list[str | None] = []
        edge_colours: list[str | None] = []
        for layer in layers:
            count = len(layer.x)
            x.extend(layer.x)
            if layer.shape == "ring":
                # A ringed point beyond the plot sits on its edge.
                y.extend(np.clip(layer.y, *y_span))
                sizes.extend([_RING_SIZE] * count)
                fill_colours.extend([None] * count)
                edge_colours.extend([layer.colour] * count)
            else:
                y.extend(layer.y)
                sizes.extend(np.broadcast_to(layer.size, count))
                fill_colours.extend([layer.colour] * count)
                edge_colours.extend([None] * count)
        data: dict[str, SourceColumn] = {
            "x": np.array(x, float),
            "y": np.array(y, float),
            "size": np.array(sizes, float),
            "fill": fill_colours,
            "edge": edge_colours,
        }
        fill(self._points, data)


def _x_span(layers: list[Layer]) -> Span:
    """Find a range of x that holds every layer, with a margin."""
    x = np.concatenate([NOTHING, *(layer.x for layer in layers)])
    if not len(x):
        return (0, 1)
    width = np.ptp(x)
    margin = _X_MARGIN * width if len(x) > 1 and width else 1
    return (x.min() - margin, x.max() + margin)


def _y_span(layers: list[Layer]) -> Span:
    """Find a range that holds every layer's `y`, with a margin."""
    return limits(NOTHING, *(np.asarray(layer.y) for layer in layers)) or (0, 1)


def _outline(area: Layer) -> dict[str, Floats]:
    """Return the `x` and `y` of the outline of an area."""
    assert area.top is not None
    return pixels.band(area.x, area.y, area.top, span=(area.x[0], area.x[-1]))
