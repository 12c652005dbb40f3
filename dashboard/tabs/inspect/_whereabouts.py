"""Where the drifter was at the times in view, for the tooltips and the map."""

from collections.abc import Iterable

import numpy as np
from bokeh.events import MouseLeave, MouseMove
from bokeh.models import CustomJS, CustomJSHover, Plot

from sstcore import Drifter
from sstcore.basics import TimeRange, plausible_fixes
from sstcore.pictures import milliseconds
from sstcore.renderers.live import fill, new_source

# The browser has the track in view at this many even steps of time, so that it can follow the
# pointer by itself.
_STEPS_IN_VIEW = 400
# Defines `place`, which interpolates the longitude and latitude at a time.
_PLACE_JS = """
const place = time => {
  const { t, x, y } = view.data, at = (time - t[0]) / (t[1] - t[0])
  const before = Math.max(0, Math.min(Math.floor(at), t.length - 2))
  return [x, y].map(along => along[before] + (at - before) * (along[before + 1] - along[before]))
}
"""
# Rings the position at the time under the pointer.
_MARK_JS = """
const [x, y] = cb_obj.event_name == "mousemove" ? place(cb_obj.x) : [NaN, NaN]
pointer.data = isFinite(x) ? { x: [x], y: [y] } : { x: [], y: [] }
"""
# Writes the local solar time or the position, for a tooltip.
_DESCRIBE_JS = """
const [x, north] = place(value), east = ((x + 180) % 360 + 360) % 360 - 180
if (!isFinite(east)) return "unknown"
if (format == "solar") return new Date(value + east * 240e3 + 30e3).toISOString().slice(11, 16)
const degrees = (size, sides) => Math.abs(size).toFixed(2) + "°" + sides[+(size < 0)]
return degrees(north, "NS") + " " + degrees(east, "EW")
"""
PLACE_TOOLTIPS = [("solar time", "$snap_x{solar}"), ("position", "$snap_x{place}")]


class Whereabouts:
    """Sends the browser the track `in_view`. The browser keeps the `pointer`'s place on it."""

    def __init__(self) -> None:
        self.in_view = new_source("track_view", "t", "x", "y")
        self.pointer = new_source("track_pointer", "x", "y")
        self.pointer.syncable = False
        describe = CustomJSHover(args={"view": self.in_view}, code=_PLACE_JS + _DESCRIBE_JS)
        self.formatters = {"$snap_x": describe}
        self._drifter: Drifter | None = None
        self._times: TimeRange | None = None
        self._fix_times = self._east = self._north = np.empty(0)

    @property
    def has_track(self) -> bool:
        """Whether the drifter on show has any position."""
        return len(self._fix_times) > 0

    def follow(self, plots: Iterable[Plot]) -> None:
        """Mark the time under the pointer on any of `plots`."""
        mark = CustomJS(
            args={"view": self.in_view, "pointer": self.pointer}, code=_PLACE_JS + _MARK_JS
        )
        for plot in plots:
            plot.js_on_event(MouseMove, mark)
            plot.js_on_event(MouseLeave, mark)

    def show(self, drifter: Drifter | None, times: TimeRange) -> None:
        """Send the track in a range of time, at even steps, if either has changed."""
        if drifter is self._drifter and times == self._times:
            return
        if drifter is not self._drifter:
            self._take_fixes(drifter or Drifter.from_arrays("", [], []))
        self._drifter = drifter
        self._times = times
        if not self.has_track:
            fill(self.in_view)
            return
        start, end = milliseconds(times)
        steps = np.linspace(start, end, _STEPS_IN_VIEW)
        east = np.interp(steps, self._fix_times, self._east, left=np.nan, right=np.nan)
        north = np.interp(steps, self._fix_times, self._north, left=np.nan, right=np.nan)
        fill(self.in_view, {"t": steps, "x": east, "y": north})

    def _take_fixes(self, drifter: Drifter) -> None:
        known = plausible_fixes(drifter.latitude, drifter.longitude)
        self._fix_times = milliseconds(drifter.time[known])
        # Unwrapped, as on the map.
        self._east = np.unwrap(drifter.longitude[known], period=360)
        self._north = drifter.latitude[known]
