"""A small plot that is redrawn whole from a list of layers: for one local fit, and for lessons."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.core.properties import field
from bokeh.models import glyphs

from dashboard.live_plots import pixels
from dashboard.live_plots._figures import stacked, styled_figure
from dashboard.live_plots._layers import NOTHING, fill, new_source
from dashboard.live_plots._legend import Legend
from dashboard.widgets import isolated
from sstcore.basics import Floats
from sstcore.fit_plots import limits


@dataclass(frozen=True)
class Layer:
    """One series of a picture.

    `shape` is a legend's: dot, ring, line, dash, or area, which reaches from `y` up to `top`.
    """

    label: str
    shape: str
    colour: str
    x: Any
    y: Any
    size: Any = 5
    top: Any = None


@dataclass(frozen=True)
class Picture:
    """All that a `LayeredPlot` shows at one time."""

    layers: list[Layer]
    x_label: str
    y_label: str = "SST (°C)"
    y_span: tuple[float, float] | None = None
    caption: str = ""


def weighted_size(weight: Floats) -> Floats:
    """Marker sizes whose area follows the weight."""
    return 2 + 9 * np.sqrt(weight)


class LayeredPlot:
    """A plot with its legend, which draws one `Picture` at a time."""

    def __init__(self, name: str, font: int = 12, **options: Any) -> None:
        plot = self.plot = styled_figure(
            name, "", min_border_left=60, min_border_right=14, **options
        )
        plot.axis.axis_label_text_font_size = plot.axis.major_label_text_font_size = f"{font}px"
        self._areas = new_source(f"{name}_areas", "xs", "ys", "colour")
        self._lines = new_source(f"{name}_lines", "xs", "ys", "colour", "dash", "label")
        self._points = new_source(f"{name}_points", "x", "y", "size", "fill", "edge")
        areas = glyphs.Patches(fill_color="colour", fill_alpha=0.25, line_color=None)
        plot.add_glyph(self._areas, areas)
        lines = glyphs.MultiLine(line_color="colour", line_dash=field("dash"), line_width=2)
        plot.add_glyph(self._lines, lines)
        colours = {"fill_color": "fill", "line_color": "edge", "fill_alpha": 0.8}
        plot.add_glyph(self._points, glyphs.Scatter(size="size", line_width=1.5, **colours))
        self._picture = Picture([], "")
        self._legend = Legend(name, lambda: self.show(self._picture), indent=10, font_size=font)
        self.layout = stacked([(self._legend.layout, "max-content"), (isolated(plot), "1fr")])

    def show(self, picture: Picture) -> None:
        self._picture = picture
        layers = [layer for layer in picture.layers if len(layer.x)]
        x = np.concatenate([NOTHING, *(layer.x for layer in layers)])
        y_span = (
            picture.y_span or limits(NOTHING, *(np.asarray(layer.y) for layer in layers)) or (0, 1)
        )
        margin = 0.02 * np.ptp(x) if len(x) > 1 and np.ptp(x) else 1
        self.plot.x_range.update(
            start=x.min(initial=np.inf) - margin if len(x) else 0,
            end=x.max(initial=-np.inf) + margin if len(x) else 1,
        )
        self.plot.y_range.update(start=y_span[0], end=y_span[1])
        self.plot.xaxis.axis_label = picture.x_label
        self.plot.yaxis.axis_label = picture.y_label
        self._legend.show(
            {layer.label: (layer.shape, layer.colour) for layer in layers if layer.label}
        )
        layers = [layer for layer in layers if self._legend.shows(layer.label)]
        self._show_areas([layer for layer in layers if layer.shape == "area"])
        self._show_lines([layer for layer in layers if layer.shape in ("line", "dash")])
        self._show_points([layer for layer in layers if layer.shape in ("dot", "ring")], y_span)

    def _show_areas(self, areas: list[Layer]) -> None:
        outlines = [
            pixels.band(layer.x, layer.y, layer.top, (layer.x[0], layer.x[-1])) for layer in areas
        ]
        data = {f"{axis}s": [outline[axis] for outline in outlines] for axis in "xy"}
        fill(self._areas, data | {"colour": [layer.colour for layer in areas]})

    def _show_lines(self, lines: list[Layer]) -> None:
        data = {
            "xs": [np.asarray(layer.x, float) for layer in lines],
            "ys": [np.asarray(layer.y, float) for layer in lines],
            "colour": [layer.colour for layer in lines],
            "label": [layer.label for layer in lines],
            "dash": ["dashed" if layer.shape == "dash" else "solid" for layer in lines],
        }
        fill(self._lines, data)

    def _show_points(self, points: list[Layer], y_span: tuple[float, float]) -> None:
        columns: dict[str, list[Any]] = {name: [] for name in self._points.data}
        for layer in points:
            count = len(layer.x)
            ring = layer.shape == "ring"
            columns["x"] += list(layer.x)
            # A ringed point beyond the plot sits on its edge.
            columns["y"] += list(np.clip(layer.y, *y_span) if ring else layer.y)
            columns["size"] += list(np.broadcast_to(11 if ring else layer.size, count))
            columns["fill"] += [None if ring else layer.colour] * count
            columns["edge"] += [layer.colour if ring else None] * count
        fill(
            self._points,
            columns | {name: np.array(columns[name], float) for name in ("x", "y", "size")},
        )
