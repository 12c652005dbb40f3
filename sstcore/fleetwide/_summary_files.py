"""A fleet's maps as NetCDF, or its table of drifters as CSV."""

from pathlib import Path

from sstcore.files import LOCK, as_spreadsheet_text, netcdf_target, replacing
from sstcore.fleetwide._summary import FleetSummary


def write_summary(summary: FleetSummary, path: Path) -> None:
    """Write the maps if the name ends in .nc, and otherwise the table of drifters as CSV."""
    with replacing(path) as draft:
        if path.suffix.lower() == ".nc":
            maps = summary.maps()
            compressed = {name: {"zlib": True} for name in maps}
            with LOCK, netcdf_target(draft) as target:
                maps.to_netcdf(target, engine="netcdf4", encoding=compressed)
        else:
            table = summary.drifters()
            table["drifter"] = table.drifter.map(as_spreadsheet_text)
            table.to_csv(draft, index=False, float_format="%.6g")
