"""Maps with filled land, and one that frames a drifter's track."""

from typing import Any

import numpy as np
from bokeh.models import CustomJSTickFormatter, DataRange1d, Label, glyphs

from dashboard.live_plots._figures import FONT, styled_figure
from dashboard.live_plots._layers import fill, new_source
from dashboard.widgets import MUTED
from sstcore import Drifter
from sstcore.basics import Floats, Mask, plausible_fixes, wrap_longitude
from sstcore.fit_plots import palette
from sstcore.qc.references import COAST_NOTE, finer_than_coast, land

_MOST_FIXES = 500
# Degrees of latitude, or 15 km: both shores of a bay, and 1 km is still over ten pixels.
_LEAST_FRAME = 0.135
# The margin round a track is this share of its size, up to a limit in degrees.
_MARGIN_SHARE = 1 / 15
_MOST_MARGIN = 5
# About how many pixels a track map gives to its frame.
_FRAME_PIXELS = 180
# Land is drawn this many frames each way from the middle, which fills a plot of any likely shape.
_LAND_REACH = 1.5
# Degrees of longitude. By a pole, a frame is many turns wide, and more land would not be legible.
_MOST_LAND_BEYOND_TRACK = 400


class Map:
    """Its axes read 170°E and 170°W, whichever turn of the globe the plot is on."""

    def __init__(self, name: str, **options: Any) -> None:
        plot = self.plot = styled_figure(
            name, "", x_range=DataRange1d(), y_range=DataRange1d(), match_aspect=True, **options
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
        self._frame = new_source(f"{name}_frame", "x", "y")
        self._land = new_source(f"{name}_land", "x", "y")
        # The ranges follow what is framed, not the land that runs beyond it.
        unseen = plot.add_glyph(self._frame, glyphs.Scatter(fill_color=None, line_color=None))
        plot.x_range.renderers = plot.y_range.renderers = [unseen]
        shore = glyphs.Patch(fill_color=palette.LAND, line_color=palette.COAST, line_width=0.7)
        plot.add_glyph(self._land, shore)
        self._coast_note = Label(
            name=f"{name}_coast_note",
            text=COAST_NOTE,
            visible=False,
            x=2,
            y=2,
            x_units="screen",
            y_units="screen",
            padding=2,
            text_font=FONT,
            text_font_size="11px",
            text_color=MUTED,
            background_fill_color="white",
            background_fill_alpha=0.8,
        )
        plot.add_layout(self._coast_note)

    def frame(self, x: Floats, y: Floats, margin: float) -> None:
        box = [np.array([values.min() - margin, values.max() + margin]) for values in (x, y)]
        fill(self._frame, dict(zip("xy", box, strict=True)))

    def show_land(self, west: float, east: float, south: float, north: float, pixel: float) -> None:
        """Draw the land in a box, in detail for pixels that cover `pixel` degrees of latitude."""
        x, y = land(west, east, south, north, pixel)
        fill(self._land, {"x": x.astype(np.float32), "y": y.astype(np.float32)})

    def note_scale(self, south: float, north: float) -> None:
        """Say on the map whether a view between these latitudes is finer than the coast."""
        self._coast_note.visible = finer_than_coast(south, north)


class TrackFrame(Map):
    """A small map around one drifter's track, for others to draw on."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, min_border_left=28, **options)
        self.plot.xaxis.ticker.desired_num_ticks = 3
        self.plot.yaxis.ticker.desired_num_ticks = 2
        # Turned, labels take the same room on every track.
        self.plot.yaxis.major_label_orientation = "parallel"
        self._known: Mask = np.zeros(0, bool)
        self._x = self._y = np.empty(0)

    def show_track(self, drifter: Drifter) -> bool:
        """Frame a drifter's track and draw the land round it. Return whether it has a track."""
        self._known = plausible_fixes(drifter.latitude, drifter.longitude)
        # Unwrapped, a track crosses 180° without a streak across the map.
        x = self._x = np.unwrap(drifter.longitude[self._known], period=360)
        y = self._y = drifter.latitude[self._known]
        if not len(x):
            return False
        self._frame_track(x, y)
        return True

    def _frame_track(self, x: Floats, y: Floats) -> None:
        east = (x.min() + x.max()) / 2
        north = (y.min() + y.max()) / 2
        squeeze = self.plot.aspect_scale = max(float(np.cos(np.radians(north))), 0.1)
        # Both are in degrees of latitude.
        width = np.ptp(x) * squeeze
        size = max(width, np.ptp(y), _LEAST_FRAME)
        # A very long track is given the latitudes that there are, not blank beyond the pole.
        reach = min(width / 3, 90)
        middle = np.clip(north, reach - 90, 90 - reach)
        least = np.array([-_LEAST_FRAME, _LEAST_FRAME]) / 2
        self.frame(
            np.r_[x, east + least / squeeze],
            np.r_[y, north + least, middle - reach, middle + reach],
            min(size * _MARGIN_SHARE, _MOST_MARGIN),
        )
        tall = _LAND_REACH * size
        wide = min(tall / squeeze, np.ptp(x) / 2 + _MOST_LAND_BEYOND_TRACK)
        self.show_land(east - wide, east + wide, north - tall, north + tall, size / _FRAME_PIXELS)
        self.note_scale(north - size / 2, north + size / 2)

    def fixes(self, rows: Mask) -> dict[str, Any]:
        """Thin these rows, and return their `x` and `y`, and which `row` each is."""
        chosen = np.flatnonzero(rows[self._known])
        chosen = chosen[:: 1 + len(chosen) // _MOST_FIXES]
        return {
            "x": self._x[chosen],
            "y": self._y[chosen],
            "row": np.flatnonzero(self._known)[chosen],
        }

    def beside(self, east: Floats, north: Floats) -> dict[str, Floats]:
        """Thin other positions, and put them on the same turn of the globe."""
        middle = (self._x.min() + self._x.max()) / 2 if len(self._x) else 0
        every = 1 + len(east) // _MOST_FIXES
        return {"x": middle + wrap_longitude(east[::every] - middle), "y": north[::every]}
