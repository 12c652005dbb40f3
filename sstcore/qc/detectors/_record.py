"""A drifter as the detectors see it, and what they find."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sstcore.basics import HOUR, Drifter, Floats, Mask
from sstcore.fitting.common import estimate_resolution
from sstcore.qc.references import Climatology

STUCK, RANGE, DRY = "stuck sensor", "out of range", "out of the water"
NOISE, STEP, DRIFT = "noise burst", "step offset", "slow drift"
# When findings merge, the reason that explains the others comes first.
REASONS = (DRY, STUCK, RANGE, NOISE, STEP, DRIFT)


@dataclass(frozen=True)
class Finding:
    """Observations `first` to `last`, both included."""

    first: int
    last: int
    reason: str
    evidence: str


class Record:
    def __init__(self, drifter: Drifter, climatology: Climatology) -> None:
        self.drifter, self.climatology = drifter, climatology
        self.sst, self.count = drifter.sst, len(drifter.sst)
        self.hours: Floats = (drifter.time - drifter.time[0]) / HOUR
        self.resolution = estimate_resolution(self.sst)
        # Without single spikes. A median of three leaves steps and peaks in place.
        self.despiked = running_median(self.sst, 3)

    @cached_property
    def position(self) -> tuple[Floats, Floats]:
        return self.drifter.position_at(self.drifter.time)

    @cached_property
    def usual(self) -> Floats:
        """The climatology at each observation."""
        return self.climatology.at(self.drifter.time, *self.position)

    def lasting(self, first: int, last: int) -> float:
        return float(self.hours[last] - self.hours[first])

    def duration(self, first: int, last: int) -> str:
        hours = self.lasting(first, last)
        return (
            f"{hours / 24:.1f} days"
            if hours >= 48
            else f"{hours:.0f} hours"
            if hours >= 2
            else f"{hours * 60:.0f} minutes"
        )

    def index(self, hour: float) -> int:
        """The first observation at or after the hour, or else the last."""
        return min(int(np.searchsorted(self.hours, hour)), self.count - 1)


def running_median(values: Floats, width: int) -> Floats:
    padded = np.pad(values, width // 2, mode="reflect")
    return np.sort(sliding_window_view(padded, width), axis=1)[:, width // 2]


def runs(mask: Mask) -> list[Any]:
    """First and last index of each run of true values."""
    edges = np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2)
    return list((edges - [0, 1]).tolist())


def clusters(mask: Mask, hours: Floats, within: float) -> list[Any]:
    """The indices of true values, in groups that are more than `within` hours apart."""
    found = np.flatnonzero(mask)
    return np.split(found, np.flatnonzero(np.diff(hours[found]) > within) + 1) if len(found) else []


def best_stretches(score: Floats, needed: float) -> list[tuple[int, int]]:
    """Stretches whose scores add up to at least `needed`, each ending at its running sum's peak."""
    found, total, peak, first, last = [], 0.0, 0.0, 0, 0
    for index, value in enumerate([*score.tolist(), -np.inf]):
        total += value
        if total > peak:
            peak, last = total, index
        if total <= max(0, peak - needed):
            if peak >= needed:
                found.append((first, last))
            total, peak, first = 0.0, 0.0, index + 1
    return found
