"""Derive climatology.nc and coastline.npz. README.md says where the two inputs come from."""

import json
import sys
from pathlib import Path

import numpy as np
import xarray as xr


def derive_climatology(atlas: str, target: Path) -> None:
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


def derive_coastline(land: str, target: Path) -> None:
    """Store TopoJSON arcs as steps in hundredths of a degree, with the index where each starts."""
    topology = json.loads(Path(land).read_text())
    scale, shift = (topology["transform"][key] for key in ("scale", "translate"))
    lines = []
    for arc in topology["arcs"]:
        points = np.rint((np.cumsum(arc, axis=0) * scale + shift) * 100).astype(np.int32)
        # Polygons are closed along the date line and the pole, where there is no coast.
        seam = (np.abs(points[:, 0]) >= 17_999) | (points[:, 1] < -8_600)
        breaks = (seam[1:] & seam[:-1]) | (np.abs(np.diff(points[:, 0])) > 18_000)
        lines += [line for line in np.split(points, np.flatnonzero(breaks) + 1) if len(line) > 1]
    steps = np.diff(np.concatenate(lines), axis=0, prepend=0)
    np.savez_compressed(target, steps=steps.T, starts=np.cumsum([len(line) for line in lines[:-1]]))


if __name__ == "__main__":
    derive_climatology(sys.argv[1], Path(__file__).with_name("climatology.nc"))
    derive_coastline(sys.argv[2], Path(__file__).with_name("coastline.npz"))
