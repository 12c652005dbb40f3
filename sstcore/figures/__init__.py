"""What a plot of a fit shows, whichever library draws it."""

from sstcore.figures._curves import (
    Columns,
    between,
    beyond,
    bulk_limits,
    cell_edges,
    doubtful_spans,
    error_limits,
    fit_curves,
    limits,
    opening_view,
    raw_points,
    whole_view,
)
from sstcore.figures._save import DRAWING, make_figure, save_figure
from sstcore.figures._scene import ERROR_ENTRIES, ERROR_LINES, Entries, Scene, left_out, make_scene

__all__ = [
    "DRAWING",
    "ERROR_ENTRIES",
    "ERROR_LINES",
    "Columns",
    "Entries",
    "Scene",
    "between",
    "beyond",
    "bulk_limits",
    "cell_edges",
    "doubtful_spans",
    "error_limits",
    "fit_curves",
    "left_out",
    "limits",
    "make_figure",
    "make_scene",
    "opening_view",
    "raw_points",
    "save_figure",
    "whole_view",
]
