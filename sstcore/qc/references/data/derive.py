"""Derive climatology.nc and land.npz. README.md says where the two inputs come from."""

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


def derive_land(source: str, target: Path) -> None:
    """Store each ring as steps in hundredths of a degree, with no jump at the date line."""
    topology = json.loads(Path(source).read_text())
    scale, shift = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    rings = []
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        for numbers in polygon:
            ring = np.concatenate([arcs[at] if at >= 0 else arcs[~at][::-1] for at in numbers])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if ring[:, 1].max() < -89:
                continue
            if abs(ring[-1, 0] - ring[0, 0]) > 180:
                # Antarctica goes round the globe, and is closed by way of the pole.
                ring = np.vstack([ring, [ring[-1, 0], -90], [ring[0, 0], -90], ring[0]])
            rings.append(np.rint(ring * 100).astype(np.int32))
    steps = np.diff(np.concatenate(rings), axis=0, prepend=0)
    np.savez_compressed(target, steps=steps.T, sizes=[len(ring) for ring in rings])


if __name__ == "__main__":
    derive_climatology(sys.argv[1], Path(__file__).with_name("climatology.nc"))
    derive_land(sys.argv[2], Path(__file__).with_name("land.npz"))
