"""Opening a file, and downloading a drifter."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.page import State
from dashboard.page.sidebar._uploader import Uploader
from dashboard.page.sidebar._visitor_files import VisitorFiles
from dashboard.widgets import WIDE, button, folded, hint, job_progress


class FileOpener(pn.viewable.Viewer):
    def __init__(self, state: State, files: VisitorFiles) -> None:
        super().__init__()
        self._state, self._files = state, files
        self._upload = Uploader(files, **WIDE)
        self._paper = button(
            "Get the paper's drifter", partial(files.download, "paper"), icon="download", **WIDE
        )
        self._offer_paper()
        state.param.watch(self._offer_paper, "fleet")

    def _offer_paper(self, *_: Any) -> None:
        self._paper.visible = "55366" not in self._state.fleet

    def _download_form(self) -> list[Any]:
        source = pmui.Select(
            label="Service", size="small", **WIDE,
            options={"GDP hourly, by id": "gdp", "Raw reports, by WMO number": "wmo"},
        )  # fmt: skip
        number = pmui.TextInput(label="Id or number", size="small", **WIDE)

        def fetch(*_: Any) -> None:
            self._files.download(source.value, number.value_input)

        number.param.watch(fetch, "enter_pressed")
        note = hint("From NOAA. Raw reports cover recent weeks only.", margin=(0, 10))
        return [source, number, button("Download", fetch, **WIDE), note]

    def download_section(self) -> Any:
        return folded("Download a drifter", self._download_form)

    def __panel__(self) -> Any:
        return pn.Column(
            self._upload, self._paper, job_progress(self._files.job), sizing_mode="stretch_width"
        )
