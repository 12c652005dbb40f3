"""The product, as NetCDF or CSV."""

from sstcore.writing._product import Track, checked_level, make_track
from sstcore.writing._write import write, write_tracks, writer_for

__all__ = ["Track", "checked_level", "make_track", "write", "write_tracks", "writer_for"]
