"""The small map of the track."""

import numpy as np
from bokeh.models import Div, LinearColorMapper, glyphs
from bokeh.palettes import Plasma256

from dashboard.live_plots import TrackFrame
from dashboard.tabs.inspect._whereabouts import Whereabouts
from sstcore import Drifter
from sstcore.basics import plausible_fixes
from sstcore.pictures import LegendEntry, palette
from sstcore.renderers.live import fill, key_markup, new_source, stacked

# The palest yellows would be lost against the sea.
_COLOURS = Plasma256[20:236:6]
# The colours run between these quantiles of the track's SST, and over at least this many °C.
_COLOUR_QUANTILES = (0.02, 0.98)
_LEAST_COLOUR_SPAN = 0.1


class TrackMap(TrackFrame):
    """The map of the drifter's track, which follows the time plots."""

    def __init__(self, whereabouts: Whereabouts) -> None:
        super().__init__("track_map", min_border_right=4)
        self.plot.axis.major_label_text_font_size = "11px"
        self._track = new_source("track", "x", "y", "sst")
        self._companion = new_source("track_companion", "x", "y")
        self._colours = LinearColorMapper(_COLOURS)
        self.plot.add_glyph(self._companion, glyphs.Line(line_color="#888888"))
        halo = glyphs.Line(
            line_color=palette.TOTAL,
            line_width=15,
            line_alpha=0.55,
            line_cap="round",
            line_join="round",
        )
        self.plot.add_glyph(whereabouts.in_view, halo)
        by_sst = {"field": "sst", "transform": self._colours}
        self.plot.add_glyph(self._track, glyphs.Scatter(size=4, fill_color=by_sst, line_color=None))
        ring = glyphs.Scatter(size=9, fill_color="white", line_width=2)
        self.plot.add_glyph(whereabouts.pointer, ring, level="overlay")
        self._legend = Div(
            margin=(0, 0, 0, 28),
            styles={"font-size": "11px", "white-space": "nowrap"},
            disable_math=True,
        )
        self.layout = stacked([(self.plot, "1fr"), (self._legend, "16px")])
        self.layout.update(margin=(6, 10, 6, 4), min_height=90, max_height=300)
        self._drifter_shown: Drifter | None = None
        self._companion_shown: Drifter | None = None

    def show(self, drifter: Drifter, companion: Drifter | None) -> None:
        """Redraw whichever of the track and the second drifter has changed."""
        is_new = drifter is not self._drifter_shown
        if is_new and self.show_track(drifter):
            self._colour_track(drifter)
        if is_new or companion is not self._companion_shown:
            self._show_companion(companion)
        self._drifter_shown = drifter
        self._companion_shown = companion

    def _show_companion(self, companion: Drifter | None) -> None:
        if not companion:
            fill(self._companion)
            return
        located = companion.select(plausible_fixes(companion.latitude, companion.longitude))
        fill(self._companion, self.nearby_track(located.longitude, located.latitude))

    def _colour_track(self, drifter: Drifter) -> None:
        """Draw the fixes in the colours of their SST, and write the key to those colours."""
        fixes = self.fixes(self._known)
        sst = drifter.sst[fixes.pop("row")]
        fill(self._track, fixes | {"sst": sst})
        low, high = np.quantile(sst, _COLOUR_QUANTILES).tolist()
        self._colours.update(low=low, high=max(high, low + _LEAST_COLOUR_SPAN))
        bar = (
            '<span style="display:inline-block;width:40px;height:8px;'
            f'background:linear-gradient(90deg,{",".join(_COLOURS[::5])})"></span>'
        )
        in_view = key_markup([LegendEntry("in view", "band", palette.TOTAL)])
        self._legend.text = f"{low:.1f} {bar} {self._colours.high:.1f} °C &nbsp; {in_view}"
