"""One local fit, as the layers of a `Picture`."""

import numpy as np

from dashboard.live_plots._layered_plot import Layer, weighted_size
from sstcore.basics import Floats
from sstcore.diagnostics import Explanation
from sstcore.fit_plots import palette

# Points along a fitted curve: one every 15 minutes, in a window that reaches a day either side.
_CURVE_POINTS = 193
# In pixels.
_ESTIMATE_SIZE = 14


def local_fit_layers(
    explanation: Explanation, centre: float = 0, per_day: float = 24
) -> list[Layer]:
    """Make layers of the observations in an estimate's window, and of the curves fitted to them.

    The estimate is at `centre` on the x axis, which has `per_day` units to a day. Layers with
    nothing to draw are left out.
    """
    layers = _observation_layers(explanation, centre, per_day)
    has_estimate = explanation.estimate.flg_sst > 0
    if has_estimate:
        layers += _fitted_layers(explanation, centre, per_day)
    return [layer for layer in layers if not np.isnan(layer.y).all()]


def _observation_layers(explanation: Explanation, centre: float, per_day: float) -> list[Layer]:
    """Size the observations by how much they count, and ring those that were rejected."""
    window = explanation.window
    if explanation.estimate.method == "adaptive":
        label = "observation, sized by influence"
        weight = window["kernel"].to_numpy()
    else:
        label = "observation, sized by weight"
        weight = window["weight"].to_numpy()
    x = centre + window.offset.to_numpy() * per_day
    sst = window.sst.to_numpy()
    kept = window.robust.to_numpy() > 0
    return [
        Layer(label, "dot", palette.OBSERVATION, x, sst, size=weighted_size(weight)),
        Layer("no weight", "ring", palette.OUTLIER, x[~kept], sst[~kept]),
    ]


def _fitted_layers(explanation: Explanation, centre: float, per_day: float) -> list[Layer]:
    """Trace the non-diurnal and total curves across the window, and mark the estimate."""
    estimate = explanation.estimate
    adaptive = estimate.method == "adaptive"
    offset_days: Floats = np.linspace(-1, 1, _CURVE_POINTS) * explanation.reach
    curve = explanation.curve(offset_days)
    x = centre + offset_days * per_day

    label = "non-diurnal" if adaptive else "polynomial"
    layers = [Layer(label, "line", palette.NON_DIURNAL, x, curve["sst1"])]
    if estimate.harmonics:
        label = "total" if adaptive else "with harmonics"
        layers.append(Layer(label, "line", palette.TOTAL, x, curve["sst"]))
    marker = Layer(
        "the estimate",
        "dot",
        palette.SIGMA,
        x=np.array([centre]),
        y=np.array([estimate.sst.item()]),
        size=_ESTIMATE_SIZE,
    )
    return [*layers, marker]
