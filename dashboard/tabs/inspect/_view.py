"""The Inspect tab."""

from dataclasses import replace

import panel as pn

from dashboard.live_plots import LinkedRange
from dashboard.page import Fitted, State
from dashboard.tabs.inspect._alternatives import alternative_buttons
from dashboard.tabs.inspect._overview import Overview
from dashboard.tabs.inspect._state import InspectState
from dashboard.tabs.inspect._summary import (
    SUMMARY_STYLE,
    caution,
    differences_markup,
    summary_markup,
)
from dashboard.tabs.inspect._tools import tools
from dashboard.tabs.inspect._track_map import TrackMap
from dashboard.tabs.inspect._whereabouts import PLACE_TOOLTIPS, Whereabouts
from dashboard.tabs.inspect._why import Why
from dashboard.widgets import column, html, isolated, job_progress
from sstcore import View
from sstcore.pictures import Series, milliseconds, palette, time_at
from sstcore.renderers.live import TimePlots
from sstcore.renderers.live.pixels import BINS
from sstcore.views import SCALES, Fits, picture_of

# Pixels. In a window too short even for this, the tab scrolls.
_LEAST_HEIGHT = 290
# After a refit, the overview and the summary wait this long, so that the plots come first.
_WHOLE_RECORD_DELAY_MILLISECONDS = 150


class Inspect(pn.viewable.Viewer):
    """The tab that shows the view: tools, summary and plots. Its `map` belongs in the sidebar."""

    def __init__(self, shared: State) -> None:
        super().__init__()
        self._shared = shared
        self._state = InspectState(shared)
        self._range = LinkedRange(shared.page, "time", shared.show_range)
        self._overview = Overview(self._range.model)
        self._whereabouts = Whereabouts()
        self._track_map: TrackMap | None = None
        self._plots = TimePlots(
            self._range.model, SCALES, self._hide, formatters=self._whereabouts.formatters
        )
        self._whereabouts.follow(self._plots.plots.values())
        for plot in self._plots.plots.values():
            plot.on_event("tap", lambda event: self._state.ask_about(time_at(event.x)))
        self.map = pn.Column(sizing_mode="stretch_both", min_height=100, visible=False)
        self._summary = html(
            size=12, margin=0, css_classes=["summary"], stylesheets=[SUMMARY_STYLE]
        )
        # What the plots and the summary were last drawn from, and the latter's two parts.
        self._drawn: tuple[object, ...] = ()
        self._summarised: Fitted | None = None
        self._facts = summary_markup(None)
        self._cautions = ""
        self._whole_record_due = False
        self._redraw()
        shared.param.watch(self._redraw, ["view", "fitted", "tab"])
        self._state.param.watch(self._redraw, ["grid", "asked"])

    def _hide(self, hidden: set[str]) -> None:
        self._shared.edit(hidden=hidden)

    def _redraw(self, *_: object) -> None:
        """Draw the view with the latest fits, if the tab is on show and either has changed."""
        shared = self._shared
        fitted = shared.fitted
        view = shared.view
        if fitted:
            # While a slider is ahead of its fit, there is nothing new to draw.
            view = view.replace(
                parameters=fitted.view.parameters, resolution=fitted.view.resolution
            )
        inputs = (view, fitted, id(self._state.grid), self._state.asked)
        if shared.tab != "inspect" or inputs == self._drawn:
            return
        self._drawn = inputs
        with pn.io.hold():
            self._draw_view(view, fitted.fits if fitted else Fits())
            only_refitted = (
                fitted and self._summarised and fitted.drifter is self._summarised.drifter
            )
            if not only_refitted:
                self._draw_whole_record()
            elif not self._whole_record_due:
                self._whole_record_due = True
                shared.page.call(self._draw_whole_record, delay=_WHOLE_RECORD_DELAY_MILLISECONDS)

    def _draw_whole_record(self) -> None:
        """Draw the overview and the summary, which can wait while a slider moves."""
        self._whole_record_due = False
        fitted = self._shared.fitted
        if fitted is not self._summarised:
            self._summarised = fitted
            self._overview.show(fitted)
            self._facts = summary_markup(fitted)
        differences = differences_markup(fitted, self._shared.view.time_range)
        self._summary.text = self._facts + differences + caution(self._cautions)

    def _draw_view(self, view: View, fits: Fits) -> None:
        """Draw the map and the plots for the range in view."""
        self._whereabouts.show(self._shared.drifter, view.time_range)
        has_track = self._whereabouts.has_track
        self.map.visible = has_track
        if self._track_map:
            self._draw_map()
        elif has_track:
            # The map is made once the plots are up, so that they do not wait for it.
            self._shared.page.call(self._draw_map)
        self._range.show(view.time_range)
        picture = picture_of(view, replace(fits, grid=self._state.grid), BINS)
        self._cautions = picture.cautions
        if self._state.asked is not None:
            name, panel = next(iter(picture.panels.items()))
            pointer = Series(
                "rule", milliseconds([self._state.asked]), [], palette.SIGMA, name="asked"
            )
            pointed = replace(panel, series=[*panel.series, pointer])
            picture = replace(picture, panels={**picture.panels, name: pointed})
        self._plots.show(picture, PLACE_TOOLTIPS if has_track else ())

    def _draw_map(self) -> None:
        """Draw the track of the drifter on show, on a map that is made if there is none yet."""
        drifter = self._shared.drifter
        if drifter is None:
            return
        self._track_map = self._track_map or TrackMap(self._whereabouts)
        self._track_map.show(drifter, self._shared.view.companion)
        if not self.map.objects:
            self.map.objects = [self._track_map.layout]

    def __panel__(self) -> pn.Column:
        above = column(
            isolated(tools(self._state), styles={"margin": "5px 10px 3px"}),
            isolated(self._summary, styles={"margin": "0 10px"}),
            alternative_buttons(self._shared),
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
