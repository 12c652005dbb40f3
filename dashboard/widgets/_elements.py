"""Small pieces that every view uses."""

from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from dashboard.page import Job
from dashboard.widgets._controls import Button, Controls

MUTED = "#555555"


class Markup(JSComponent):
    """Our own HTML. Unlike Panel's pane, a change does not make every plot lay itself out again."""

    object = param.String()

    _esm = """
    export function render({ model, el }) {
      const show = () => { el.innerHTML = model.object }
      model.on("object", show)
      show()
    }
    """


def html(markup: str = "", size: int = 13, **options: Any) -> Any:
    """Whatever came from a file or a user must go through `escape` before it comes here."""
    defaults = {"sizing_mode": "stretch_width", "margin": (2, 10)}
    styles = {"font-size": f"{size}px", "overflow-wrap": "anywhere"} | options.pop("styles", {})
    return Markup(object=markup, styles=styles, **(defaults | options))


def folded(title: str, contents: Callable[[], list[Any]]) -> Any:
    """Rarer things behind a heading. They are made when it first opens, to keep the start quick."""

    def toggle() -> None:
        if len(section) == 1:
            section.append(pn.Column(*contents(), sizing_mode="stretch_width"))
        else:
            section[1].visible = not section[1].visible
        heading.look = "heading open" if section[1].visible else "heading"

    heading = Button(title, toggle, look="heading")
    section = pn.Column(Controls(heading, margin=(2, 10)), sizing_mode="stretch_width")
    return section


def warning(text: str) -> str:
    style = "background:#fff4e5;color:#663c00;padding:4px 8px;border-radius:4px;margin-top:2px"
    return f'<div role="status" style="{style}">{escape(text)}</div>'


def swatch(colour: str) -> str:
    box = "display:inline-block;width:11px;height:11px;border:1px solid #999;vertical-align:-2px"
    return f'<span style="{box};background:{colour}"></span>'


def table(header: Iterable[Any], rows: Iterable[Iterable[Any]]) -> str:
    """A small table whose cells are all text."""

    def line(cells: Iterable[Any], tag: str) -> str:
        style = "padding:2px 8px;text-align:left;white-space:nowrap;border-bottom:1px solid #ddd"
        marked = (f'<{tag} style="{style}">{escape(str(cell))}</{tag}>' for cell in cells)
        return f"<tr>{''.join(marked)}</tr>"

    body = "".join(line(row, "td") for row in rows)
    return f'<table style="border-collapse:collapse">{line(header, "th")}{body}</table>'


def job_progress(job: Job, **options: Any) -> Any:
    """A bar that shows while the job runs."""
    bar = html(size=12, margin=(0, 10), **options)

    def show(*_: Any) -> None:
        value = "" if job.share is None else f'value="{job.share:.3f}"'
        meter = (
            f'<progress {value} style="display:block;width:100%;accent-color:#0b4f79"></progress>'
        )
        bar.object = f"<label>{escape(job.label)}…{meter}</label>" if job.label else ""

    show()
    job.param.watch(show, ["label", "share"])
    return bar
