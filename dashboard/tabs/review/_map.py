"""The track on show, with its neighbours' and with the selected time picked out."""

from itertools import zip_longest

from bokeh.models import glyphs

from dashboard.live_plots import TrackFrame, fill, key_markup, new_source
from dashboard.widgets import html
from sstcore import Drifter
from sstcore.basics import Floats, Mask
from sstcore.fit_plots import palette


class ReviewMap(TrackFrame):
    """A map of the track under review and of its neighbours' tracks."""

    def __init__(self) -> None:
        super().__init__("map", min_border_right=16)
        self._others = [
            new_source(f"map_other_{colour}", "x", "y") for colour in palette.NEIGHBOURS
        ]
        for source, colour in zip(self._others, palette.NEIGHBOURS, strict=True):
            self.plot.add_glyph(source, glyphs.Line(line_color=colour))
        marks = {
            "track": glyphs.Line(line_color=palette.MARKED),
            "view": glyphs.Line(line_color=palette.TOTAL),
            "selected": glyphs.Scatter(fill_color=palette.SUGGESTED, line_color=None, size=6),
            "start": glyphs.Scatter(fill_color=None, size=8),
        }
        self._sources = {name: new_source(f"map_{name}", "x", "y") for name in marks}
        for name, glyph in marks.items():
            self.plot.add_glyph(self._sources[name], glyph)
        key = key_markup(
            {
                "start": ("ring", "black"),
                "in view": ("line", palette.TOTAL),
                "selected": ("dot", palette.SUGGESTED),
            }
        )
        self.legend = html(key, size=12, margin=(4, 0, 0, 10))

    def show(self, drifter: Drifter) -> None:
        self.plot.visible = self.show_track(drifter)
        if self.plot.visible:
            fill(self._sources["start"], {"x": self._x[:1], "y": self._y[:1]})
            self.pick_out("track", self._known)

    def show_others(self, tracks: list[tuple[Floats, Floats]]) -> None:
        """Draw the neighbours' tracks, each given as longitudes and latitudes."""
        for source, track in zip_longest(self._others, tracks):
            fill(source, track and self.beside(*track))

    def pick_out(self, name: str, rows: Mask) -> None:
        """Draw the fixes in `rows` with the named glyph."""
        fixes = self.fixes(rows)
        fill(self._sources[name], {"x": fixes["x"], "y": fixes["y"]})
