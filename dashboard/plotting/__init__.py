"""Bokeh parts that several tabs draw with."""

from dashboard.plotting._chart_figure import preload_holoviews
from dashboard.plotting._field import colour_bar, image_data
from dashboard.plotting._figures import TIME_TOOLTIP, add_hover, stacked, time_figure, time_label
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
from dashboard.plotting._legend import legend_markup, new_legend
from dashboard.plotting._linked_range import LinkedRange
from dashboard.plotting._local_fit import local_fit_layers
from dashboard.plotting._map import Map, TrackFrame

__all__ = [
    "FORMATS",
    "NOTHING",
    "TIME_TOOLTIP",
    "Dots",
    "Doubtful",
    "Gallery",
    "Layer",
    "LayeredPlot",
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
    "fill",
    "image_data",
    "legend_markup",
    "local_fit_layers",
    "new_legend",
    "new_source",
    "preload_holoviews",
    "stacked",
    "time_figure",
    "time_label",
    "weighted_size",
]
