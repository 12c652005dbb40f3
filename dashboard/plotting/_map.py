"""One drifter's track, with coastlines and the selected time picked out."""

from itertools import zip_longest
from typing import Any

import numpy as np
from bokeh.models import CustomJSTickFormatter, DataRange1d, glyphs

from dashboard.plotting._figures import styled_figure
from dashboard.plotting._layers import fill, new_source
from dashboard.plotting._legend import new_legend
from sstcore import Drifter
from sstcore.basics import Floats, Mask, wrap_longitude
from sstcore.figures import palette
from sstcore.qc.references import coastline

COAST = "#7a6a53"
_MOST_FIXES = 500


def map_figure(name: str, **options: Any) -> Any:
    """Its axes read 170°E and 170°W, whichever turn of the globe the plot is on."""
    plot = styled_figure(
        name, "", y_range=DataRange1d(), match_aspect=True, min_border_left=50, **options
    )
    plot.xaxis.formatter = CustomJSTickFormatter(
        code="""
        const east = +(((tick + 180) % 360 + 360) % 360 - 180).toFixed(4)
        return Math.abs(east) + "°" + (east % 180 == 0 ? "" : east > 0 ? "E" : "W")"""
    )
    plot.yaxis.formatter = CustomJSTickFormatter(
        code="""
        const size = +Math.abs(tick).toFixed(4)
        return size > 90 ? "" : size + "°" + (size == 0 ? "" : tick > 0 ? "N" : "S")"""
    )
    return plot


class TrackMap:
    def __init__(self) -> None:
        frame = new_source("map_frame", "x", "y")
        plot = self.plot = map_figure("map", min_border_right=16)
        # The ranges follow the track's surroundings, not the coasts that run beyond them.
        unseen = plot.scatter("x", "y", source=frame, color=None)
        plot.x_range.renderers = plot.y_range.renderers = [unseen]
        plot.xaxis.ticker.desired_num_ticks = plot.yaxis.ticker.desired_num_ticks = 3
        # Turned, labels take the same room on every track, so none lays the page out again.
        plot.yaxis.major_label_orientation = "parallel"
        plot.min_border_left = 28
        self._frame = frame
        self._sources = {
            name: new_source(f"map_{name}", "x", "y")
            for name in ("coast", "track", "view", "selected", "start")
        }
        self._others = [
            new_source(f"map_other_{colour}", "x", "y") for colour in palette.NEIGHBOURS
        ]
        for source, colour in zip(self._others, palette.NEIGHBOURS, strict=True):
            plot.add_glyph(source, glyphs.Line(line_color=colour))
        for name, colour, width in (
            ("coast", COAST, 1),
            ("track", palette.MARKED, 1),
            ("view", palette.TOTAL, 1),
        ):
            plot.line("x", "y", source=self._sources[name], color=colour, line_width=width)
        plot.scatter("x", "y", source=self._sources["selected"], color=palette.SUGGESTED, size=5)
        plot.scatter(
            "x", "y", source=self._sources["start"], color="black", fill_color=None, size=8
        )
        self.legend = new_legend(
            {
                "start": ("ring", "black"),
                "in view": ("line", palette.TOTAL),
                "selected": ("dot", palette.SUGGESTED),
            }
        )
        self.legend.margin = (4, 0, 0, 10)
        self._known: Mask = np.zeros(0, bool)
        self._x = self._y = np.empty(0)

    def show(self, drifter: Drifter) -> None:
        self._known = ~np.isnan(drifter.latitude)
        # Unwrapped, a track crosses 180° without a streak across the map.
        x = self._x = np.unwrap(drifter.longitude[self._known], period=360)
        y = self._y = drifter.latitude[self._known]
        self.plot.visible = self.legend.visible = bool(len(x))
        if not len(x):
            return
        half = max(np.ptp(x), np.ptp(y), 1) * 0.55
        east, north = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        self.plot.aspect_scale = max(float(np.cos(np.radians(north))), 0.2)
        box = [np.array([values.min() - half / 5, values.max() + half / 5]) for values in (x, y)]
        fill(self._frame, dict(zip("xy", box, strict=True)))
        reach = min(3 * half, 270)
        coast = coastline(east - reach, east + reach, north - reach, north + reach)
        fill(self._sources["coast"], dict(zip("xy", coast, strict=True)))
        fill(self._sources["start"], {"x": x[:1], "y": y[:1]})
        self.pick_out("track", self._known)

    def show_others(self, tracks: list[tuple[Floats, Floats]]) -> None:
        """Each is a neighbour's longitudes and latitudes."""
        middle = (self._x.min() + self._x.max()) / 2 if len(self._x) else 0
        for source, track in zip_longest(self._others, tracks):
            if track is None:
                fill(source)
                continue
            east, north = (each[:: 1 + len(each) // _MOST_FIXES] for each in track)
            fill(source, {"x": middle + wrap_longitude(east - middle), "y": north})

    def pick_out(self, name: str, rows: Mask) -> None:
        chosen = np.flatnonzero(rows[self._known])
        chosen = chosen[:: 1 + len(chosen) // _MOST_FIXES]
        fill(self._sources[name], {"x": self._x[chosen], "y": self._y[chosen]})
