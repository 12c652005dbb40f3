"""The Inspect tab."""

from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
from param.parameterized import Event

from dashboard.plotting import LinkedRange, stacked
from dashboard.tabs.inspect._overview import Overview
from dashboard.tabs.inspect._plots import FitPlots
from dashboard.tabs.inspect._state import InspectState
from dashboard.tabs.inspect._why import Why
from dashboard.widgets import button, hint, html, job_progress, swatch, warning
from sstcore import Drifter, FitResult
from sstcore.basics import plural, simulated_note
from sstcore.diagnostics import doubtful_stretches, doubts
from sstcore.figures import make_scene, palette, raw_points


class Inspect(pn.viewable.Viewer):
    def __init__(self, state: InspectState) -> None:
        super().__init__()
        self._state = state
        self._range = LinkedRange(state.shared.page, "time", partial(setattr, state, "view"))
        self._overview, self._plots = Overview(self._range.model), FitPlots(self._range.model)
        self._summary = html(css_classes=["summary"], min_height=20)
        self._pin = button("Pin this fit", state.toggle_pin, icon="push_pin")
        self._published = _tick(state.param.published, "Show published estimates")
        self._plots.on_click(state.ask_about)
        state.param.watch(lambda event: self._plots.point_at(event.new), "asked")
        self._drawn: Drifter | None = None
        self._redraw()
        state.param.watch(
            self._redraw,
            [
                "fitted", "pinned", "band", "level", "least_flag", "hide_doubtful", "published",
                "grid", "view",
            ],
        )  # fmt: skip
        state.shared.param.watch(self._redraw, "tab")

    def _redraw(self, *events: Event) -> None:
        if self._state.shared.tab != "inspect":
            return
        state = self._state
        view = state.view or (np.datetime64(0, "us"), np.datetime64(1, "D"))
        with pn.io.hold():
            if {event.name for event in events} != {"view"}:
                self._scene = make_scene(state.drifter, state.result, **state.scene_choices)
                if state.drifter is not self._drawn:
                    self._drawn = state.drifter
                    self._overview.show_record(
                        raw_points(state.drifter.time, state.drifter.sst)
                        if state.drifter
                        else self._scene.points,
                        self._scene.drogue_lost,
                    )
                self._overview.show_fit(self._scene.points, self._scene.curves)
                self._published.visible = bool(state.drifter and state.drifter.published)
                self._summary.object = self._describe()
                self._pin.param.update(
                    label="Unpin" if state.pinned else "Pin this fit",
                    disabled=not (state.result or state.pinned),
                )
            self._range.show(view)
            self._plots.show(self._scene, view)

    def _describe(self) -> str:
        state = self._state
        if not state.drifter:
            return warning("No drifter is open. Pick another, or open a file.")
        name = f"<b>{escape(state.drifter.id)}</b>{simulated_note(state.drifter)}"
        if state.drifter.published is not None:
            name += " (already fitted: the points are estimates, best refitted with 0 iterations)"
        if not state.result:
            return (
                f"{name} · {len(state.drifter.time):,} observations{warning(state.fitted.problem)}"
            )
        if state.result.parameters.method == "adaptive" and not state.pinned:
            name += " · adaptive method"
        lines = [f"{name} · {state.result.observed.sizes['time']:,} observations · "]
        lines[0] += "" if state.pinned else f"{_statistics(state.result)} · "
        lines[0] += f"resolution {state.result.resolution:g} °C"
        flagged = 0 if state.drifter.flagged is None else state.drifter.flagged.sizes["time"]
        if flagged:
            lines[0] += f" · {flagged:,} more flagged by the provider"
        if marked := len(self._scene.marked["time"]) - flagged:
            lines[0] += f" · {marked:,} more marked as bad"
        if state.pinned:
            lines += [
                f"<b>{label}</b> {result.parameters} · {_statistics(result)} · "
                f"root median variance {_degrees(result.root_median_variance)}"
                for label, result in (("Present:", state.result), ("Pinned:", state.pinned))
            ]
        return "<br>".join(lines) + "".join(warning(note) for note in doubts(state.result))

    def _toolbar(self) -> Any:
        state = self._state
        date = pmui.TextInput(
            label="Go to date (UTC)", placeholder="YYYY-MM-DD", size="small", width=160,
            margin=(4, 4), align="center",
        )  # fmt: skip

        def go(_: Any) -> None:
            if date.value_input.strip():
                state.go_to(date.value_input)

        date.param.watch(go, "enter_pressed")
        return pn.Row(
            button("Previous outlier", partial(state.step_to_outlier, -1), icon="chevron_left"),
            button("Next outlier", partial(state.step_to_outlier, 1), end_icon="chevron_right"),
            button("Previous doubtful", partial(state.step_to_doubt, -1), icon="chevron_left"),
            button("Next doubtful", partial(state.step_to_doubt, 1), end_icon="chevron_right"),
            date,
            button("Whole record", state.show_whole_record, icon="zoom_out_map"),
            self._pin,
            sizing_mode="stretch_width",
            margin=(4, 6, 0, 6),
        )

    def _ticks(self) -> Any:
        choices = self._state.param
        return pn.Row(
            _tick(self._state.shared.param.second_opinion, "Second opinion: draw the other method"),
            _tick(choices.hide_doubtful, "Hide doubtful"),
            self._published,
            hint("Scroll to zoom, drag to pan, click to ask why.", align="center", margin=(0, 10)),
            sizing_mode="stretch_width",
            margin=(0, 6),
        )

    def __panel__(self) -> Any:
        grid = stacked([(self._overview.plot, "72px"), *self._plots.rows])
        return pn.Column(
            self._toolbar(),
            self._ticks(),
            self._summary,
            job_progress(self._state.collocation),
            pn.Row(
                pn.pane.Bokeh(grid, sizing_mode="stretch_both"),
                Why(self._state),
                sizing_mode="stretch_both",
                min_height=490,
            ),
            html(_flag_legend(), size=12, margin=(0, 10, 4, 90)),
            sizing_mode="stretch_both",
        )


def _tick(parameter: Any, label: str) -> Any:
    return pmui.Checkbox.from_param(
        parameter, label=label, size="small", align="center", margin=(0, 4, 0, 10),
        sx={"padding": "2px 4px"},
    )  # fmt: skip


def _degrees(value: float) -> str:
    return "unknown" if np.isnan(value) else f"{value:.3f} °C"


def _statistics(result: FitResult) -> str:
    observed, errors = result.observed, result.hourly.err_sst.values
    outliers = int(observed.outlier.values.sum())
    unfitted = int(np.sum((observed.flg_sst.values == 0) & ~observed.outlier.values))
    errors = errors[~np.isnan(errors)]
    parts = [
        plural(outliers, "outlier"),
        f"{unfitted:,} with no estimate" if unfitted else "",
        _doubtful(result),
        f"WRMSE {_degrees(result.wrmse)}",
        f"median error {_degrees(float(np.median(errors)) if len(errors) else np.nan)}",
    ]
    return " · ".join(filter(None, parts))


def _doubtful(result: FitResult) -> str:
    stretches = doubtful_stretches(result.hourly)
    hours = int(stretches["count"].sum())
    if hours < 2:
        return "1 doubtful hour" if hours else "no doubtful hours"
    where = "1 stretch" if len(stretches) == 1 else f"{len(stretches):,} stretches"
    return f"{hours:,} doubtful hours in {where}"


def _flag_legend() -> str:
    rows = {"Total, non-diurnal": palette.RANGE_FLAG_LABELS, "Diurnal": palette.DIURNAL_FLAG_LABELS}
    cells = "".join(
        f"<b>{name} flags</b>"
        + "".join(
            f"<span>{swatch(colour)} {flag} {label}</span>"
            for flag, (colour, label) in enumerate(zip(palette.FLAGS, labels, strict=True))
        )
        for name, labels in rows.items()
    )
    layout = "display:grid;grid-template-columns:repeat(7,max-content);column-gap:14px"
    return f'<div style="{layout}">{cells}</div>'
