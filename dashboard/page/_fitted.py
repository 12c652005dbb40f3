"""The work behind every change of drifter or slider. It runs on a worker thread."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from weakref import WeakValueDictionary

from sstcore import Drifter, FitResult, Fleet, InputError, Mark, Parameters, Window
from sstcore.qc import fit_without
from sstcore.qc.decisions import Outline, review_of


@dataclass(frozen=True, eq=False)
class Fitted:
    """A drifter with its fit, or with the reason that it has none."""

    drifter: Drifter
    result: FitResult | None = None
    problem: str = ""
    windows: tuple[Window, ...] = ()
    # The fit with nothing left out, if something is.
    before: FitResult | None = None
    # The other method's fit, if it was asked for.
    second: FitResult | None = None

    @cached_property
    def outline(self) -> Outline:
        return Outline.of(self.drifter)


_ON_SHOW: WeakValueDictionary[tuple[object, ...], Fitted] = WeakValueDictionary()
_HELD: WeakValueDictionary[tuple[object, ...], FitResult] = WeakValueDictionary()


def shared_fit(
    fleet: Fleet,
    id: str,
    marks: tuple[Mark, ...],
    parameters: Parameters,
    resolution: float | None,
    second_opinion: bool,
    load: Callable[[Fleet, str], Drifter] | None = None,
) -> Fitted:
    """Fit a drifter, or reuse a fit that any visitor still holds, as in a classroom.

    `load` reads the drifter, if the caller may already have it.
    """
    settings = (marks, parameters, resolution, second_opinion)
    key = (fleet, id, *settings)
    fitted = _ON_SHOW.get(key)
    if fitted is None:
        fitted = fit_drifter(partial(load or load_drifter, fleet, id), *settings, None)
        _ON_SHOW[key] = fitted
    return fitted


def load_drifter(fleet: Fleet, id: str) -> Drifter:
    if id not in fleet:
        # The fleet is empty, and the page already says why.
        raise InputError("")
    return fleet[id]


def fit_drifter(
    load: Callable[[], Drifter],
    marks: tuple[Mark, ...],
    parameters: Parameters,
    resolution: float | None,
    second_opinion: bool,
    last: Fitted | None,
) -> Fitted:
    """Fit a drifter without the readings that its marks leave out.

    If only the settings differ from the `last`, the fit before QC is left for `with_before`.
    """
    drifter = load()
    if not len(drifter.time):
        raise InputError(f"Drifter {drifter.id} has no valid temperature.")
    windows = tuple(review_of(marks, Outline.of(drifter)).windows_for(drifter)) if marks else ()
    before = None
    second = None
    try:
        if windows and not (last and (last.drifter, last.windows) == (drifter, windows)):
            before = _result(drifter, (), parameters, resolution)
        result = _result(drifter, windows, parameters, resolution)
        if second_opinion:
            second = _result(drifter, windows, parameters.second_opinion(), result.resolution)
        return Fitted(drifter, result, "", windows, before, second)
    except InputError as error:
        return Fitted(drifter, None, f"This drifter cannot be fitted. {error}", windows, before)


def with_before(fitted: Fitted, parameters: Parameters, resolution: float | None) -> Fitted:
    """Add the fit with nothing left out."""
    return replace(fitted, before=_result(fitted.drifter, (), parameters, resolution))


def _result(
    drifter: Drifter, windows: tuple[Window, ...], parameters: Parameters, resolution: float | None
) -> FitResult:
    """Fit without the windows, unless anyone still holds that fit, on show or pinned."""
    key = (drifter, windows, parameters, resolution)
    result = _HELD.get(key)
    if result is None:
        result = _HELD[key] = replace(fit_without(*key), drifter=drifter)
    return result
