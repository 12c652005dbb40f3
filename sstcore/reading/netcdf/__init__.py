"""Trajectories and time series in NetCDF."""

from sstcore.reading.netcdf._trajectories import read_netcdf

__all__ = ["read_netcdf"]
