"""The Fleet tab. It fills in the background."""

from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from dashboard.page import BrowserBridge, Job, LatestOnly, State
from dashboard.page.sidebar import file_bytes
from dashboard.plotting import FORMATS, Gallery
from dashboard.tabs.fleet._map import FleetMap
from dashboard.tabs.fleet._validation import ValidationSection
from dashboard.widgets import (
    MUTED,
    Button,
    Controls,
    Menu,
    Note,
    Select,
    SortableTable,
    error_table,
    flag_table,
    html,
    job_progress,
    side_by_side,
)
from sstcore import FleetSummary, charts
from sstcore.diagnostics import CAUTIONS, PAPER_MEDIANS, describe_left_out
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
    "resolution": ("Step (°C)", "g"),
    "left_out": ("Hours left out", ",.0f"),
    "problem": ("Why not fitted", ""),
}
_TRACKS, _MAP, _SUMMARIES, _VALIDATION = "tracks", "Map and drifters", "Summaries", "Validation"
# Where each section's charts hang.
_PLANS = {
    _SUMMARIES: ["over_time over_time over_time", "residuals dof anomaly"],
    "Sampling": ["sampling intervals", "sampling resolutions"],
    "Error sizes": [
        "sigma1 sigma1 sigma1 sigma sigma sigma",
        "err_sst err_sst err_sst1 err_sst1 err_sst2 err_sst2",
    ],
}
_NOTES = {"Sampling": CAUTIONS["resolution"], _SUMMARIES: CAUTIONS["unplaced hours"]}


class FleetTab(pn.viewable.Viewer):
    def __init__(self, state: State, browser: BrowserBridge) -> None:
        super().__init__()
        self._state, self._browser = state, browser
        self._job, self._drawing = Job(state.page, state.tell), LatestOnly(state.page, state.tell)
        self._saving = LatestOnly(state.page, state.tell)
        self._menu = Menu({name: name for name in (_MAP, *_PLANS, _VALIDATION)})
        layers = {"Tracks": _TRACKS} | {title: name for name, (title, _) in MAPS.items()}
        self._layer = Select("Show", layers)
        self._degrees = Select("Bins", {f"{size:g}°": size for size in (0.5, 1, 2, 5)})
        self._left_out = html(size=12, css_classes=["left-out"], styles={"color": MUTED})
        self._map = FleetMap(state, self._open)
        self._table = SortableTable(
            _COLUMNS, "drifter", self._open, search_label="Filter by id", css_classes=["fleet"]
        )
        self._charts = Gallery(state, browser, min_height=400)
        self._totals = html(size=12, css_classes=["totals"])
        self._validation = ValidationSection(state, browser)
        self._pages = {
            (_MAP,): self._map_page(),
            tuple(_PLANS): pn.Column(self._totals, self._charts, sizing_mode="stretch_both"),
            (_VALIDATION,): pn.panel(self._validation),
        }
        self._summary: FleetSummary
        self._made_for: Any = None
        self._update()
        state.param.watch(self._update, ["fitted", "tab", "revision"])
        self._menu.param.watch(self._update, "value")
        self._degrees.param.watch(self._update, "value")
        self._layer.param.watch(self._draw, "value")
        self._job.param.watch(self._draw, "share")

    def _open(self, id: str) -> None:
        self._state.param.update(drifter_id=id, tab="inspect")

    def _update(self, *_: Any) -> None:
        state, section = self._state, self._menu.value
        if state.tab != "fleet":
            return
        for sections, page in self._pages.items():
            page.visible = section in sections
        if section == _VALIDATION:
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
        if self._menu.value in _PLANS:
            work = partial(self._summaries, summary, self._menu.value)
            self._drawing.submit(work, self._show_summaries)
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
        self._charts.show(made[1])

    def _summaries(self, summary: FleetSummary, section: str) -> tuple[str, Any]:
        words = f'<span style="color:{MUTED}">{_NOTES.get(section, "")}</span>'
        if section == _SUMMARIES:
            papers = PAPER_MEDIANS.rename(
                columns=lambda name: name.replace("paper", "paper's median")
            )
            errors = error_table(summary.errors().join(papers), "Error (°C)")
            words += side_by_side(flag_table(summary.flags()), errors)
        return words, self._charts.hang(charts.fleet_statistics(summary), _PLANS[section])

    def _save_figure(self, format: str) -> None:
        draw, subject = self._map.chart(), charts.fleet_subject(self._summary)
        work = partial(
            file_bytes,
            f"fleet-map.{format}",
            lambda path: replace(draw(), subject=subject).save(path),
        )
        self._saving.submit(work, lambda made: self._browser.save(*made))

    def _save(self, name: str) -> None:
        if self._job.label:
            self._state.tell("The fleet is still being fitted. Save it when the bar has gone.")
        else:
            work = partial(file_bytes, name, partial(write_summary, self._summary))
            self._saving.submit(work, lambda made: self._browser.save(*made))

    def _map_page(self) -> Any:
        return pn.Column(
            Controls(
                self._layer,
                self._degrees,
                Button("Save maps", partial(self._save, "fleet-maps.nc")),
                Button("Save table", partial(self._save, "fleet.csv")),
                *(Button(each.upper(), partial(self._save_figure, each)) for each in FORMATS),
                Note("Scroll to zoom. Click a track or a row to inspect it.", look="fill"),
                arrangement="row",
            ),
            pn.pane.Bokeh(self._map.plot, sizing_mode="stretch_both", min_height=220),
            self._left_out,
            pn.Column(self._table, sizing_mode="stretch_both", styles={"max-height": "30vh"}),
            sizing_mode="stretch_both",
        )

    def __panel__(self) -> Any:
        top = pn.Row(
            Controls(self._menu),
            job_progress(self._job, align="center"),
            sizing_mode="stretch_width",
            height=44,
        )
        return pn.Column(top, *self._pages.values(), sizing_mode="stretch_both")
