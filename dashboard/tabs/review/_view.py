"""The Review tab."""

from functools import partial
from html import escape

import numpy as np
import panel as pn

from dashboard.live_plots import LinkedRange, filling, stacked
from dashboard.tabs.review._commands import Commands
from dashboard.tabs.review._controls import ReviewControls
from dashboard.tabs.review._map import ReviewMap
from dashboard.tabs.review._neighbours import describe, while_near
from dashboard.tabs.review._plots import ReviewPlots
from dashboard.tabs.review._readings import Readings, other_readings
from dashboard.tabs.review._state import ReviewState
from dashboard.widgets import (
    MUTED,
    html,
)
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
        self._beside = pn.Column(
            track,
            html(
                f"{escape(work.climatology.name)}; {COAST_CREDIT}",
                size=11,
                styles={"color": MUTED},
                margin=(0, 10, 0, 28),
            ),
            self._neighbour_key,
            width=260,
            sizing_mode="stretch_height",
            styles={"max-width": "28%"},
        )
        self._pictures = pn.Row(
            filling(self._plots.layout),
            self._beside,
            sizing_mode="stretch_both",
            min_height=380,
        )
        self._drawn: Drifter | None = None
        self._others: dict[str, Readings] = {}
        # What each layer was last drawn from, so that unchanged layers are skipped.
        self._painting: object = None
        self._near: object = None
        self._shading: object = None
        self._redraw()
        work.param.watch(
            self._redraw, ["examined", "view", "pending", "current", "form", "neighbours"]
        )
        work.state.param.watch(self._redraw, ["fitted", "tab", "revision"])
        work.param.watch(lambda event: self._plots.let_pan(event.new), "panning")

    def _redraw(self, *_: object) -> None:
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
        self._painting = self._shading = None
        self._redraw()

    def _draw(self, drifter: Drifter) -> None:
        """Redraw those layers whose inputs have changed."""
        work = self._work
        fitted = work.state.fitted
        if self._drawn is not drifter:
            self._others = other_readings(
                drifter, work.examined.usual, work.examined.screening.differences
            )
            self._drawn = drifter
            self._map.show(drifter)
            self._beside.visible = not np.isnan(drifter.latitude).all()
        painting = (fitted, work.view, work.current)
        if self._painting != painting:
            self._painting = painting
            self._draw_record(drifter)
        near = (work.neighbours, work.view)
        if self._near != near:
            self._near = near
            tracks = [while_near(drifter, other) for other in work.neighbours]
            self._plots.show_neighbours(tracks, work.view)
            self._map.show_others([(track["east"], track["north"]) for track in tracks])
            self._neighbour_key.text = describe(work.neighbours, tracks)
        chosen = work.form and work.form.window
        shading = (painting, work.pending, work.new_data, chosen)
        if self._shading == shading:
            return
        self._shading = shading
        windows = {
            "marked": list(fitted.windows),
            "suggested": work.pending,
            "new data": work.new_data,
        }
        self._plots.show_windows(windows, work.view)
        self._plots.show_selection(chosen)
        self._map.pick_out("selected", covered(drifter.time, [chosen] if chosen else []))

    def _draw_record(self, drifter: Drifter) -> None:
        work = self._work
        fitted = work.state.fitted
        usual = work.examined.usual
        bad = covered(drifter.time, fitted.windows)
        kept = {"time": drifter.time[~bad], "y": drifter.sst[~bad]}
        marked = dict(zip(("time", "y"), left_out(drifter, bad), strict=True))
        placed = not np.isnan(usual).all()
        lines = {}
        if placed:
            lines["climatology"] = _broken_at_gaps(drifter.time, usual)
        fits = {"fit": fitted.result, "fit before QC": fitted.before}
        lines |= {label: fit_curves(result) for label, result in fits.items() if result}
        self._range.show(work.view)
        self._plots.show_record(kept, marked, lines, drifter.drogue_lost, work.view, work.current)
        self._plots.show_others(self._others, work.view, work.current)
        self._map.pick_out("view", Window(*work.view).covers(drifter.time))

    def __panel__(self) -> pn.Column:
        return pn.Column(self._controls.layout, self._pictures, sizing_mode="stretch_both")


def _broken_at_gaps(time: Times, sst: Floats) -> Columns:
    """Thin the smooth climatology to two values a day, with NaN at long gaps."""
    rows = np.unique(time.astype("datetime64[12h]"), return_index=True)[1]
    time = time[rows]
    sst = sst[rows]
    after = np.flatnonzero(np.diff(time) > _LONGEST_JOINED_GAP) + 1
    return {"time": np.insert(time, after, time[after] - DAY), "sst": np.insert(sst, after, np.nan)}
