"""The diurnal anomaly by local day and hour."""

import numpy as np
import pandas as pd

from sstcore.basics import HOUR, Drifter, Floats, Times
from sstcore.diagnostics._soundness import count_unsound, sound
from sstcore.fitting import FitResult

_FEWEST_HOURS = 20


def solar_hour(time: Times, longitude: Floats) -> Floats:
    """Local mean solar time in hours, 0 to 24."""
    hours: Floats = ((time - time.astype("datetime64[D]")) / HOUR + longitude / 15) % 24
    return hours


def local_hours(drifter: Drifter, result: FitResult) -> tuple[pd.DataFrame, str]:
    """The `local` time, `anomaly` and its `flag` of each sound hour, and which clock that is."""
    hourly = result.hourly
    east, rows = drifter.position_at(hourly.time.values)[1], sound(hourly)
    if placed := not np.isnan(east).all():
        rows &= ~np.isnan(east)
    # Unwrapped, the date does not jump where the drifter crosses 180°.
    ahead = np.unwrap(east[rows], period=360) * np.timedelta64(240_000, "ms") if placed else 0
    columns = {
        "local": hourly.time.values[rows] + ahead,
        "anomaly": hourly.sst2.values[rows],
        "flag": hourly.flg_sst2.values[rows],
    }
    return pd.DataFrame(columns), "local solar" if placed else "UTC"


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
    hours, clock = local_hours(drifter, result)
    days = hours.anomaly.groupby(hours.local.dt.floor("D"))
    peaks = hours.loc[days.idxmax()]
    columns = {
        "amplitude": days.max() - days.min(),
        "peak_hour": ((peaks.local - peaks.local.dt.floor("D")) / HOUR).to_numpy(),
        "peak_flag": peaks.flag.to_numpy(),
        "hours": days.count(),
    }
    table = pd.DataFrame(columns).rename_axis(f"{clock} day")
    return table[table.hours >= _FEWEST_HOURS]
