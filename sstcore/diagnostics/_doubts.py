"""Plain warnings about a fit."""

import numpy as np

from sstcore.fitting import FitResult, checker_of
from sstcore.fitting.estimates import OUTSIDE, arrays_of

# °C
_GLARING = 5


def doubts(result: FitResult) -> list[str]:
    """A sentence on each reason not to take the fit at face value, its own notes first."""
    observed, hourly = arrays_of(result.observed), arrays_of(result.hourly)
    found = list(result.notes)
    estimated = hourly["flg_sst"] > 0
    if not estimated.any():
        return found
    lowess = result.parameters.method == "lowess"
    if (share := observed["outlier"].mean()) > 0.1:
        found.append(
            f"{share:.0%} of the observations are outliers; the paper's settings reject 1 to 4%. "
            f"Raise D{', try the local rule,' if lowess else ''} or look for a sensor failure on "
            "Review."
        )
    used = hourly["bandwidth"][estimated]
    if (share := np.mean(used > result.parameters.bandwidth + 1e-6)) > 0.5:
        found.append(
            f"The window had to be widened at {share:.0%} of the hours, typically to "
            f"{np.median(used):.2f} days, so a smaller bandwidth changes little."
        )
    if (share := np.mean(observed["flg_sst"] == 0)) > 0.1 and not result.alternatives:
        found.append(
            f"{share:.0%} of the observations have no estimate. Fewer harmonics need less data."
        )
    if (worst := _furthest_outside(result)) > _GLARING:
        found.append(
            f"Some doubtful estimates lie up to {worst:.0f} °C outside the readings around them. "
            f"{'Try the adaptive method, or look' if lowess else 'Look'} for a sensor failure on "
            "Review."
        )
    if (share := np.mean(hourly["flg_sst"][estimated] == 1)) > 0.1:
        found.append(
            f"{share:.0%} of the estimates have no error, as their windows are flat or hold too "
            "little data."
        )
    if lowess and (dof := np.median(hourly["dof"][estimated])) < 2:
        found.append(
            f"A typical window leaves {max(dof, 0):.1f} degrees of freedom, so the curve nearly "
            "passes through the data and its errors are unreliable."
        )
    return found


def _furthest_outside(result: FitResult) -> float:
    hourly = arrays_of(result.hourly)
    rows = np.flatnonzero(hourly["doubt"] & OUTSIDE)
    if not len(rows):
        return 0.0
    sst, seen = hourly["sst"][rows], checker_of(result)
    evidence = seen.evidence(hourly["time"][rows])
    return float(np.maximum(evidence.low - sst, sst - evidence.high).max())
