"""The Review tab."""

from functools import partial
from html import escape

import numpy as np
import panel as pn

from dashboard.live_plots import LinkedRange, filling, stacked
from dashboard.tabs.review._commands import Commands
from dashboard.tabs.review._controls import ReviewControls
from dashboard.tabs.review._map import ReviewMap
from dashboard.tabs.review._neighbours import describe_neighbours, while_near
from dashboard.tabs.review._plots import ReviewPlots
from dashboard.tabs.review._readings import Readings, other_readings
from dashboard.tabs.review._state import ReviewState
from dashboard.widgets import MUTED, html
from sstcore import Drifter, Window
from sstcore.basics import DAY, Floats, Times, covered
from sstcore.fit_plots import Columns, fit_curves, left_out
from sstcore.qc.references import COAST_CREDIT

# The climatology's line breaks across a longer gap in the record.
_LONGEST_JOINED_GAP = 5 * DAY


class ReviewTab(pn.viewable.Viewer):
    """The Review tab, where an operator decides on a drifter's suggestions."""

    def __init__(self, work: ReviewState, commands: Commands) -> None:
        super().__init__()
        self._work = work
        self._commands = commands
        self._range = LinkedRange(work.state.page, "review_time", partial(setattr, work, "view"))
        self._plots = ReviewPlots(self._range.model, work.select, self._draw_again)
        self._map = ReviewMap()
        self._controls = ReviewControls(work, commands)
        track = stacked([(self._map.legend, "max-content"), (self._map.plot, "1fr")])
        track.update(max_height=340, styles={"flex-grow": "3"})
        self._neighbour_key = html(
            size=12,
            margin=(8, 4, 0, 10),
            css_classes=["neighbours"],
            sizing_mode="stretch_both",
            # If its text could resize it, every plot would be laid out again.
            styles={"contain": "size", "overflow-y": "auto"},
        )
        sources = html(
            f"{escape(work.climatology.name)}; {COAST_CREDIT}",
            size=11,
            styles={"color": MUTED},
            margin=(0, 10, 0, 28),
        )
        self._map_column = pn.Column(
            track,
            sources,
            self._neighbour_key,
            width=260,
            sizing_mode="stretch_height",
            styles={"max-width": "28%"},
        )
        self._pictures = pn.Row(
            filling(self._plots.layout),
            self._map_column,
            sizing_mode="stretch_both",
            min_height=380,
        )
        self._drawn_drifter: Drifter | None = None
        self._other_readings: dict[str, Readings] = {}
        # What each layer was last drawn from, so that unchanged layers are skipped.
        self._record_inputs: object = None
        self._neighbour_inputs: object = None
        self._shading_inputs: object = None
        self._redraw()
        work.param.watch(
            self._redraw, ["examined", "view", "pending", "current", "form", "neighbours"]
        )
        work.state.param.watch(self._redraw, ["fitted", "tab", "revision"])
        work.param.watch(lambda event: self._plots.let_pan(event.new), "panning")

    def _redraw(self, *_: object) -> None:
        """Bring the plots up to date if the tab is shown, and tell the browser their subject."""
        work = self._work
        state = work.state
        if state.tab != "review":
            return
        with pn.io.hold():
            # No plot stays up once its drifter is gone.
            self._pictures.visible = bool(work.examined)
            if work.in_step:
                self._draw(work.examined.drifter)
            # Last, so that it reaches the browser after all that it stands for.
            self._controls.keys.subject = self._commands.note_shown()

    def _draw_again(self) -> None:
        """Redraw the record and its shading, though their inputs are the same."""
        self._record_inputs = None
        self._shading_inputs = None
        self._redraw()

    def _draw(self, drifter: Drifter) -> None:
        """Redraw those layers whose inputs have changed."""
        work = self._work
        if drifter is not self._drawn_drifter:
            self._take_drifter(drifter)

        record_inputs = (work.state.fitted, work.view, work.current)
        if record_inputs != self._record_inputs:
            self._record_inputs = record_inputs
            self._draw_record(drifter)

        neighbour_inputs = (work.neighbours, work.view)
        if neighbour_inputs != self._neighbour_inputs:
            self._neighbour_inputs = neighbour_inputs
            self._draw_neighbours(drifter)

        selection = work.form.window if work.form else None
        shading_inputs = (record_inputs, work.pending, work.new_data, selection)
        if shading_inputs != self._shading_inputs:
            self._shading_inputs = shading_inputs
            self._draw_shading(drifter, selection)

    def _take_drifter(self, drifter: Drifter) -> None:
        """Collect a new drifter's other readings, and draw its track."""
        examined = self._work.examined
        self._other_readings = other_readings(
            drifter, examined.climatological_sst, examined.screening.differences
        )
        self._drawn_drifter = drifter
        self._map.show(drifter)
        self._map_column.visible = not np.isnan(drifter.latitude).all()

    def _draw_neighbours(self, drifter: Drifter) -> None:
        """Draw the neighbours' temperatures and tracks, and their key."""
        work = self._work
        tracks = [while_near(drifter, other) for other in work.neighbours]
        self._plots.show_neighbours(tracks, work.view)
        self._map.show_neighbours(tracks)
        self._neighbour_key.text = describe_neighbours(work.neighbours, tracks)

    def _draw_shading(self, drifter: Drifter, selection: Window | None) -> None:
        """Shade the windows, and show the selection on the plot and on the map."""
        work = self._work
        windows = {
            "marked": list(work.state.fitted.windows),
            "suggested": work.pending,
            "new data": work.new_data,
        }
        self._plots.show_windows(windows, work.view)
        self._plots.show_selection(selection)
        self._map.pick_out("selected", covered(drifter.time, [selection] if selection else []))

    def _draw_record(self, drifter: Drifter) -> None:
        """Draw the readings, the climatology and the fits that are in view."""
        work = self._work
        fitted = work.state.fitted
        bad = covered(drifter.time, fitted.windows)
        kept = {"time": drifter.time[~bad], "y": drifter.sst[~bad]}
        marked_time, marked_sst = left_out(drifter, bad)
        marked = {"time": marked_time, "y": marked_sst}
        lines = {}
        climatological_sst = work.examined.climatological_sst
        if not np.isnan(climatological_sst).all():
            lines["climatology"] = _climatology_line(drifter.time, climatological_sst)
        if fitted.result:
            lines["fit"] = fit_curves(fitted.result)
        if fitted.before:
            lines["fit before QC"] = fit_curves(fitted.before)
        self._range.show(work.view)
        self._plots.show_record(kept, marked, lines, drifter.drogue_lost, work.view, work.current)
        self._plots.show_others(self._other_readings, work.view, work.current)
        self._map.pick_out("view", Window(*work.view).covers(drifter.time))

    def __panel__(self) -> pn.Column:
        return pn.Column(self._controls.layout, self._pictures, sizing_mode="stretch_both")


def _climatology_line(time: Times, sst: Floats) -> Columns:
    """Thin the smooth climatology to two values a day, with NaN at long gaps."""
    _, rows = np.unique(time.astype("datetime64[12h]"), return_index=True)
    time = time[rows]
    sst = sst[rows]
    after_gaps = np.flatnonzero(np.diff(time) > _LONGEST_JOINED_GAP) + 1
    return {
        "time": np.insert(time, after_gaps, time[after_gaps] - DAY),
        "sst": np.insert(sst, after_gaps, np.nan),
    }
