"""The product, as NetCDF or CSV."""

from sstcore.writing._product import NAMES, Track, checked_level, checked_names, make_track
from sstcore.writing._write import write, write_tracks, writer_for

__all__ = [
    "NAMES",
    "Track",
    "checked_level",
    "checked_names",
    "make_track",
    "write",
    "write_tracks",
    "writer_for",
]
