"""`suggest`, over one module for each kind of sensor failure."""

from sstcore.qc.detectors._suggest import suggest

__all__ = ["suggest"]
