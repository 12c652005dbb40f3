"""The Fleet tab. It fills in the background."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.page import BrowserBridge, Job, LatestOnly, State
from dashboard.page.sidebar import file_bytes
from dashboard.tabs.fleet._map import FleetMap
from dashboard.tabs.fleet._validation import ValidationSection
from dashboard.widgets import (
    MUTED,
    SortableTable,
    button,
    error_table,
    flag_table,
    hint,
    html,
    job_progress,
    section_menu,
    side_by_side,
)
from sstcore import FleetSummary
from sstcore.diagnostics import PAPER_MEDIANS, describe_left_out
from sstcore.fleetwide import MAPS, write_summary

_COLUMNS = {
    "drifter": ("Drifter", ""),
    "start": ("Start (UTC)", ""),
    "days": ("Days", ",.0f"),
    "observations": ("Observations", ",.0f"),
    "outliers": ("Outliers (%)", ".1f"),
    "mean_sst": ("Mean SST (°C)", ".2f"),
    "wrmse": ("WRMSE (°C)", ".3f"),
    "median_error": ("Median error (°C)", ".3f"),
    "left_out": ("Hours left out", ",.0f"),
    "problem": ("Why not fitted", ""),
}
_TRACKS = "tracks"


class FleetTab(pn.viewable.Viewer):
    def __init__(self, state: State, browser: BrowserBridge) -> None:
        super().__init__()
        self._state, self._browser = state, browser
        self._job, self._drawing = Job(state.page, state.tell), LatestOnly(state.page, state.tell)
        self._menu = section_menu(("Map and drifters", "Summaries", "Validation"))
        small = {"size": "small", "margin": (8, 6, 2, 10)}
        layers = {"Tracks": _TRACKS} | {title: name for name, (title, _) in MAPS.items()}
        self._layer = pmui.Select(label="Show", options=layers, width=330, **small)
        self._degrees = pmui.Select(
            label="Bins", options={f"{size:g}°": size for size in (0.5, 1, 2, 5)}, width=90, **small
        )
        self._left_out = html(size=12, css_classes=["left-out"], styles={"color": MUTED})
        self._map = FleetMap(self._open)
        self._table = SortableTable(
            _COLUMNS, "drifter", self._open, search_label="Filter by id", css_classes=["fleet"]
        )
        self._over_time, self._totals = (
            pn.Column(sizing_mode="stretch_both"),
            html(size=12, css_classes=["totals"]),
        )
        self._validation = ValidationSection(state)
        self._pages = [
            self._map_page(),
            pn.Column(self._totals, self._over_time, sizing_mode="stretch_both"),
            pn.panel(self._validation),
        ]
        self._summary: FleetSummary
        self._made_for: Any = None
        self._update()
        state.param.watch(self._update, ["fitted", "tab", "revision"])
        self._menu.param.watch(self._update, "active")
        self._degrees.param.watch(self._update, "value")
        self._layer.param.watch(self._draw, "value")
        self._job.param.watch(self._draw, "share")

    def _open(self, id: str) -> None:
        self._state.param.update(drifter_id=id, tab="inspect")

    def _update(self, *_: Any) -> None:
        state, section = self._state, self._menu.active
        if state.tab != "fleet":
            return
        for number, page in enumerate(self._pages):
            page.visible = number == section
        if section == 2:
            self._validation.update()
            return
        wanted = (
            state.fleet,
            state.parameters,
            state.resolution,
            state.revision,
            self._degrees.value,
        )
        if wanted != self._made_for:
            self._made_for, self._summary = wanted, FleetSummary(state.fleet, self._degrees.value)
            # One core, so that the other visitors keep theirs.
            fill = partial(
                self._summary.fill,
                state.parameters,
                resolution=state.resolution,
                decisions=state.decisions,
                jobs=1,
            )
            self._job.start(
                "Fitting the fleet",
                lambda tell: fill(progress=tell),
                self._draw,
                pace=1 + len(state.fleet) / 4000,
            )
        self._table.selected = state.drifter_id
        self._draw()

    def _draw(self, *_: Any) -> None:
        summary, layer = self._summary, self._layer.value
        if self._state.tab != "fleet":
            return
        if self._menu.active == 1:
            self._drawing.submit(partial(_summaries, summary), self._show_summaries)
        else:
            self._drawing.submit(
                lambda: (
                    summary.drifters(),
                    summary.tracks(),
                    None if layer == _TRACKS else summary.maps()[layer],
                ),
                self._show_map,
            )

    def _show_map(self, made: Any) -> None:
        self._table.show(made[0])
        self._left_out.object = (
            f"Maps and mean SST: {describe_left_out(int(made[0].left_out.sum()))}"
        )
        self._map.show(*made[1:])

    def _show_summaries(self, made: Any) -> None:
        self._totals.object = made[0]
        self._over_time.objects = [pn.pane.Bokeh(made[1], sizing_mode="stretch_both")]

    def _save(self, name: str) -> None:
        if self._job.label:
            self._state.tell("The fleet is still being fitted. Save it when the bar has gone.")
        else:
            work = partial(file_bytes, name, partial(write_summary, self._summary))
            self._drawing.submit(work, lambda made: self._browser.save(*made))

    def _map_page(self) -> Any:
        return pn.Column(
            pn.Row(
                self._layer,
                self._degrees,
                button("Save maps", partial(self._save, "fleet-maps.nc")),
                button("Save table", partial(self._save, "fleet.csv")),
                hint(
                    "Dots mark last positions. Click a track or a row to inspect it.",
                    align="center",
                ),
                sizing_mode="stretch_width",
            ),
            pn.pane.Bokeh(self._map.plot, sizing_mode="stretch_both", min_height=300),
            self._left_out,
            pn.Column(self._table, height=230, sizing_mode="stretch_width"),
            sizing_mode="stretch_both",
        )

    def __panel__(self) -> Any:
        top = pn.Row(
            self._menu,
            job_progress(self._job, align="center"),
            sizing_mode="stretch_width",
            height=44,
        )
        return pn.Column(top, *self._pages, sizing_mode="stretch_both")


def _summaries(summary: FleetSummary) -> tuple[str, Any]:
    from dashboard.tabs.fleet._charts import estimates_over_time  # HoloViews is slow to import.

    errors = summary.errors().join(
        PAPER_MEDIANS.rename(columns=lambda name: name.replace("paper", "paper's median"))
    )
    tables = side_by_side(flag_table(summary.flags()), error_table(errors, "Error (°C)"))
    return tables, estimates_over_time(summary.estimates_per_day())
