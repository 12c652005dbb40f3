"""Opening a file, and downloading a drifter."""

from functools import partial
from typing import Any

import panel as pn

from dashboard.page import State
from dashboard.page.sidebar._uploader import Uploader
from dashboard.page.sidebar._visitor_files import VisitorFiles
from dashboard.widgets import (
    Button,
    Controls,
    Note,
    Select,
    Text,
    folded,
    job_progress,
)
from sstcore.diagnostics import CAUTIONS


class FileOpener(pn.viewable.Viewer):
    def __init__(self, state: State, files: VisitorFiles) -> None:
        super().__init__()
        self._state, self._files = state, files
        self._upload = Uploader(files, sizing_mode="stretch_width", margin=(4, 10))
        self._paper = Controls(Button("Get the paper's drifter", partial(files.download, "paper")))
        self._offer_paper()
        state.param.watch(self._offer_paper, "fleet")

    def _offer_paper(self, *_: Any) -> None:
        self._paper.visible = "55366" not in self._state.fleet

    def _download_form(self) -> list[Any]:
        source = Select(
            "Service", {"GDP hourly, by id": "gdp", "Raw reports, by WMO number": "wmo"}
        )

        def fetch(*_: Any) -> None:
            self._files.download(source.value, number.value)

        number = Text("Id or number", entered=fetch)
        note = Note(f"From NOAA. Raw reports cover recent weeks only. {CAUTIONS['credit']}")
        return [Controls(source, number, Button("Download", fetch), note)]

    def download_section(self) -> Any:
        return folded("Download a drifter", self._download_form)

    def __panel__(self) -> Any:
        return pn.Column(
            self._upload, self._paper, job_progress(self._files.job), sizing_mode="stretch_width"
        )
