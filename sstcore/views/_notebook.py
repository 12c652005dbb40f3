"""The work behind `FitResult.to_holoviews`: a view of a whole record, as HoloViews elements."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sstcore.basics import Drifter, InputError
from sstcore.fitting import FitResult
from sstcore.fitting.estimates import arrays_of, worded
from sstcore.pictures import Panel, Quantity, Series
from sstcore.renderers import as_elements
from sstcore.views._curves import whole_range
from sstcore.views._fits import MAIN, Fits
from sstcore.views._picture import picture_of
from sstcore.views._series import ERROR_CURVES, SERIES
from sstcore.views._view import View

if TYPE_CHECKING:
    import holoviews as hv

# By the name of each plot: its panel, the label of its y axis, and its size in pixels.
_PLOTS = {
    "sst": ("temperature", "SST (°C)", (860, 400)),
    "anomaly": ("diurnal", "Diurnal anomaly (°C)", (860, 260)),
    "errors": ("errors", "Error (°C)", (860, 260)),
}
# Programs find elements by their labels, and columns by these names. Only these series are drawn.
_LABELS = {"observations": "observations", "anomalies": "observations", "outliers": "outliers"}
_QUANTITIES = {
    "temperature": Quantity("observation", "Observed SST", "°C"),
    "diurnal": Quantity("anomaly", "Observation − non-diurnal", "°C"),
    "sst": Quantity("sst", "Total SST", "°C"),
    "sst1": Quantity("sst1", "Non-diurnal SST", "°C"),
    "sst2": Quantity("sst2", "Diurnal anomaly", "°C"),
    **{key: Quantity(key, SERIES[key].label, "°C") for key in ERROR_CURVES},
}
_DRAWN = {*_LABELS, *_QUANTITIES, "doubtful"}
# In one colour, these are dashed to tell them from the total.
_DASHED = ("sst1", "err_sst1", "sigma1")


def fit_to_holoviews(
    drifter: Drifter, result: FitResult, plot: str, band: float, label: str, colour: str | None
) -> "hv.Overlay | hv.Layout":
    """Check the options of `FitResult.to_holoviews`, which describes them, and draw the fit."""
    if plot not in (*_PLOTS, "all"):
        raise InputError(f"There is no plot called {plot!r}. Choose from {', '.join(_PLOTS)}, all.")
    view = View(drifter, result.parameters, *whole_range(result.observed.time.values), band=band)
    picture = picture_of(view, Fits({MAIN: result}))
    overlays: list[hv.Overlay] = []
    for name, y_label, size in _PLOTS.values() if plot == "all" else [_PLOTS[plot]]:
        panel = picture.panels[name]
        series = [_named(series, name, result) for series in panel.series if series.key in _DRAWN]
        marks = [_told_apart(one, label, colour) for one in series if one.label and np.size(one.x)]
        axis = replace(panel.y, label=worded(y_label, result.parameters))
        whole = Panel("", panel.x, axis, marks)
        overlays.append(as_elements(whole, "" if overlays else picture.title, size))
    first, *others = overlays
    return sum(others, start=first).cols(1) if others else first


def _named(series: Series, panel: str, result: FitResult) -> Series:
    """Give a series the label and the columns by which programs know its element."""
    key = series.key
    if key == "doubtful":
        return replace(series, label="" if panel == "errors" else key)
    if key in _LABELS:
        observed = arrays_of(result.observed)
        chosen = observed["outlier"] == (key == "outliers")
        rows = slice(None) if key == "outliers" else chosen
        return replace(
            series,
            x=np.asarray(series.x)[rows],
            y=np.asarray(series.y)[rows],
            label=_LABELS[key],
            quantity=_QUANTITIES[panel],
            details={Quantity("weight", "Robust weight"): observed["weight"][chosen]},
        )
    details = {}
    if key not in ERROR_CURVES:
        error = Quantity(f"err_{key}", "Standard error", "°C")
        quantities = (error, Quantity(f"flg_{key}", "Flag"), Quantity("doubt", "Doubt"))
        details = {quantity: result.hourly[quantity.name].values for quantity in quantities}
    label = worded(SERIES[key].label, result.parameters)
    quantity = Quantity(key, worded(_QUANTITIES[key].label, result.parameters), "°C")
    return replace(series, label=label, quantity=quantity, details=details)


def _told_apart(series: Series, label: str, colour: str | None) -> Series:
    """Label and colour a series so that it can be told from another fit's."""
    if label:
        series = replace(series, label=f"{label}: {series.label}")
    if not colour or series.shape == "strip":
        return series
    is_dashed = series.shape == "line" and series.key in _DASHED
    return replace(series, colour=colour, shape="dash" if is_dashed else series.shape)
