"""What the time plots of a fit show, on the page and in print. Statistics are in `charts`."""

from sstcore.fit_plots._curves import (
    Columns,
    between,
    beyond,
    bulk_limits,
    cell_edges,
    doubtful_spans,
    error_limits,
    fit_curves,
    limits,
    milliseconds,
    opening_view,
    raw_points,
    whole_view,
)
from sstcore.fit_plots._daylight import night_spans
from sstcore.fit_plots._save import (
    DRAWING,
    chosen_view,
    make_figure,
    picture_format,
    save_figure,
    write_figure,
)
from sstcore.fit_plots._scene import (
    COMPANION,
    ERROR_ENTRIES,
    ERROR_LINES,
    Entries,
    Scene,
    left_out,
    line_shape,
    make_scene,
)
from sstcore.fitting import FigureOptions

__all__ = [
    "COMPANION",
    "DRAWING",
    "ERROR_ENTRIES",
    "ERROR_LINES",
    "Columns",
    "Entries",
    "FigureOptions",
    "Scene",
    "between",
    "beyond",
    "bulk_limits",
    "cell_edges",
    "chosen_view",
    "doubtful_spans",
    "error_limits",
    "fit_curves",
    "left_out",
    "limits",
    "line_shape",
    "make_figure",
    "make_scene",
    "milliseconds",
    "night_spans",
    "opening_view",
    "picture_format",
    "raw_points",
    "save_figure",
    "whole_view",
    "write_figure",
]
