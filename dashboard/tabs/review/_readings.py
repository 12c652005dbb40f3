"""What is plotted under a drifter's temperature, where it has any of it."""

from typing import NamedTuple

import numpy as np

from sstcore import Drifter
from sstcore.basics import Floats, speeds
from sstcore.fit_plots import Columns
from sstcore.qc.detectors import Differences

# The name of each plot, with its label and the least range that it shows.
PANELS = {
    "anomaly": ("Anomaly", 1.0),
    "analysis": ("Minus analysis", 1.0),
    "speed": ("Speed", 0.2),
    "battery": ("Battery", 0.5),
    "submergence": ("Submerged", 1.0),
    "air_pressure": ("Pressure", 2.0),
    "air_temperature": ("Air", 1.0),
}


class Readings(NamedTuple):
    """One plot's points, as `time` and `y` columns, with the units of `y`."""

    units: str
    points: Columns


def other_readings(
    drifter: Drifter, usual: Floats, daily: Differences | None
) -> dict[str, Readings]:
    """Collect the series that have any values, by the name of their plot."""
    series = {
        "anomaly": ("°C", drifter.time, drifter.sst - usual),
        "speed": ("m/s", *speeds(drifter.time, drifter.latitude, drifter.longitude)),
    }
    if (sensors := drifter.sensors) is not None:
        for name, sensor in sensors.data_vars.items():
            series[str(name)] = (sensor.attrs.get("units", ""), sensors.time.values, sensor.values)
    readings = {}
    for name, (units, time, values) in series.items():
        known = np.isfinite(values)
        if known.any():
            readings[name] = Readings(units, {"time": time[known], "y": values[known]})
    if daily and len(daily.time):
        points = {"time": daily.time, "y": daily.difference, "error": daily.error}
        readings["analysis"] = Readings("°C", points)
    return readings
