"""Formats that one provider has to itself, a module each."""

from sstcore.reading.providers._elipot_matlab import read_mat
from sstcore.reading.providers._gdp_directory import is_directory, read_directory

__all__ = ["is_directory", "read_directory", "read_mat"]
