"""Temperatures that seawater cannot have."""

from collections.abc import Iterator

import numpy as np

from sstcore.basics import Floats, Mask
from sstcore.qc.detectors._record import CERTAIN, DRY, RANGE, STUCK, Finding, Record, clusters

# Seawater freezes at -1.9 °C; the rest allows for a sensor's bias. The warmest gulfs reach 36.
_TOO_COLD, _TOO_WARM = -2.5, 37.0
_POLAR_WATER = 3.0
# A window on ice takes in the readings below this that follow on within so many hours.
_FREEZING = -1.9 - 1e-6
_EDGE_HOURS = 12


def _at_a_limit(sst: Floats) -> Mask:
    """A saturated sensor repeats its lowest or highest reading, far from any other."""
    values = np.unique(sst)
    if len(values) < 10:
        return np.zeros(len(sst), bool)
    apart = np.abs(values[[0, -1]] - values[[1, -2]]) > 3
    return np.isin(sst, values[[0, -1]][apart])


def find(record: Record) -> Iterator[Finding]:
    sst = record.sst
    limited = _at_a_limit(record.whole.sst)[record.offset : record.offset + record.count]
    impossible = (sst < _TOO_COLD) | (sst > _TOO_WARM) | limited
    on_ice = np.zeros(record.count, bool)
    # A mild spell can warm a buoy on ice to the sea's own temperature for days.
    for group in clusters(record.despiked < _TOO_COLD, record.hours, within=120):
        first, last = group[0], group[-1]
        around = record.despiked[
            record.index(record.hours[first] - 24) : record.index(record.hours[last] + 24) + 1
        ]
        varies = len(np.unique(sst[group])) > 2
        if (
            len(group) >= 4
            and record.lasting(first, last) >= 3
            and (varies or around.max() < _POLAR_WATER)
            and np.quantile(around, 0.75) < _POLAR_WATER
        ):
            first, last = _with_cold_edges(record, first, last)
            on_ice[first : last + 1] = True
            yield Finding(
                first, last, DRY,
                f"On ice or in cold air for {record.duration(first, last)}: it reads down to "
                f"{sst[group].min():.1f} °C, and seawater freezes at −1.9 °C.",
                CERTAIN if sst[group].min() < _TOO_COLD - 1 else 0.8,
            )  # fmt: skip
    for group in clusters(impossible & ~on_ice, record.hours, within=24):
        first, last = group[0], group[-1]
        # Fewer or sparser than this, they are spikes, which the robust fit handles.
        if len(group) < 4 or len(group) < (last - first + 1) / 5:
            continue
        values, counts = np.unique(sst[group], return_counts=True)
        repeated = counts >= max(4, len(group) / 5)
        share = f"{len(group):,} of {last - first + 1:,} readings in {record.duration(first, last)}"
        if counts[repeated].sum() > 0.7 * len(group):
            limits = " or ".join(f"{value:g}" for value in values[repeated])
            yield Finding(
                first,
                last,
                STUCK,
                f"{share} are impossible, most at a limit of {limits} °C.",
                CERTAIN,
            )
        else:
            worst = values[np.abs(values - 17).argmax()]
            yield Finding(
                first,
                last,
                RANGE,
                f"{share} are outside −2.5 to 37 °C, reaching {worst:.1f} °C.",
                CERTAIN,
            )


def _with_cold_edges(record: Record, first: int, last: int) -> tuple[int, int]:
    """Widen a window on ice until no reading at its edge is colder than seawater."""
    is_cold = record.sst < _FREEZING
    is_cold[first : last + 1] = True
    group = next(rows for rows in clusters(is_cold, record.hours, _EDGE_HOURS) if rows[-1] >= first)
    start = int(group[0])
    group = next(rows for rows in clusters(is_cold, record.hours, _EDGE_HOURS) if rows[-1] >= last)
    return start, int(group[-1])
