"""The product as CSV, in °C."""

from pathlib import Path

import numpy as np
import pandas as pd

from sstcore.basics import __version__
from sstcore.files import as_spreadsheet_text, iso_times
from sstcore.writing._product import FORMAT_VERSION, Track


class CsvWriter:
    """Appends drifter after drifter to one table."""

    def __init__(self, path: Path, kind: str, renamed: dict[str, str]) -> None:
        self._renamed = renamed
        self._file = path.open("w", encoding="utf-8", newline="")
        self._software = f"sstcore {__version__}"

    def add(self, track: Track) -> None:
        columns = track.columns | {"time": iso_times(track.columns["time"])}
        if "day" in columns:
            columns["day"] = np.datetime_as_string(track.columns["day"], "D")
        table = pd.DataFrame({"ID": as_spreadsheet_text(track.id)} | columns)
        for name in {"residual", "weight"} & set(columns):
            table[name] = table[name].map("{:.6g}".format, na_action="ignore")
        # CSV has no attributes, so each drifter's first row says how it was made.
        made = f"{self._software}: {track.parameters}; resolution {track.resolution:g} K"
        if track.qc_windows:
            made += f"; left out by QC: {track.qc_windows}"
        made += f"; method {track.parameters.method}; format {FORMAT_VERSION}"
        table["notes"] = pd.Series([made])
        # Columns added since format 1 come after all of its own.
        if "doubt" in table:
            table["doubt"] = table.pop("doubt")
        table = table.rename(columns=self._renamed)
        table.to_csv(self._file, header=self._file.tell() == 0, index=False, lineterminator="\n")

    def close(self) -> None:
        self._file.close()
