"""The Review tab."""

from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn

from dashboard._browser import Browser
from dashboard._reviewing import Reviewing
from dashboard.plots._figures import stacked
from dashboard.plots._linked_range import LinkedRange
from dashboard.plots._map import TrackMap
from dashboard.plots._review_plots import ReviewPlots
from dashboard.views._review_controls import ReviewControls
from dashboard.views._review_lists import ReviewLists
from dashboard.views._widgets import MUTED, html
from sstcore import Window
from sstcore.figures._curves import fit_curves
from sstcore.qc._window import covered


class ReviewTab(pn.viewable.Viewer):
    def __init__(self, work: Reviewing, browser: Browser) -> None:
        super().__init__()
        self._work = work
        self._range = LinkedRange(work.state.page, "review_time", partial(setattr, work, "view"))
        self._plots, self._map = ReviewPlots(self._range.model, work.select), TrackMap()
        self._controls, self._lists = ReviewControls(work, browser), ReviewLists(work, browser)
        self._source = html(size=12, styles={"color": MUTED}, margin=(0, 10, 0, 50))
        self._mapped: Any = None
        self._redraw()
        work.param.watch(self._redraw, ["examined", "view", "pending"])
        work.state.param.watch(self._redraw, ["fitted", "tab"])
        work.param.watch(self._show_selection, ["start", "end", "current"])

    def _redraw(self, *_: Any) -> None:
        work, state = self._work, self._work.state
        if state.tab != "review" or not work.examined or work.examined.drifter is not state.drifter:
            return
        drifter: Any = work.examined.drifter
        usual, fitted = work.examined.usual, state.fitted
        record = {"time": drifter.time, "sst": drifter.sst, "anomaly": drifter.sst - usual}
        record["marked"] = covered(drifter.time, fitted.windows)
        placed = not np.isnan(usual).all()
        lines = {"climatology": {"time": drifter.time, "sst": usual}} if placed else {}
        fits = {"fit": fitted.result, "fit before QC": fitted.before}
        lines |= {label: fit_curves(result) for label, result in fits.items() if result}
        with pn.io.hold():
            if self._mapped is not drifter:
                self._mapped = drifter
                self._map.show(drifter)
                self._source.object = (
                    f"{escape(work.climatology.name)}; Natural Earth coasts"
                    if placed
                    else "This drifter has no position at sea, so it has no climatology or anomaly."
                )
            self._range.show(work.view)
            self._plots.show(record, lines, drifter.drogue_lost, work.view)
            self._plots.show_windows("marked", list(fitted.windows))
            self._plots.show_windows("suggested", work.pending)
            self._map.pick_out("view", Window(*work.view).covers(drifter.time))
            self._show_selection()

    def _show_selection(self, *_: Any) -> None:
        work = self._work
        self._plots.show_selection(work.draft)
        if self._mapped:
            chosen = work.draft or work.current
            self._map.pick_out("selected", covered(self._mapped.time, [chosen] if chosen else []))

    def __panel__(self) -> Any:
        track = stacked([(self._map.legend, "max-content"), (self._map.plot, "1fr")])
        beside = pn.Column(
            pn.pane.Bokeh(track, sizing_mode="stretch_both"),
            self._source,
            width=320,
            sizing_mode="stretch_height",
        )
        return pn.Column(
            self._controls.toolbar(),
            pn.Row(
                pn.pane.Bokeh(self._plots.layout, sizing_mode="stretch_both"),
                beside,
                sizing_mode="stretch_both",
                min_height=300,
            ),
            pn.Row(self._controls.panel(), self._lists, sizing_mode="stretch_width", height=296),
            sizing_mode="stretch_both",
        )
