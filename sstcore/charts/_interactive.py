"""The work behind `FitResult.to_holoviews`."""

from typing import TYPE_CHECKING

from sstcore.basics import Drifter, InputError
from sstcore.charts._fit import fit_subject
from sstcore.charts._loading import enable_notebook_display, using_holoviews
from sstcore.fit_plots import make_scene
from sstcore.fitting import FitResult

if TYPE_CHECKING:
    import holoviews as hv

_PLOTS = ("sst", "anomaly", "errors", "all")


def fit_to_holoviews(
    drifter: Drifter, result: FitResult, plot: str, band: float, label: str, colour: str | None
) -> "hv.Overlay | hv.Layout":
    """Check the options of `FitResult.to_holoviews`, which describes them, and draw the fit."""
    if plot not in _PLOTS:
        raise InputError(f"There is no plot called {plot!r}. Choose from {', '.join(_PLOTS)}.")
    if not band >= 0:
        raise InputError(f"The band is a number of standard errors, 0 or more, not {band!r}.")
    scene = make_scene(drifter, result, band=band)
    with using_holoviews():
        from sstcore.charts._holoviews_fit import FitPlots

        enable_notebook_display()
        plots = FitPlots(scene, label, colour)
        title = fit_subject(result)
        return plots.layout(title) if plot == "all" else plots.plot(plot, title)
