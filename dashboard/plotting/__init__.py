"""Bokeh parts that several tabs draw with."""

from dashboard.plotting._figures import TIME_TOOLTIP, add_hover, stacked, time_figure, time_label
from dashboard.plotting._layered_plot import Layer, LayeredPlot, Picture, weighted_size
from dashboard.plotting._layers import (
    NOTHING,
    Dots,
    Doubtful,
    Line,
    Moment,
    Outliers,
    fill,
    new_source,
)
from dashboard.plotting._legend import legend_markup, new_legend
from dashboard.plotting._linked_range import LinkedRange
from dashboard.plotting._local_fit import local_fit_layers
from dashboard.plotting._map import COAST, TrackMap, map_figure

__all__ = [
    "COAST",
    "NOTHING",
    "TIME_TOOLTIP",
    "Dots",
    "Doubtful",
    "Layer",
    "LayeredPlot",
    "Line",
    "LinkedRange",
    "Moment",
    "Outliers",
    "Picture",
    "TrackMap",
    "add_hover",
    "fill",
    "legend_markup",
    "local_fit_layers",
    "map_figure",
    "new_legend",
    "new_source",
    "stacked",
    "time_figure",
    "time_label",
    "weighted_size",
]
