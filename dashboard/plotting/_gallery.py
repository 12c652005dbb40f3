"""Charts in a grid, each with its title, its legend and links that save it."""

import json
import uuid
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import Div, GridBox

from dashboard.page import BrowserBridge, LatestOnly, State
from dashboard.page.sidebar import file_bytes
from dashboard.plotting._chart import Picked, chart_figure
from dashboard.plotting._figures import stacked
from dashboard.plotting._legend import legend_markup
from sstcore.charts import Chart, legend_of

FORMATS = ("png", "svg", "pdf")
_LINK = "all:unset;outline:revert;cursor:pointer;color:#0b4f79;font-size:11px;margin-left:6px"


@dataclass(frozen=True)
class Hung:
    """Charts that are ready to be shown."""

    grid: Any
    charts: dict[str, Chart]


class Gallery(pn.viewable.Viewer):
    def __init__(self, state: State, browser: BrowserBridge, **options: Any) -> None:
        super().__init__()
        self.layout = pn.Column(**({"sizing_mode": "stretch_both"} | options))
        self._browser, self._saving = browser, LatestOnly(state.page, state.tell)
        self._charts: dict[str, Chart] = {}
        self._topic = uuid.uuid4().hex
        browser.listen(self._topic, self._save)

    def hang(self, charts: dict[str, Chart], plan: list[str], picked: Picked | None = None) -> Hung:
        """Do this off the event loop. `plan` names the chart in each cell, a row at a time."""
        cells, children = np.array([row.split() for row in plan]), []
        for name in dict.fromkeys(cells.ravel().tolist()):
            if name in charts:
                rows, columns = (each.tolist() for each in np.nonzero(cells == name))
                card = stacked(
                    [
                        (self._heading(name, charts[name]), "max-content"),
                        (chart_figure(name, charts[name], picked), "1fr"),
                    ]
                )
                children.append((card, rows[0], columns[0], len(set(rows)), len(set(columns))))
        tracks = [["minmax(0, 1fr)"] * count for count in cells.shape]
        grid = GridBox(
            children=children, rows=tracks[0], cols=tracks[1], sizing_mode="stretch_both"
        )
        return Hung(grid, charts)

    def _heading(self, name: str, chart: Chart) -> Any:
        links = "".join(
            f'<button style="{_LINK}" aria-label="Save {escape(name)} as {format.upper()}" '
            f'onclick="tellServer({escape(json.dumps([self._topic, [name, format]]))})">'
            f"{format.upper()}</button>"
            for format in FORMATS
        )
        text = (
            f'<b style="font-size:13px">{escape(chart.title)}</b>'
            f'<span style="white-space:nowrap">{links}</span>'
            f'<div style="min-height:16px">{legend_markup(legend_of(chart))}</div>'
        )
        styles = {"font-size": "12px", "line-height": "16px"}
        return Div(text=text, margin=(6, 4, 0, 62), styles=styles, disable_math=True)

    def show(self, hung: Hung | None) -> None:
        self._charts = hung.charts if hung else {}
        panes = [pn.pane.Bokeh(hung.grid, sizing_mode="stretch_both", margin=0)] if hung else []
        self.layout.param.update(objects=panes, styles={"opacity": "1"})

    def fade(self) -> None:
        """The charts of another fit must not pass for this one's while it is worked out."""
        self.layout.styles = {"opacity": "0.35", "pointer-events": "none"}

    def _save(self, wanted: Any) -> None:
        name, format = wanted
        if name in self._charts and format in FORMATS:
            work = partial(file_bytes, f"{name}.{format}", self._charts[name].save)
            self._saving.submit(work, lambda made: self._browser.save(*made))

    def __panel__(self) -> Any:
        return self.layout
