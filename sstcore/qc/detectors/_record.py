"""A drifter as the detectors see it, and what they find."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sstcore.basics import HOUR, Drifter, Floats, Mask
from sstcore.fitting.estimates import estimate_resolution
from sstcore.qc.references import Climatology

STUCK, RANGE, DRY = "stuck sensor", "out of range", "out of the water"
NOISE, STEP, DRIFT, BIAS = "noise burst", "step offset", "slow drift", "constant bias"
# When findings merge, the reason that explains the others comes first.
REASONS = (DRY, STUCK, RANGE, NOISE, STEP, DRIFT, BIAS)
# No window reaches across a longer silence. Some Argos drifters rested for two days in three.
LONG_SILENCE_HOURS = 5 * 24
# The confidence in what seawater cannot do.
CERTAIN = 0.99


@dataclass(frozen=True)
class Finding:
    """Observations `first` to `last`, both included.

    An `unconfirmed` finding condemns the rest of a record on the climatology's word alone. It is
    withdrawn if an analysis or a passing drifter agrees with the readings.
    """

    first: int
    last: int
    reason: str
    evidence: str
    confidence: float
    unconfirmed: bool = False


def confidence_for(found: float, needed: float) -> float:
    """A confidence of one half for evidence that just suffices, and more as it grows."""
    return float(np.clip(1 - 0.5 * (needed / found) ** 2, 0.5, 0.97))


class Record:
    """A drifter's whole record, or one of its `spells`, which starts at its row `offset`."""

    def __init__(
        self,
        drifter: Drifter,
        climatology: Climatology,
        whole: "Record | None" = None,
        offset: int = 0,
    ) -> None:
        self.whole, self.offset = whole or self, offset
        self.drifter, self.climatology = drifter, climatology
        self.sst, self.count = drifter.sst, len(drifter.sst)
        self.hours: Floats = (drifter.time - drifter.time[0]) / HOUR
        self.resolution: float = whole.resolution if whole else estimate_resolution(self.sst)
        # Without single spikes. A median of three leaves steps and peaks in place.
        self.despiked = running_median(self.sst, 3)

    @cached_property
    def spell_rows(self) -> list[tuple[int, int]]:
        """First and last observation of each stretch between long silences."""
        starts = np.flatnonzero(np.diff(self.hours) > LONG_SILENCE_HOURS) + 1
        return list(
            zip([0, *starts.tolist()], [*(starts - 1).tolist(), self.count - 1], strict=True)
        )

    def spells(self) -> Iterator["Record"]:
        if len(self.spell_rows) == 1:
            yield self
            return
        rows = np.arange(self.count)
        for first, last in self.spell_rows:
            if last - first >= 2:
                spell = self.drifter.select((rows >= first) & (rows <= last))
                yield Record(spell, self.climatology, self, first)

    @cached_property
    def position(self) -> tuple[Floats, Floats]:
        return self.drifter.position_at(self.drifter.time)

    @cached_property
    def usual(self) -> Floats:
        """The climatology at each observation."""
        return self.climatology.at(self.drifter.time, *self.position)

    @cached_property
    def spread(self) -> Floats:
        """The climatology's range in °C within 3° of each observation."""
        return self.climatology.spread(self.drifter.time, *self.position)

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
