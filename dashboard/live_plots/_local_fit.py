"""One local fit as layers of a sketch."""

import numpy as np

from dashboard.live_plots._layered_plot import Layer, weighted_size
from sstcore.diagnostics import Explanation
from sstcore.fit_plots import palette


def local_fit_layers(found: Explanation, centre: float = 0, per_day: float = 24) -> list[Layer]:
    """The window's observations and curves, on an axis with `per_day` units to the day."""
    window, estimate = found.window, found.estimate
    x, sst, kept = (
        centre + window.offset.to_numpy() * per_day,
        window.sst.to_numpy(),
        window.robust.to_numpy() > 0,
    )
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
        offset = np.linspace(-1, 1, 193) * found.reach
        curve, along = found.curve(offset), centre + offset * per_day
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
