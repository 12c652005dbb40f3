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
from sstcore.figures._daylight import night_spans
from sstcore.figures._save import DRAWING, make_figure, picture_format, save_figure, write_figure
from sstcore.figures._scene import (
    COMPANION,
    ERROR_ENTRIES,
    ERROR_LINES,
    Entries,
    Scene,
    left_out,
    line_shape,
    make_scene,
)

__all__ = [
    "COMPANION",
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
    "line_shape",
    "make_figure",
    "make_scene",
    "night_spans",
    "opening_view",
    "picture_format",
    "raw_points",
    "save_figure",
    "whole_view",
    "write_figure",
]
