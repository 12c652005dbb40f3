"""The Inspect tab."""

from functools import partial

import numpy as np
import panel as pn
from param.parameterized import Event

from dashboard.live_plots import LinkedRange
from dashboard.tabs.inspect._alternatives import alternative_buttons
from dashboard.tabs.inspect._overview import Overview
from dashboard.tabs.inspect._plots import FitPlots
from dashboard.tabs.inspect._state import InspectState
from dashboard.tabs.inspect._summary import SUMMARY_STYLE, summary_markup
from dashboard.tabs.inspect._tools import tools
from dashboard.tabs.inspect._track_map import TrackMap
from dashboard.tabs.inspect._why import Why
from dashboard.widgets import column, html, isolated, job_progress
from sstcore import Drifter
from sstcore.basics import View
from sstcore.fit_plots import make_scene, raw_points

# A change in any of these parameters of `InspectState` redraws the tab.
_DRAWN_PARAMETERS = [
    "fitted",
    "pinned",
    "band",
    "level",
    "least_flag",
    "hide_doubtful",
    "published",
    "grid",
    "companion",
    "view",
]
# The range of the time axis while no drifter is open.
_EMPTY_VIEW = (np.datetime64(0, "us"), np.datetime64(1, "D"))
# Pixels. In a window too short even for this, the tab scrolls.
_LEAST_HEIGHT = 290
# After a refit, the overview and the summary wait this long, so that the plots come first.
_WHOLE_RECORD_DELAY_MILLISECONDS = 150


class Inspect(pn.viewable.Viewer):
    """The tab that shows one fit: tools, summary and plots. Its `map` belongs in the sidebar."""

    def __init__(self, state: InspectState) -> None:
        super().__init__()
        self._state = state
        self._range = LinkedRange(state.shared.page, "time", partial(setattr, state, "view"))
        self._overview = Overview(self._range.model)
        self._track_map = TrackMap()
        self._plots = FitPlots(self._range.model, self._track_map, self._draw_view)
        self.map = pn.Column(sizing_mode="stretch_both", min_height=160, visible=False)
        self._summary = html(
            size=12, margin=0, css_classes=["summary"], stylesheets=[SUMMARY_STYLE]
        )
        self._plots.on_click(state.ask_about)
        state.param.watch(lambda event: self._plots.point_at(event.new), "asked")
        self._drawn_drifter: Drifter | None = None
        self._whole_record_due = False
        self._redraw()
        state.param.watch(self._redraw, _DRAWN_PARAMETERS)
        state.shared.param.watch(self._redraw, "tab")

    def _redraw(self, *events: Event) -> None:
        """Redraw whatever depends on the parameters that changed, if the tab is on show."""
        if self._state.shared.tab != "inspect":
            return
        changed = {event.name for event in events}
        only_moved = changed == {"view"}
        only_refitted = changed == {"fitted"} and self._state.drifter is self._drawn_drifter
        with pn.io.hold():
            if not only_moved:
                self._make_scene()
            self._draw_view()
            if only_refitted:
                self._draw_whole_record_soon()
            elif not only_moved:
                self._draw_whole_record()

    def _draw_whole_record_soon(self) -> None:
        """Schedule one drawing of the overview and summary, however often a slider moves."""
        if not self._whole_record_due:
            self._whole_record_due = True
            self._state.shared.page.call(
                self._draw_whole_record, delay=_WHOLE_RECORD_DELAY_MILLISECONDS
            )

    def _make_scene(self) -> None:
        state = self._state
        self._scene = make_scene(state.drifter, state.result, **state.figure_options)

    def _draw_whole_record(self) -> None:
        """Draw the overview and the summary, which do not depend on the range in view."""
        self._whole_record_due = False
        if self._state.shared.tab != "inspect":
            return
        state = self._state
        drifter = state.drifter
        scene = self._scene
        if drifter is not self._drawn_drifter:
            self._drawn_drifter = drifter
            points = raw_points(drifter.time, drifter.sst) if drifter else scene.points
            self._overview.show_record(points, scene.drogue_lost)
        self._overview.show_fit(scene.points, scene.curves)
        self._summary.text = summary_markup(state, len(scene.marked["time"]))

    def _draw_view(self) -> None:
        """Draw the map and the four plots for the range in view."""
        state = self._state
        view: View = state.view or _EMPTY_VIEW
        companion = state.companion.drifter if state.companion else None
        self._track_map.show(state.drifter, companion, view)
        self.map.visible = self._track_map.has_track
        if self._track_map.has_track and not self.map.objects:
            # The map is added once the plots are up, so that they do not wait for it.
            state.shared.page.call(self._add_map)
        self._range.show(view)
        self._plots.show(self._scene, view)

    def _add_map(self) -> None:
        if not self.map.objects:
            self.map.objects = [self._track_map.layout]

    def __panel__(self) -> pn.Column:
        above = column(
            isolated(tools(self._state), styles={"margin": "5px 10px 3px"}),
            isolated(self._summary, styles={"margin": "0 10px"}),
            alternative_buttons(self._state.shared),
            job_progress(self._state.collocation),
            isolated(self._overview.plot),
            gap=0,
            margin=0,
            styles={"border-bottom": "1px solid #ddd"},
        )
        below = pn.Row(
            self._plots.layout,
            Why(self._state),
            sizing_mode="stretch_both",
            min_height=_LEAST_HEIGHT,
            styles={"position": "relative"},
        )
        return pn.Column(above, below, sizing_mode="stretch_both")
