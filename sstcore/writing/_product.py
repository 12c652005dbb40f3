"""The rows that every output format holds: the GDP's variables, rounded as the GDP rounds them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sstcore.basics import Drifter, InputError, Window, format_time
from sstcore.fitting import FitResult, HourlyFit
from sstcore.fitting.common import Parameters
from sstcore.reading.common import PUBLISHED, describe_skipped

CITATION = (
    "Elipot, S., Sykulski, A., Lumpkin, R., Centurioni, L. and Pazos, M. (2022). A dataset of "
    "hourly sea surface temperature from drifting buoys. Scientific Data 9, 567. "
    "doi:10.1038/s41597-022-01670-2"
)
FORMAT_VERSION = 2
NAMES: dict[str, dict[str, str]] = {
    "gdp": {},
    "clouddrift": {"ID": "id", "latitude": "lat", "longitude": "lon"},
}
LEVEL2_ONLY = ("observation", "residual", "weight", "outlier")


@dataclass(frozen=True)
class Track:
    """One drifter's part of a product. Temperatures are in °C."""

    id: str
    columns: dict[str, Any]
    parameters: Parameters
    resolution: float
    qc_windows: str
    drogue_lost: np.datetime64 | None
    drogue_known: bool
    simulated: bool
    notes: tuple[str, ...]
    # The drifter and key of each QC decision that was applied.
    applied: Sequence[Sequence[str]] = ()


def checked_names(names: str) -> dict[str, str]:
    """What to write in place of which of the GDP's names."""
    if names not in NAMES:
        raise InputError(f"names must be {' or '.join(map(repr, NAMES))}, not {names!r}.")
    return NAMES[names]


def checked_level(level: int) -> int:
    if level not in (2, 3):
        raise InputError(f"level must be 2 (at observations) or 3 (hourly), not {level!r}.")
    return level


def make_track(
    drifter: Drifter, result: FitResult | HourlyFit, level: int, windows: Iterable[Window] = ()
) -> Track:
    hourly = checked_level(level) == 3
    dataset = result.hourly if hourly or isinstance(result, HourlyFit) else result.observed
    time = dataset.time.values
    latitude, longitude = drifter.position_at(time)
    columns = {"time": time, "latitude": latitude.round(5), "longitude": longitude.round(5)}
    for name in PUBLISHED:
        values = dataset.variables[name].values
        if name.startswith("err"):
            # Rounded up, so that an error is never understated, nor written as zero.
            values = np.ceil(values * 1000) / 1000
        columns[name] = values if name.startswith("flg") else values.round(3) + 0.0
    if level == 2:
        columns |= {name: dataset[name].values for name in LEVEL2_ONLY}
        columns["outlier"] = columns["outlier"].astype(np.int8)
    columns["doubt"] = dataset.doubt.values
    excluded = "; ".join(
        f"{format_time(window.start, 's')} to {format_time(window.end, 's')} ({window.reason})"
        for window in windows
    )
    return Track(
        drifter.id, columns, result.parameters, result.resolution, excluded,
        drifter.drogue_lost, drifter.drogue_known, drifter.simulated,
        (*describe_skipped(drifter.skipped), *drifter.cautions, *result.notes),
    )  # fmt: skip
