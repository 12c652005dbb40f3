"""How the files were read, and the choices that would read them so again."""

from functools import partial
from glob import escape as escape_pattern
from html import escape

import panel as pn
from bokeh.models import UIElement

from dashboard.page import BrowserBridge, State
from dashboard.page.sidebar._visitor_files import VisitorFiles
from dashboard.widgets import MUTED, Choice, button, checkbox, column, folded, html, warning
from sstcore import Drifter, FileReport
from sstcore.basics import plural
from sstcore.reading import SETTINGS, settings_text
from sstcore.reading.records import ColumnRole, describe_skipped

_MOST_FILES = 8
_CELL = "text-align:left;vertical-align:top;padding:2px 6px 2px 0;border-top:1px solid #dde2e8"
_CODE = "white-space:pre-wrap;background:white;padding:6px;margin:4px 0"
_MOST_COLUMNS = 200


def reading_section(state: State, files: VisitorFiles, browser: BrowserBridge) -> pn.Column:
    """Make the folded section that follows the drifter on show."""

    def contents() -> list[pn.Column]:
        holder = pn.Column(sizing_mode="stretch_width")
        shown: list[object] = [None, None]

        def show(*_: object) -> None:
            if shown != [state.drifter, state.fleet]:
                shown[:] = state.drifter, state.fleet
                holder.objects = _items(state, files, browser)

        show()
        state.param.watch(show, ["fitted", "fleet"])
        return [holder]

    def count_cautions(*_: object) -> None:
        count = sum(len(report.cautions) for report in _own_reports(state))
        count = count or len(state.drifter.cautions if state.drifter else ())
        hint.update(
            text=warning(f"{plural(count, 'caution')} on reading this drifter:"),
            visible=bool(count),
        )

    hint = html(size=12)
    count_cautions()
    state.param.watch(count_cautions, ["fitted", "fleet"])
    return pn.Column(hint, folded("How it was read", contents), sizing_mode="stretch_width")


def _own_reports(state: State) -> list[FileReport]:
    """List the reports of the files that the drifter on show came from."""
    paths = state.drifter.files if state.drifter else ()
    return [report for report in state.fleet.reports if report.path in paths]


def _items(state: State, files: VisitorFiles, browser: BrowserBridge) -> list[UIElement]:
    """Describe the drifter on show, its files, and the files that failed."""
    drifter = state.drifter
    own = _own_reports(state)
    failed = [report for report in state.fleet.reports if report.error]
    items = _drifter_items(drifter, own, files) if drifter else []
    for report in own[:_MOST_FILES] + failed[:_MOST_FILES]:
        items += _file_items(report, files, browser)
    if max(len(own), len(failed)) > _MOST_FILES:
        items.append(html("There are more files; <code>sstcore info</code> lists them.", size=12))
    return items or [html("This drifter did not come from a file.", size=12)]


def _drifter_items(drifter: Drifter, own: list[FileReport], files: VisitorFiles) -> list[UIElement]:
    """Say what was skipped in reading a drifter, and offer to keep what was flagged."""
    items: list[UIElement] = [
        html(escape(line), size=12) for line in describe_skipped(drifter.skipped)
    ]
    told = " ".join(sentence for report in own for sentence in report.cautions)
    items += [html(warning(line), size=12) for line in drifter.cautions if line not in told]
    kept = any(report.options.keep_flagged for report in own)
    has_flags = any(row.role == "flag" for report in own for row in report.roles)
    skipped_fixes = any(reason.startswith("position") for reason in drifter.skipped)
    if own and (kept or has_flags or skipped_fixes):
        keeping = Choice(value=kept)
        keeping.param.watch(lambda event: files.keep_flagged(own, event.new), "value")
        items.insert(
            0,
            column(checkbox("Keep what the provider flagged, and odd fixes", keeping.param.value)),
        )
    return items


def _file_items(report: FileReport, files: VisitorFiles, browser: BrowserBridge) -> list[UIElement]:
    """Say how a file was read, and offer to change or save the choices."""
    name = report.path.name if report.path else ""
    status = "not opened" if report.error else report.format
    lines = (
        warning(line) if line in report.cautions else f"<div>{escape(line)}</div>"
        for line in report.describe()
    )
    items: list[UIElement] = [
        html(f"<b>{escape(name)}</b>: {escape(status)}{''.join(lines)}", size=12)
    ]
    if report.roles and not report.error:
        items.append(html(_roles_markup(report.roles), size=12, css_classes=["roles"]))
    if report.columns:
        items.append(
            column(button("Choose columns and units", partial(setattr, files, "choosing", report)))
        )
    if not report.error and (text := settings_text(escape_pattern(name), report.options)):
        advice = (
            f"To make these choices once, put this in <code>{SETTINGS}</code> beside the data. "
            "A * in the name matches next week's files too."
        )
        quoted = f'<pre style="{_CODE}">{escape(text)}</pre>'
        items.append(html(advice + quoted, size=12, css_classes=["settings"]))
        items.append(
            column(button(f"Save {SETTINGS}", partial(browser.save, SETTINGS, text.encode())))
        )
    return items


def _roles_markup(roles: list[ColumnRole]) -> str:
    """Write an HTML table of each column's role, and the reason for it."""
    cell = f'style="{_CELL}"'
    rows = [f'<tr><th {cell} width="42%">Column</th><th {cell}>Role, and why</th></tr>']
    for name, role, reason in roles[:_MOST_COLUMNS]:
        shown = role if role == "unused" else f"<b>{role}</b>"
        why = f'<span style="color:{MUTED}">{escape(reason)}</span>'
        rows.append(f"<tr><td {cell}>{escape(name)}</td><td {cell}>{shown}: {why}</td></tr>")
    more = "<code>sstcore info</code> lists the rest." if len(roles) > _MOST_COLUMNS else ""
    style = "width:100%;border-collapse:collapse;table-layout:fixed"
    return f'<table style="{style}">{"".join(rows)}</table>{more}'
