"""The table of each day's warming."""

import pandas as pd
import panel as pn

from dashboard.page import PageLoop, Saver
from dashboard.page.sidebar import safe_name
from dashboard.widgets import Heading, RecordTable, button, column, html, note, row
from sstcore import Drifter, FitResult, Selection, diagnostics
from sstcore.fitting import without_tides
from sstcore.fitting.estimates import is_daily
from sstcore.fleetwide import days_of

_HEADINGS = {
    "day": Heading("Day", width=78),
    "warming": Heading("Warming (°C)", decimals=(2, 2), width=72),
    "kind": Heading("Looks like", width=104),
    "amplitude": Heading("Range (°C)", decimals=(2, 2), width=56),
    "peak": Heading("Peak at", width=56),
}


class Warming(pn.viewable.Viewer):
    """A table of each day's warming, diurnal range and peak, which can be saved as CSV."""

    def __init__(self, page: PageLoop, saver: Saver) -> None:
        super().__init__()
        self._saver = saver
        self._file_name = ""
        self._days = pd.DataFrame()
        self._table = RecordTable(
            page,
            _HEADINGS,
            "day",
            empty="There is no day.",
            search="Filter by date or kind",
            css_classes=["warming"],
        )
        self._clock_note = note()
        title = html("<b>Each day's warming</b>", margin=0)
        heading = column(
            row(title, button("Save CSV", self._save), margin=0), self._clock_note, gap=2
        )
        self.layout = pn.Column(
            heading, self._table, width=410, min_height=300, sizing_mode="stretch_height"
        )

    def show(self, drifter: Drifter, result: FitResult) -> None:
        """List the days of one fit."""
        fitted = diagnostics.daily_warming(drifter, result)
        kept = result.drifter or drifter
        # A product does not hold its tide apart, so that is fitted again to be taken out.
        hides_tide = result.is_published and not is_daily(result.parameters)
        tidal = kept.fit(result.parameters) if hides_tide else result
        measured = days_of(without_tides(kept, tidal.hourly), Selection()).set_index("day")
        days = fitted.join(measured[["warming", "err_warming", "kind"]], how="outer")
        days = days.astype({"peak_flag": "Int8", "hours": "Int8"}).rename_axis(fitted.index.name)
        self._days = days
        self._file_name = f"{safe_name(drifter.id)}-warming.csv"
        # The index is named for its clock: "local solar day" or "UTC day".
        clock = str(days.index.name).removesuffix(" day")
        self._clock_note.text = (
            "Warming is the readings' afternoon peak over their pre-dawn level. The range and its "
            f"peak, in {clock} time, are the diurnal anomaly's."
        )
        peak_times = days.index + pd.to_timedelta(days.peak_hour, "h").dt.round("min").to_numpy()
        peaks = peak_times.strftime("%H:%M")
        self._table.show(days.assign(day=days.index.strftime("%Y-%m-%d"), peak=peaks))

    def _save(self) -> None:
        days = self._days
        self._saver.save(self._file_name, lambda path, _: days.to_csv(path, float_format="%.3f"))

    def __panel__(self) -> pn.Column:
        return self.layout
