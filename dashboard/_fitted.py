"""The work behind every change of drifter or slider. It runs on a worker thread."""

from collections.abc import Callable
from dataclasses import dataclass

import sstcore
from sstcore import Drifter, FitResult, Fleet, InputError, Parameters, Review, Window
from sstcore.qc._checked_fit import fit_without


@dataclass(frozen=True, eq=False)
class Fitted:
    """A drifter with its fit, or with the reason that it has none."""

    drifter: Drifter
    result: FitResult | None = None
    problem: str = ""
    windows: tuple[Window, ...] = ()
    # The fit with nothing left out, if something is.
    before: FitResult | None = None


def load_drifter(fleet: Fleet, id: str) -> Drifter:
    if id not in fleet:
        # The fleet is empty, and the page already says why.
        raise InputError("")
    return fleet[id]


def fit_drifter(
    load: Callable[[], Drifter], review: Review, parameters: Parameters, resolution: float | None
) -> Fitted:
    drifter = load()
    if not len(drifter.time):
        raise InputError(f"Drifter {drifter.id} has no valid temperature.")
    windows, before = tuple(review.windows_for(drifter)), None
    try:
        if windows:
            before = sstcore.fit(drifter.time, drifter.sst, parameters, resolution)
        return Fitted(
            drifter, fit_without(drifter, windows, parameters, resolution), "", windows, before
        )
    except InputError as error:
        return Fitted(drifter, None, f"This drifter cannot be fitted. {error}", windows, before)
