"""One local fit as layers of a sketch."""

import numpy as np

from dashboard.live_plots._layered_plot import Layer, weighted_size
from sstcore.diagnostics import Explanation
from sstcore.fit_plots import palette


def local_fit_layers(
    explanation: Explanation, centre: float = 0, per_day: float = 24
) -> list[Layer]:
    """Make layers of a window's readings and curves, on an axis of `per_day` units a day."""
    window = explanation.window
    estimate = explanation.estimate
    x = centre + window.offset.to_numpy() * per_day
    sst = window.sst.to_numpy()
    kept = window.robust.to_numpy() > 0
    adaptive = estimate.method == "adaptive"
    layers = [
        Layer(
            f"observation, sized by {'influence' if adaptive else 'weight'}",
            "dot",
            palette.OBSERVATION,
            x,
            sst,
            weighted_size(window["kernel" if adaptive else "weight"].to_numpy()),
        ),
        Layer("no weight", "ring", palette.OUTLIER, x[~kept], sst[~kept]),
    ]
    if estimate.flg_sst > 0:
        offset = np.linspace(-1, 1, 193) * explanation.reach
        curve = explanation.curve(offset)
        along = centre + offset * per_day
        layers += [
            Layer(
                "non-diurnal" if adaptive else "polynomial",
                "line",
                palette.NON_DIURNAL,
                along,
                curve["sst1"],
            ),
            Layer(
                "total" if adaptive else "with harmonics",
                "line",
                palette.TOTAL,
                along,
                curve["sst"] if estimate.harmonics else along * np.nan,
            ),
            Layer("the estimate", "dot", palette.SIGMA, [centre], [estimate.sst.item()], 14),
        ]
    return [layer for layer in layers if not np.isnan(layer.y).all()]
