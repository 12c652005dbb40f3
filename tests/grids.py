"""Simulated daily grids in the documented layouts of ESA SST CCI, OSTIA and NOAA OISST."""

import numpy as np
import xarray as xr

from tests.series import DAY, HOUR

FIRST_DAY = np.datetime64("2021-06-01", "s")


def field(day, north, east):
    """Smooth across both longitude seams, and different each day."""
    return 20 + 0.1 * day + 0.3 * north + 2 * np.sin(np.radians(east))


def write_grids(folder, layout, days=8, ice_north_of=90, land_south_of=-90):
    north, east = (
        np.arange(-9.875, 10, 0.25),
        np.arange(0.125, 360, 0.25) - 180 * (layout != "oisst"),
    )
    ice, land = (
        np.tile(rows[:, None], len(east)) for rows in (north > ice_north_of, north < land_south_of)
    )
    folder.mkdir(exist_ok=True)
    for day in range(days):
        sst = np.where(land, np.nan, field(day, north[:, None], east))
        if layout == "oisst":
            dimensions, epoch = ("time", "zlev", "lat", "lon"), "days since 1978-01-01 12:00:00"
            variables = {
                "sst": (sst, "Celsius", 0),
                "err": (sst * 0 + 0.2, "Celsius", 0),
                "ice": (np.where(ice, 0.6, np.nan), "%", 0),
            }
        else:
            dimensions, epoch = ("time", "lat", "lon"), "seconds since 1981-01-01 00:00:00"
            error = "analysis_error" if layout == "ostia" else "analysed_sst_uncertainty"
            variables = {
                "analysed_sst": (sst + 273.15, "kelvin", 273.15),
                error: (sst * 0 + 0.2, "kelvin", 0),
                "sea_ice_fraction": (0.6 * ice, "1", 0),
            }
        leading = tuple(range(len(dimensions) - 2))
        dataset = xr.Dataset(
            {
                name: (dimensions, np.expand_dims(values, leading), {"units": units})
                for name, (values, units, _) in variables.items()
            },
            {
                "time": [FIRST_DAY + day * DAY + 12 * HOUR],
                "lat": np.float32(north),
                "lon": np.float32(east),
            },
        )
        packing = {
            name: {
                "dtype": "i2",
                "scale_factor": np.float32(0.01),
                "add_offset": np.float32(offset),
                "_FillValue": -32768,
            }
            for name, (*_, offset) in variables.items()
        }
        dataset.to_netcdf(
            folder / f"{layout}-{day}.nc", encoding=packing | {"time": {"units": epoch}}
        )
    return folder
