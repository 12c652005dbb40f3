"""Fit a drifter without its failure windows."""

from collections.abc import Sequence

from sstcore._drifter import Drifter
from sstcore._errors import InputError
from sstcore.fitting._fit import FitResult, fit
from sstcore.fitting._parameters import Parameters
from sstcore.qc._window import Window, covered


def fit_without(
    drifter: Drifter,
    windows: Sequence[Window],
    parameters: Parameters | None,
    resolution: float | None,
    threads: int | None = None,
) -> FitResult:
    kept = ~covered(drifter.time, windows)
    if len(kept) and not kept.any():
        raise InputError("The whole record is marked as bad.")
    return fit(drifter.time[kept], drifter.sst[kept], parameters, resolution, threads=threads)
