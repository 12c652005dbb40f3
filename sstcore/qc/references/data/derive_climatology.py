"""Derive climatology.nc. README.md says where the input comes from."""

import sys
from pathlib import Path

import numpy as np
import xarray as xr


def derive_climatology(atlas: str, target: Path) -> None:
    """Write the atlas's monthly surface temperature, packed to hundredths of a °C."""
    with xr.open_dataset(atlas, decode_times=False) as source:
        surface = source.TEMP.isel(ZAXLEVIT19=0)
        sst = xr.DataArray(
            surface.values,
            {
                "month": np.arange(1, 13),
                "lat": surface.YAX_SUBSET.values,
                "lon": surface.XAX_SUBSET.values,
            },
            name="sst",
            attrs={"units": "degC", "source": "NOAA World Ocean Atlas, monthly, surface level"},
        )
    packing = {"dtype": "i2", "scale_factor": 0.01, "_FillValue": 32767, "zlib": True}
    sst.to_netcdf(target, encoding={"sst": packing})


if __name__ == "__main__":
    derive_climatology(sys.argv[1], Path(__file__).with_name("climatology.nc"))
