"""The diurnal anomaly by local day and hour."""

import numpy as np
import pandas as pd

from sstcore.basics import HOUR, Drifter, Floats, Times
from sstcore.diagnostics._soundness import count_unsound
from sstcore.fitting import FitResult, local_hours as hours_on_own_clock, warming_by_day


def solar_hour(time: Times, longitude: Floats) -> Floats:
    """Local mean solar time in hours, 0 to 24."""
    hours: Floats = ((time - time.astype("datetime64[D]")) / HOUR + longitude / 15) % 24
    return hours


def local_hours(drifter: Drifter, result: FitResult) -> tuple[pd.DataFrame, str]:
    """The `local` time, `anomaly` and its `flag` of each sound hour, and which clock that is."""
    hours = hours_on_own_clock(drifter, result.hourly)
    return hours.table.drop(columns="row"), hours.clock


def daily_cycle(drifter: Drifter, result: FitResult) -> pd.DataFrame:
    """The diurnal anomaly's `mean` and quartiles (`low`, `high`) by hour of local solar time.

    For a drifter with no position the hours are UTC. The index's name says which. Only `sound`
    estimates count, and `attrs["left_out"]` says how many others there were.
    """
    hours, clock = local_hours(drifter, result)
    groups = hours.anomaly.groupby(hours.local.dt.round("h").dt.hour.astype(float))
    table = pd.DataFrame(
        {"mean": groups.mean(), "low": groups.quantile(0.25), "high": groups.quantile(0.75)}
    )
    table.attrs["left_out"] = count_unsound(result.hourly)
    return table.reindex(np.arange(24.0)).rename_axis(f"{clock} hour")


def daily_warming(drifter: Drifter, result: FitResult) -> pd.DataFrame:
    """A row for each local solar day that has 20 `sound` hours; with no position, each UTC day.

    `amplitude` is the diurnal anomaly's greatest hourly value less its least, in °C. `peak_hour` is
    the time of day of the greatest, `peak_flag` its diurnal flag, and `hours` how many there were.
    """
    return warming_by_day(hours_on_own_clock(drifter, result.hourly))
