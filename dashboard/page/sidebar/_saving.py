"""Buttons that save the fit, the figure, or the code for them."""

from functools import partial
from html import escape
from typing import Any

import panel as pn

from dashboard.page import BrowserBridge, Job, State
from dashboard.page.sidebar._exports import EXPORTS, FigureOptions, export_job, snippet
from dashboard.page.sidebar._visitor_files import VisitorFiles
from dashboard.widgets import WIDE, button, folded, hint, html, job_progress
from sstcore import InputError


def saving_section(
    state: State, files: VisitorFiles, browser: BrowserBridge, figure: FigureOptions
) -> Any:
    def contents() -> list[Any]:
        job = Job(state.page, state.tell)

        def save(label: str) -> None:
            try:
                work = export_job(state, label, figure)
            except InputError as error:
                state.tell(str(error))
                return
            job.start(f"Making {label}", lambda _: work(), lambda made: browser.save(*made))

        def buttons(figures: bool, width: int) -> Any:
            labels = [label for label, (_, level) in EXPORTS.items() if (level is None) == figures]
            made = (button(label, partial(save, label), width=width) for label in labels)
            return pn.FlexBox(*made, margin=(0, 6), sizing_mode="stretch_width")

        code = html(size=11, css_classes=["snippet"])

        def show_code(*_: Any) -> None:
            code.object = f'<pre style="white-space:pre-wrap">{escape(snippet(state, files))}</pre>'

        show_code()
        state.param.watch(show_code, "fitted")
        return [
            hint("This drifter's estimates. Level 2 adds weights and outliers.", margin=(0, 10)),
            buttons(figures=False, width=112),
            hint("The present view, as a figure.", margin=(6, 10, 0, 10)),
            buttons(figures=True, width=72),
            job_progress(job),
            code,
            button(
                "Save as Python script",
                lambda: browser.save("fit_drifter.py", snippet(state, files).encode()),
                **WIDE,
            ),
        ]

    return folded("Save", contents)
