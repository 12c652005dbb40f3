"""The dialog in which a visitor says how a file is to be read."""

from dataclasses import fields
from functools import partial
from html import escape

import panel as pn

from dashboard.page.sidebar._visitor_files import VisitorFiles
from dashboard.widgets import (
    Choice,
    button,
    checkbox,
    dialog,
    fixed_table,
    html,
    row,
    select,
    text_field,
    warning,
)
from sstcore import FileReport, ReadOptions
from sstcore.reading.records import DATE_ORDERS, NO_COLUMN, UNITS

_AUTOMATIC = "automatic"


class Chooser(pn.viewable.Viewer):
    """A table's first rows, with a chooser for each thing that a file can leave unsaid."""

    def __init__(self, files: VisitorFiles) -> None:
        super().__init__()
        self._files = files
        self._holder = pn.Column(margin=0)
        self._show()
        files.param.watch(self._show, "choosing")

    def _show(self, *_: object) -> None:
        report = self._files.choosing
        self._holder.objects = [self._dialog(report)] if report else []

    def _dialog(self, report: FileReport) -> pn.Modal:
        """Make the dialog for a file, starting from the options that it was read with."""
        before = report.options
        # A name outlasts a change in the columns' order, but two columns can share one.
        columns = {
            f"{number}: {name}": name if _is_clear(name, report.columns) else str(number)
            for number, name in enumerate(report.columns, 1)
        }
        optional = columns | {NO_COLUMN: NO_COLUMN}
        time, *clock = (before.time_column or "").split("+")
        values = {field.name: getattr(before, field.name) for field in fields(before)}
        values |= {"time_column": time, "clock": "".join(clock[:1]), "parts": ""}
        if before.time_column in columns.values():
            values |= {"time_column": before.time_column, "clock": ""}
        elif len(clock) > 1:
            values |= {"time_column": "", "clock": "", "parts": before.time_column}
        menus = {
            "time_column": ("Time or date", columns),
            "clock": ("Time of day, if apart", columns),
            "sst_column": ("Temperature", columns),
            "units": ("Units", {label: unit for unit, label in UNITS.items()}),
            "id_column": ("Id", optional),
            "latitude_column": ("Latitude", optional),
            "longitude_column": ("Longitude", optional),
            "split_column": ("Split series on", optional),
            "depth_column": ("Depth", optional),
            "date_order": ("Date order", {label: order for order, label in DATE_ORDERS.items()}),
            "flag_column": ("Quality flag", optional),
        }
        picked = {}
        lists = []
        for name, (label, offered) in menus.items():
            # A choice from the command line or the settings may be spelt in another way.
            current = values[name] or _AUTOMATIC
            known = current in (_AUTOMATIC, *offered.values())
            options = {_AUTOMATIC: _AUTOMATIC} | offered
            if not known:
                options[current] = current
            picked[name] = Choice(value=current)
            lists.append(select(label, picked[name].param.value, options, width=200))
        typed = {
            name: text_field(label, values[name] or "", placeholder=example, width=200)
            for name, label, example in (
                ("bad_flags", "The flag's bad codes", "3,4"),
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
            self._files.read_again([(report, ReadOptions(**chosen, **ticks))])

        close = partial(setattr, self._files, "choosing", None)
        name = report.path.name if report.path else ""
        heading = f"<h3>How should this file be read?</h3><b>{escape(name)}</b>"
        preview = []
        if report.preview:
            preview = [fixed_table(report.columns, report.preview, sizing_mode="stretch_width")]
        return dialog(
            html(heading + (warning(report.error) if report.error else "")),
            *preview,
            row(*lists, *typed.values()),
            row(
                checkbox(
                    "Believe dates before 1970 or in the future, and a clock that falls back",
                    believe.param.value,
                )
            ),
            row(button("Read the file", apply, primary=True), button("Cancel", close)),
            width=880,
            closed=close,
        )

    def __panel__(self) -> pn.Column:
        return self._holder


def _is_clear(name: str, names: list[str]) -> bool:
    """Say whether a column's name can stand for it in an option."""
    return names.count(name) == 1 and "+" not in name and name not in ("", NO_COLUMN, _AUTOMATIC)
