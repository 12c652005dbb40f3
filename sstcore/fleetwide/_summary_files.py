"""A fleet's maps as NetCDF, or its table of drifters as CSV."""

from pathlib import Path

from sstcore.fleetwide._summary import FleetSummary
from sstcore.io._atomic import replacing
from sstcore.io._netcdf_access import LOCK
from sstcore.io._write_csv import as_spreadsheet_text


def write_summary(summary: FleetSummary, path: Path) -> None:
    with replacing(path) as draft:
        if path.suffix.lower() == ".nc":
            maps = summary.maps()
            with LOCK:
                maps.to_netcdf(
                    draft, engine="netcdf4", encoding={name: {"zlib": True} for name in maps}
                )
        else:
            table = summary.drifters()
            table.assign(drifter=table.drifter.map(as_spreadsheet_text)).to_csv(
                draft, index=False, float_format="%.6g"
            )
