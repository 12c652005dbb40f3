"""The Inspect tab."""

from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn
from param.parameterized import Event

from dashboard.plotting import LinkedRange, stacked
from dashboard.tabs.inspect._overview import Overview
from dashboard.tabs.inspect._plots import FitPlots
from dashboard.tabs.inspect._state import InspectState
from dashboard.tabs.inspect._whereabouts import Whereabouts
from dashboard.tabs.inspect._why import Why
from dashboard.widgets import (
    Button,
    Controls,
    Note,
    Search,
    Text,
    Tick,
    html,
    job_progress,
    swatch,
    warning,
)
from sstcore import Drifter, FitResult
from sstcore.basics import plural, simulated_note
from sstcore.diagnostics import describe_pair, doubtful_stretches, doubts
from sstcore.figures import make_scene, palette, raw_points


class Inspect(pn.viewable.Viewer):
    def __init__(self, state: InspectState) -> None:
        super().__init__()
        self._state = state
        self._range = LinkedRange(state.shared.page, "time", partial(setattr, state, "view"))
        self._overview, self._where = Overview(self._range.model), Whereabouts()
        self._plots = FitPlots(self._range.model, self._where)
        self._map = pn.pane.Bokeh(self._where.layout)
        self._summary = html(css_classes=["summary"], min_height=20)
        self._pin = Button("Pin this fit", state.toggle_pin)
        self._published = Tick("Show published estimates").linked(state.param.published)
        self._plots.on_click(state.ask_about)
        state.param.watch(lambda event: self._plots.point_at(event.new), "asked")
        self._drawn: Drifter | None = None
        self._redraw()
        state.param.watch(
            self._redraw,
            [
                "fitted", "pinned", "band", "level", "least_flag", "hide_doubtful", "published",
                "grid", "companion", "view",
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
            self._where.show(state.drifter, state.companion and state.companion.drifter, view)
            self._map.visible = self._where.placed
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
        if state.companion:
            pair = describe_pair(state.result, state.companion)
            lines.append(f"<b>Minus {escape(state.companion.drifter.id)}:</b> {pair}")
        return "<br>".join(lines) + "".join(warning(note) for note in doubts(state.result))

    def _toolbar(self) -> Any:
        state, steps = self._state, []
        for kind, step in (("outlier", state.step_to_outlier), ("doubtful", state.step_to_doubt)):
            steps += [
                Button(f"Previous {kind}", partial(step, -1), "‹", look="joined"),
                Button(f"Next {kind}", partial(step, 1), f"{kind.capitalize()} ›"),
            ]

        def others() -> list[str]:
            return [id for id in state.shared.fleet if id != state.shared.drifter_id]

        return Controls(
            *steps,
            Button("Whole record", state.show_whole_record),
            self._pin,
            Text("Go to date", example="Go to date", look="bare", entered=state.go_to),
            Search("Second drifter", others, blank="none").linked(state.param.compared_id),
            Tick("Second opinion").linked(state.shared.param.second_opinion),
            Tick("Hide doubtful").linked(state.param.hide_doubtful),
            self._published,
            Note("Scroll to zoom, drag to pan, click to ask why.", look="spare"),
            arrangement="row",
            margin=(6, 10, 2, 10),
        )

    def __panel__(self) -> Any:
        above = pn.Column(
            self._toolbar(),
            self._summary,
            job_progress(self._state.collocation),
            pn.pane.Bokeh(self._overview.plot),
            sizing_mode="stretch_width",
        )
        return pn.Column(
            pn.Row(
                above, self._map, sizing_mode="stretch_width",
                styles={"border-bottom": "1px solid #ddd", "padding-bottom": "2px", "flex": "none"},
            ),
            pn.Row(
                pn.pane.Bokeh(stacked(self._plots.rows), sizing_mode="stretch_both", margin=(2, 5)),
                Why(self._state),
                sizing_mode="stretch_both",
                min_height=380,
            ),
            html(_flag_legend(), size=12, margin=(0, 10, 4, 10)),
            sizing_mode="stretch_both",
        )  # fmt: skip


def _degrees(value: float) -> str:
    return "unknown" if np.isnan(value) else f"{value:.3f} °C"


def _statistics(result: FitResult) -> str:
    observed, errors = result.observed.variables, result.hourly.variables["err_sst"].values
    outlier = observed["outlier"].values
    unfitted = int(np.sum((observed["flg_sst"].values == 0) & ~outlier))
    errors = errors[~np.isnan(errors)]
    parts = [
        plural(int(outlier.sum()), "outlier"),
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
    rows = {"Flags": palette.RANGE_FLAG_LABELS, "Diurnal flags": palette.DIURNAL_FLAG_LABELS}
    cells = "".join(
        f"<b>{name}</b>"
        + "".join(
            f"<span>{swatch(colour)} {flag} {label}</span>"
            for flag, (colour, label) in enumerate(zip(palette.FLAGS, labels, strict=True))
        )
        for name, labels in rows.items()
    )
    layout = "display:grid;grid-template-columns:repeat(7,auto);gap:0 12px;justify-content:center"
    return f'<div style="{layout};white-space:nowrap;font-size:min(12px,1.1vw)">{cells}</div>'
