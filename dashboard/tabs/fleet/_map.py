"""The fleet's tracks, or one of its binned fields, on a map."""

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr
from bokeh.events import RangesUpdate, Tap
from bokeh.models import LinearColorMapper, PanTool, WheelZoomTool, glyphs
from bokeh.palettes import Viridis256

from dashboard.live_plots import Map, add_hover, as_path, colour_bar, fill, image_data, new_source
from dashboard.live_plots.pixels import raster
from dashboard.page import LatestOnly, State
from dashboard.tabs.fleet._detail import MOST_DETAILED, Box, Detail, tracks_in
from sstcore import Fleet
from sstcore.basics import Floats
from sstcore.charts import Chart, Field, broken_at_date_line, map_chart, map_field
from sstcore.fit_plots import palette

# With more in view than this, tracks are drawn as an image of their points.
_MOST_LINES = 1000
# About how many pixels wide the map is.
_PIXELS_ACROSS = 1000
# Degrees of longitude. In a wider view the world is a speck, and its land is left as it was.
_WIDEST_VIEW = 4000
# A click picks a track if it is within the view's width divided by this.
_CLICK_REACHES_ACROSS = 40
_WORLD = (-180.0, 180.0, -90.0, 90.0)


class FleetMap(Map):
    """A map of the fleet that can be panned and zoomed, and gains detail as it is.

    `picked` is called with the id of the track nearest a click.
    """

    def __init__(self, state: State, picked: Callable[[str], None]) -> None:
        super().__init__("fleet_map", min_border_left=70, min_border_right=20)
        self._state = state
        self._picked = picked
        plot = self.plot
        wheel = WheelZoomTool(zoom_on_axis=False)
        plot.toolbar.active_scroll = wheel
        plot.add_tools(PanTool(), wheel)
        self._box: Box = _WORLD
        self._outlines: dict[str, Floats] = {}
        self._tracks: dict[str, Floats] = {}
        self._binned: xr.DataArray | None = None
        self._fleet: Fleet = state.fleet
        self._detail = Detail(state.fleet)
        self._job = LatestOnly(state.page, state.tell)
        self._lines = new_source("fleet_tracks", "xs", "ys", "x", "y", "drifter")
        self._field = new_source("fleet_field", "image", "x", "y", "dw", "dh")
        # The tracks as an image, when they are too many for lines.
        self._crowd = new_source("fleet_crowd", "image", "x", "y", "dw", "dh")
        self._colours = LinearColorMapper(Viridis256, nan_color="#00000000")
        self._bar = colour_bar(self._colours, "", height=10, visible=False)
        plot.add_layout(self._bar, "below")
        field = plot.add_glyph(self._field, glyphs.Image(color_mapper=self._colours))
        dots = LinearColorMapper(["#00000000", palette.TOTAL], low=0, high=1)
        plot.add_glyph(self._crowd, glyphs.Image(color_mapper=dots))
        usual, hovered = (
            glyphs.MultiLine(line_color=colour, line_width=1.5, line_join="round")
            for colour in (palette.TOTAL, palette.OUTLIER)
        )
        lines = plot.add_glyph(self._lines, usual, hover_glyph=hovered)
        # At the scale of an ocean, a short track would be too small to see or click.
        ends = glyphs.Scatter(size=6, fill_color=palette.TOTAL, line_color="white")
        plot.add_glyph(self._lines, ends)
        add_hover(plot, [lines], [("drifter", "@drifter")], limit=1)
        add_hover(plot, [field], [("value", "@image{0[.]000}")])
        plot.on_event(Tap, self._tapped)
        plot.on_event(RangesUpdate, self._moved)

    def show(self, outlines: dict[str, Floats], binned: xr.DataArray | None) -> None:
        """Show the tracks or a binned field. If the number of tracks changed, frame them anew."""
        if self._fleet is not self._state.fleet:
            self._fleet = self._state.fleet
            self._detail = Detail(self._fleet)
        if len(outlines) != len(self._outlines) or not outlines:
            x, y = np.hstack(list(outlines.values())) if outlines else np.reshape(_WORLD, (2, 2))
            self.frame(x, y, 1)
            # Until the browser says what it shows, allow for a plot of any shape.
            east = (x.min() + x.max()) / 2
            north = (y.min() + y.max()) / 2
            half = 0.7 * max(np.ptp(x) + 2, 2.5 * (np.ptp(y) + 2))
            self._box = (east - half, east + half, north - half, north + half)
        self._outlines = outlines
        self._binned = binned
        field = None if binned is None else map_field(binned)
        self._bar.visible = field is not None
        fill(self._field, image_data(field) if field else None)
        if field and binned is not None:
            low, high = field.span
            self._colours.update(low=low, high=high)
            self._bar.title = f"{field.label}, flag 5, in {180 / len(binned):g}° bins"
        self._redraw()

    def chart(self) -> Callable[[], Chart]:
        """Return a function that charts the present view, and can be called on another thread."""
        west, east, south, north = self._box
        box = (max(west, -180), min(east, 180), south, north)
        return partial(map_chart, self._tracks, self._binned, box)

    def _moved(self, event: RangesUpdate) -> None:
        self._box = (event.x0, event.x1, event.y0, event.y1)
        self._redraw()

    def _redraw_land(self) -> None:
        """Draw the land in view, and half a view beyond each side, ready for a pan."""
        west, east, south, north = self._box
        self.note_scale(south, north)
        width = east - west
        height = north - south
        if 0 < width < _WIDEST_VIEW:
            self.show_land(
                max(west - width / 2, -180),
                min(east + width / 2, 180),
                south - height / 2,
                north + height / 2,
                width / _PIXELS_ACROSS,
            )

    def _redraw(self) -> None:
        self._redraw_land()
        # The work runs on a thread, so it takes the values as they are now.
        outlines = self._outlines
        box = self._box
        detail = self._detail
        tracks_wanted = self._binned is None

        def work() -> tuple[dict[str, Floats], bool]:
            near = tracks_in(outlines, box)
            tracks = dict(outlines)
            # In a large fleet, leaving out those that are not in view lets the rest be lines.
            if len(near) <= _MOST_LINES < len(outlines):
                tracks = {id: outlines[id] for id in near}
            if tracks_wanted and len(near) <= MOST_DETAILED:
                tracks |= detail.tracks(near, box)
            return tracks, tracks_wanted

        self._job.submit(work, lambda made: self._show_tracks(*made))

    def _show_tracks(self, tracks: dict[str, Floats], tracks_wanted: bool) -> None:
        """Draw the tracks as lines, or as an image if they are many; not at all over a field."""
        self._tracks = tracks
        crowded = tracks_wanted and len(tracks) > _MOST_LINES
        drawn = {}
        if tracks_wanted and not crowded:
            drawn = {id: broken_at_date_line(track) for id, track in tracks.items()}
        xs = [as_path(track[0]) for track in drawn.values()]
        ys = [as_path(track[1]) for track in drawn.values()]
        last_x = [float(path[-1]) for path in xs]
        last_y = [float(path[-1]) for path in ys]
        fill(self._lines, {"xs": xs, "ys": ys, "x": last_x, "y": last_y, "drifter": list(drawn)})
        if not crowded:
            fill(self._crowd)
            return
        across, up = self._box[:2], self._box[2:]
        x, y = np.hstack(list(tracks.values()))
        fill(self._crowd, image_data(Field(raster(x, y, across, up, 300), across, up, "")))

    def _tapped(self, event: Tap) -> None:
        if not self._tracks:
            return
        points = np.hstack(list(self._tracks.values()))
        distance = np.hypot(points[0] - event.x, points[1] - event.y)
        west, east, _, _ = self._box
        if distance.min() < (east - west) / _CLICK_REACHES_ACROSS:
            ends = np.cumsum([track.shape[1] for track in self._tracks.values()])
            self._picked(list(self._tracks)[np.searchsorted(ends, distance.argmin(), "right")])
