"""Files as such: finding them, opening NetCDF safely, and writing whole or not at all."""

from sstcore.files._atomic import check_target, is_abandoned, replacing
from sstcore.files._netcdf import (
    LOCK,
    attribute,
    check_complete,
    keeping_open,
    netcdf_target,
    numbers,
    open_netcdf,
    texts,
)
from sstcore.files._paths import PathName, files_at
from sstcore.files._spreadsheets import as_spreadsheet_text, iso_times

__all__ = [
    "LOCK",
    "PathName",
    "as_spreadsheet_text",
    "attribute",
    "check_complete",
    "check_target",
    "files_at",
    "is_abandoned",
    "iso_times",
    "keeping_open",
    "netcdf_target",
    "numbers",
    "open_netcdf",
    "replacing",
    "texts",
]
