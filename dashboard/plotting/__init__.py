"""Bokeh parts that several tabs draw with."""

from dashboard.plotting._chart_figure import preload_holoviews
from dashboard.plotting._field import colour_bar, image_data
from dashboard.plotting._figures import (
    LEFT_BORDER,
    TIME_TOOLTIP,
    add_hover,
    drop_tooltips_on_resize,
    filling,
    stacked,
    time_figure,
    time_label,
)
from dashboard.plotting._gallery import FORMATS, Gallery
from dashboard.plotting._layered_plot import Layer, LayeredPlot, Picture, weighted_size
from dashboard.plotting._layers import (
    NOTHING,
    Dots,
    Doubtful,
    Line,
    Moment,
    Outliers,
    as_path,
    fill,
    new_source,
)
from dashboard.plotting._legend import Legend, key_markup
from dashboard.plotting._linked_range import LinkedRange
from dashboard.plotting._local_fit import local_fit_layers
from dashboard.plotting._map import Map, TrackFrame

__all__ = [
    "FORMATS",
    "LEFT_BORDER",
    "NOTHING",
    "TIME_TOOLTIP",
    "Dots",
    "Doubtful",
    "Gallery",
    "Layer",
    "LayeredPlot",
    "Legend",
    "Line",
    "LinkedRange",
    "Map",
    "Moment",
    "Outliers",
    "Picture",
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
