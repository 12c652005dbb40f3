"""The product as CSV, in °C."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sstcore.io._product import FORMAT_VERSION, Track


def as_spreadsheet_text(text: str) -> str:
    """Stop a spreadsheet from running text as a formula. Our readers drop the mark again."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text


def iso_times(time: Any) -> Any:
    """ISO 8601 in UTC, with no more decimals than the times need."""
    unit = next(unit for unit in ("s", "ms", "us") if (time == time.astype(f"M8[{unit}]")).all())
    return np.datetime_as_string(time, unit, timezone="UTC")  # type: ignore[call-overload]


class CsvWriter:
    def __init__(self, path: Path, level: int) -> None:
        self._file = path.open("w", encoding="utf-8", newline="")
        self._software = f"sstcore {version('sstcore')}"

    def add(self, track: Track) -> None:
        columns = track.columns | {"time": iso_times(track.columns["time"])}
        table = pd.DataFrame({"ID": as_spreadsheet_text(track.id)} | columns)
        for name in {"residual", "weight"} & set(columns):
            table[name] = table[name].map("{:.6g}".format, na_action="ignore")
        # CSV has no attributes, so each drifter's first row says how it was made.
        made = f"{self._software}: {track.parameters}; resolution {track.resolution:g} K"
        made += f"; left out by QC: {track.qc_windows}" * bool(track.qc_windows)
        made += f"; method {track.parameters.method}; format {FORMAT_VERSION}"
        table["notes"] = pd.Series([made])
        # Columns added since format 1 come after all of its own.
        table["doubt"] = table.pop("doubt")
        table.to_csv(self._file, header=self._file.tell() == 0, index=False, lineterminator="\n")

    def close(self) -> None:
        self._file.close()
