"""A steady departure from climatology, further than the ocean there goes by itself."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sstcore.basics import Floats
from sstcore.qc.detectors._record import DRIFT, Finding, Record, runs, sureness

# Anomalies in the open ocean seldom pass this. Near a front, half its range is allowed on top.
_OPEN_OCEAN = 2.0
_FEWEST_DAYS = 8
_LONGEST_DAYS = 365


def find(record: Record) -> Iterator[Finding]:
    daily = pd.Series(record.sst - record.usual).groupby(record.hours // 24).median().dropna()
    if len(daily) < _FEWEST_DAYS + 3:
        return
    days, anomaly = daily.index.to_numpy(float), daily.to_numpy()
    rows = np.searchsorted(record.hours, days * 24)
    north, east = record.position
    allowed = (
        _OPEN_OCEAN
        + record.climatology.spread(record.drifter.time[rows], north[rows], east[rows]) / 2
    )
    for first, last in runs(np.abs(anomaly) > allowed):
        peak = first + int(np.abs(anomaly[first : last + 1]).argmax())
        # The ocean comes back gradually; a sensor stays wrong, or snaps back.
        snaps = (
            last + 2 < len(days)
            and abs(anomaly[last + 2]) < abs(anomaly[peak]) / 3
            and last - peak < 3
        )
        if last < len(days) - 1 and not snaps:
            continue
        since = max(0, first - _LONGEST_DAYS)
        start, size = _ramp(days[since : peak + 1], anomaly[since : peak + 1])
        if size * anomaly[peak] > 0 and abs(size) > allowed[peak]:
            span = rows[since + start], rows[last + 1] - 1 if snaps else record.count - 1
            yield Finding(
                *span, DRIFT,
                f"It moves steadily {size:+.1f} °C from the climatology over "
                f"{days[peak] - days[since + start]:.0f} days, "
                f"where ±{allowed[peak]:.1f} °C is natural.",
                0.8 * sureness(abs(size), allowed[peak]),
            )  # fmt: skip


def _ramp(days: Floats, anomaly: Floats) -> tuple[int, float]:
    """Fit a level and then a slope. Return where it starts, and its rise, or 0 if not steady."""
    if len(days) <= _FEWEST_DAYS:
        return 0, 0.0
    shapes = np.maximum(days - days[:-_FEWEST_DAYS, None], 0)
    centred = shapes - shapes.mean(axis=1, keepdims=True)
    slopes = centred @ anomaly / (centred**2).sum(axis=1)
    start = int(np.argmax(slopes * (centred @ anomaly)))
    rise = float(slopes[start] * shapes[start, -1])
    misfit = (anomaly - slopes[start] * shapes[start])[start:]
    steady = misfit.std() < abs(rise) / 7 and np.abs(np.diff(anomaly[start:])).max() < abs(rise) / 3
    return start, rise if steady else 0.0
