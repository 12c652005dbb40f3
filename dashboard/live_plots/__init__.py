"""Bokeh plots that are built once and updated in place, and that several tabs share."""

from dashboard.live_plots._chart_figure import Picked, preload_holoviews
from dashboard.live_plots._field import colour_bar, image_data
from dashboard.live_plots._figures import (
    LEFT_BORDER,
    TIME_TOOLTIP,
    add_hover,
    drop_tooltips_on_resize,
    filling,
    stacked,
    time_figure,
    time_label,
)
from dashboard.live_plots._gallery import FORMATS, ChartGrid, Gallery
from dashboard.live_plots._layered_plot import Layer, LayeredPlot, Picture, weighted_size
from dashboard.live_plots._layers import Dots, Doubtful, Line, Outliers, TimeRule
from dashboard.live_plots._legend import Legend, key_markup
from dashboard.live_plots._linked_range import LinkedRange
from dashboard.live_plots._local_fit import local_fit_layers
from dashboard.live_plots._map import Map, TrackFrame
from dashboard.live_plots._sources import NOTHING, as_path, fill, new_source

__all__ = [
    "FORMATS",
    "LEFT_BORDER",
    "NOTHING",
    "TIME_TOOLTIP",
    "ChartGrid",
    "Dots",
    "Doubtful",
    "Gallery",
    "Layer",
    "LayeredPlot",
    "Legend",
    "Line",
    "LinkedRange",
    "Map",
    "Outliers",
    "Picked",
    "Picture",
    "TimeRule",
    "TrackFrame",
    "add_hover",
    "as_path",
    "colour_bar",
    "drop_tooltips_on_resize",
    "fill",
    "filling",
    "image_data",
    "key_markup",
    "local_fit_layers",
    "new_source",
    "preload_holoviews",
    "stacked",
    "time_figure",
    "time_label",
    "weighted_size",
]
