"""Fit a drifter without its failure windows."""

from collections.abc import Sequence

from sstcore.basics import Drifter, InputError, Window, covered
from sstcore.fitting import FitResult, fit, withhold
from sstcore.fitting.estimates import Parameters


def fit_without(
    drifter: Drifter,
    windows: Sequence[Window],
    parameters: Parameters | None,
    resolution: float | None,
    threads: int | None = None,
) -> FitResult:
    """Fit the readings outside some windows, and withhold the estimates within them."""
    kept = ~covered(drifter.time, windows)
    if len(kept) and not kept.any():
        raise InputError("The whole record is marked as bad.")
    result = fit(drifter.time[kept], drifter.sst[kept], parameters, resolution, threads=threads)
    return withhold(result, windows)
