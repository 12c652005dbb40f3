"""The Review tab."""

from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn

from dashboard.page import BrowserBridge
from dashboard.plotting import LinkedRange, TrackMap, stacked
from dashboard.tabs.review._controls import ReviewControls
from dashboard.tabs.review._lists import ReviewLists
from dashboard.tabs.review._plots import ReviewPlots
from dashboard.tabs.review._state import ReviewState
from dashboard.widgets import MUTED, html
from sstcore import Window
from sstcore.basics import covered
from sstcore.figures import fit_curves


class ReviewTab(pn.viewable.Viewer):
    def __init__(self, work: ReviewState, browser: BrowserBridge) -> None:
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
