"""Buttons that save the fit, the figure, or the code for them."""

from collections.abc import Iterable
from functools import partial
from html import escape

import panel as pn
from bokeh.models import Column, Row

from dashboard.page import BrowserBridge, Job, State
from dashboard.page.sidebar._exports import DATA_EXPORTS, VIEW_EXPORTS, ShownPlots, export_job
from dashboard.page.sidebar._snippet import snippet
from dashboard.page.sidebar._visitor_files import VisitorFiles
from dashboard.widgets import button, column, folded, html, isolated, job_progress, note, row
from sstcore import InputError
from sstcore.diagnostics import CAUTIONS


def saving_section(
    state: State, files: VisitorFiles, browser: BrowserBridge, plots: ShownPlots
) -> pn.Column:
    """Make the folded section of buttons that save things."""
    return folded("Save", lambda: [_saving_controls(state, files, browser, plots)])


def _saving_controls(
    state: State, files: VisitorFiles, browser: BrowserBridge, plots: ShownPlots
) -> Column:
    """Make a button for each export, and show the code that repeats the fit."""
    job = Job(state.page, state.tell)
    code = html(size=11, margin=0, css_classes=["snippet"])

    def save(label: str) -> None:
        try:
            work = export_job(state, label, plots)
        except InputError as error:
            state.tell(str(error))
            return
        job.start(f"Making {label}", work, lambda file: browser.save(file.name, file.content))

    def buttons(labels: Iterable[str]) -> Row:
        return row(*(button(label, partial(save, label)) for label in labels), margin=0)

    def show_code(*_: object) -> None:
        code.text = f'<pre style="white-space:pre-wrap">{escape(snippet(state, files))}</pre>'

    def save_code() -> None:
        browser.save("fit_drifter.py", snippet(state, files).encode())

    show_code()
    state.param.watch(show_code, "fitted")
    return column(
        note("This drifter's estimates. Level 2 adds weights and outliers."),
        buttons(DATA_EXPORTS),
        note(CAUTIONS["unplaced hours"]),
        note("The present view, as a figure or as a page that works by itself."),
        buttons(VIEW_EXPORTS),
        job_progress(job, margin=0),
        isolated(code),
        button("Save as Python script", save_code, sizing_mode="stretch_width"),
    )
