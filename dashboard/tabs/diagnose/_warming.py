"""The table of each day's warming."""

from typing import Any

import pandas as pd
import panel as pn

from dashboard.page import BrowserBridge
from dashboard.page.sidebar import safe_name
from dashboard.widgets import (
    Button,
    Controls,
    Fragment,
    Note,
    SortableTable,
)
from sstcore import Drifter, FitResult, diagnostics

_COLUMNS = {
    "day": ("Day", ""),
    "amplitude": ("Range (°C)", ".2f"),
    "peak": ("Peak at", ""),
    "peak_flag": ("Flag", "d"),
}


class Warming(pn.viewable.Viewer):
    def __init__(self, browser: BrowserBridge) -> None:
        super().__init__()
        self._browser, self._name, self._days = browser, "", pd.DataFrame()
        self._table = SortableTable(
            _COLUMNS, "day", empty="No day has 20 sound hours.", search_label="Filter by date",
            css_classes=["warming"],
        )  # fmt: skip
        self._clock = Note(look="line")
        heading = Controls(
            Fragment("<b>Each day's warming</b>", look="fill"), Button("Save CSV", self._save),
            self._clock, arrangement="row",
        )  # fmt: skip
        self.layout = pn.Column(heading, self._table, width=290, sizing_mode="stretch_height")

    def show(self, drifter: Drifter, result: FitResult) -> None:
        days = self._days = diagnostics.daily_warming(drifter, result)
        self._name = f"{safe_name(drifter.id)}-warming.csv"
        clock = str(days.index.name).removesuffix(" day")
        self._clock.label = f"The anomaly's range, and its peak in {clock} time."
        peaks = [
            f"{at // 60 % 24:02}:{at % 60:02}" for at in (days.peak_hour * 60).round().astype(int)
        ]
        self._table.show(days.assign(day=days.index.strftime("%Y-%m-%d"), peak=peaks))

    def _save(self) -> None:
        self._browser.save(self._name, self._days.to_csv(float_format="%.3f").encode())

    def __panel__(self) -> Any:
        return self.layout
