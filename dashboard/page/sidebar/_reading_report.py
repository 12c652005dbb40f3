"""How the files were read, and the choosers for when that needs the visitor's word."""

from dataclasses import fields
from functools import partial
from html import escape
from typing import Any

import panel as pn

from dashboard.page import State
from dashboard.page.sidebar._visitor_files import VisitorFiles
from dashboard.widgets import (
    Choice,
    button,
    checkbox,
    column,
    dialog,
    fixed_table,
    folded,
    html,
    row,
    select,
    text_field,
    warning,
)
from sstcore import FileReport, ReadOptions
from sstcore.reading.common import DATE_ORDERS, NO_COLUMN, UNITS, describe_skipped

_AUTOMATIC = "automatic"
_MOST_FILES = 8


def _file_name(report: FileReport) -> str:
    return report.path.name if report.path else ""


def reading_section(state: State, files: VisitorFiles) -> Any:
    def contents() -> list[Any]:
        holder = pn.Column(sizing_mode="stretch_width")
        shown: list[Any] = [None, None]

        def show(*_: Any) -> None:
            if shown != [state.drifter, state.fleet]:
                shown[:] = state.drifter, state.fleet
                holder.objects = _report_items(state, files)

        show()
        state.param.watch(show, ["fitted", "fleet"])
        return [holder]

    return folded("How it was read", contents)


def _report_items(state: State, files: VisitorFiles) -> list[Any]:
    drifter, reports = state.drifter, state.fleet.reports
    own = [report for report in reports if drifter and report.path in drifter.files]
    failed = [report for report in reports if report.error]
    items = [
        html(escape(line), size=12) for line in describe_skipped(drifter.skipped if drifter else {})
    ]
    if drifter and any(line.startswith("Flag: ") for report in own for line in report.assumed):
        paths = list(drifter.files)
        keeping = Choice(value=files.options_for(paths[0]).keep_flagged)
        keeping.param.watch(lambda event: files.keep_flagged(paths, event.new), "value")
        items.insert(0, column(checkbox("Keep what the provider flagged", keeping.param.value)))
    for report in own[:_MOST_FILES] + failed[:_MOST_FILES]:
        lines = "<br>".join(map(escape, report.describe()))
        status = "not opened" if report.error else report.format
        items.append(
            html(f"<b>{escape(_file_name(report))}</b>: {escape(status)}<br>{lines}", size=12)
        )
        if report.columns:
            choose = partial(setattr, files, "choosing", report)
            items.append(column(button("Choose columns and units", choose)))
    if max(len(own), len(failed)) > _MOST_FILES:
        items.append(html("There are more files; <code>sstcore info</code> lists them.", size=12))
    return items or [html("This drifter did not come from a file.", size=12)]


class Chooser(pn.viewable.Viewer):
    """A table's first rows, with a chooser for each thing that a file can leave unsaid."""

    def __init__(self, files: VisitorFiles) -> None:
        super().__init__()
        self._files = files
        self._holder = pn.Column(margin=0)
        self._show()
        files.param.watch(self._show, "choosing")

    def _show(self, *_: Any) -> None:
        report = self._files.choosing
        self._holder.objects = [self._dialog(report)] if report else []

    def _dialog(self, report: FileReport) -> Any:
        before = self._files.options_for(report.path)
        # By number, because two columns can share a name.
        columns = {f"{i + 1}: {name}": str(i + 1) for i, name in enumerate(report.columns)}
        optional = columns | {NO_COLUMN: NO_COLUMN}
        time, *clock = (before.time_column or "").split("+")
        values = {field.name: getattr(before, field.name) for field in fields(before)}
        values |= {"time_column": time, "clock": "".join(clock[:1]), "parts": ""}
        if len(clock) > 1:
            values |= {"time_column": "", "clock": "", "parts": before.time_column}
        menus = {
            "time_column": ("Time or date", columns),
            "clock": ("Time of day, if apart", columns),
            "sst_column": ("Temperature", columns),
            "units": ("Units", {label: unit for unit, label in UNITS.items()}),
            "id_column": ("Id", optional),
            "latitude_column": ("Latitude", optional),
            "longitude_column": ("Longitude", optional),
            "date_order": ("Date order", {label: order for order, label in DATE_ORDERS.items()}),
        }
        picked = {
            name: Choice(value=values[name] if values[name] in options.values() else _AUTOMATIC)
            for name, (_, options) in menus.items()
        }
        lists = [
            select(label, picked[name].param.value, {_AUTOMATIC: _AUTOMATIC} | options, width=200)
            for name, (label, options) in menus.items()
        ]
        typed = {
            name: text_field(label, values[name] or "", placeholder=example, width=200)
            for name, label, example in (
                ("parts", "Or the time's parts", "year+month+day+hour"),
                ("time_zone", "Time zone", "Europe/Paris or +02:00"),
                ("time_units", "Numeric times count", "days since 1950-01-01"),
                ("encoding", "Encoding", "cp1251"),
            )
        }
        believe = Choice(value=before.any_dates)

        def apply() -> None:
            chosen = {name: choice.value for name, choice in picked.items()}
            chosen |= {name: field.value_input.strip() for name, field in typed.items()}
            chosen = {
                name: value for name, value in chosen.items() if value not in ("", _AUTOMATIC)
            }
            if (clock := chosen.pop("clock", None)) and "time_column" in chosen:
                chosen["time_column"] += f"+{clock}"
            if parts := chosen.pop("parts", None):
                chosen["time_column"] = parts
            ticks = {"keep_flagged": before.keep_flagged, "any_dates": believe.value}
            self._files.read_again(report, ReadOptions(**chosen, **ticks))

        close = partial(setattr, self._files, "choosing", None)
        heading = f"<h3>How should this table be read?</h3><b>{escape(_file_name(report))}</b>"
        return dialog(
            html(heading + (warning(report.error) if report.error else "")),
            fixed_table(report.columns, report.preview, sizing_mode="stretch_width"),
            row(*lists, *typed.values()),
            row(checkbox("Believe dates before 1970 or in the future", believe.param.value)),
            row(button("Read the file", apply, primary=True), button("Cancel", close)),
            width=880,
            closed=close,
        )

    def __panel__(self) -> Any:
        return self._holder
