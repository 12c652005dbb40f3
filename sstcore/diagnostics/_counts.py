"""Histograms with fixed bins, which can be added up over any number of drifters."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sstcore.basics import Drifter, Floats
from sstcore.diagnostics._summaries import (
    drogue_states,
    error_columns,
    sampling_intervals,
    scaled_residuals,
)
from sstcore.fitting import FitResult


class Bins(NamedTuple):
    """Equal steps, or equal ratios if `log`. The first and last bins take what lies beyond."""

    low: float
    high: float
    size: int
    log: bool = False

    @property
    def edges(self) -> Floats:
        space: Any = np.geomspace if self.log else np.linspace
        return np.asarray(space(self.low, self.high, self.size + 1))

    def place(self, values: Floats) -> Any:
        scale: Any = np.log if self.log else np.asarray
        low, high, values = map(scale, (self.low, self.high, values.clip(self.low, self.high)))
        # The margin keeps rounding from scattering a value that lies on an edge.
        at = (values - low) * (self.size / (high - low)) + 1e-6
        return np.minimum(at.astype(int), self.size - 1)


@dataclass(frozen=True, eq=False)
class Counts:
    """How many values fell in each of the `cells` that has any."""

    bins: tuple[Bins, ...]
    cells: Any
    counts: Any

    @classmethod
    def of(cls, bins: tuple[Bins, ...], *columns: Floats) -> "Counts":
        known = ~np.isnan(columns).any(axis=0)
        places = [each.place(values[known]) for each, values in zip(bins, columns, strict=True)]
        return cls._packed(bins, np.bincount(np.ravel_multi_index(places, _shape(bins))))

    @classmethod
    def _packed(cls, bins: tuple[Bins, ...], flat: Any) -> "Counts":
        return cls(bins, np.flatnonzero(flat), flat[flat > 0])

    def table(self) -> Any:
        flat = np.zeros(np.prod(_shape(self.bins)), np.int64)
        flat[self.cells] = self.counts
        return flat.reshape(_shape(self.bins))

    def __add__(self, other: "Counts") -> "Counts":
        flat = self.table().ravel()
        flat[other.cells] += other.counts
        return self._packed(self.bins, flat)


def _shape(bins: tuple[Bins, ...]) -> tuple[int, ...]:
    return tuple(each.size for each in bins)


def add_counts(totals: dict[str, Counts], more: dict[str, Counts]) -> dict[str, Counts]:
    return totals | {
        name: totals[name] + counts if name in totals else counts for name, counts in more.items()
    }


INTERVALS, STEPS = Bins(0.01, 1000, 75, log=True), Bins(1e-3, 100, 50, log=True)
_ERRORS, _DOF = Bins(1e-5, 10, 90, log=True), Bins(0, 400, 400)
_RESIDUALS = Bins(-20, 20, 8000)


def count_fit(drifter: Drifter | None, result: FitResult) -> dict[str, Counts]:
    """What the paper's histograms need of one fit. An error's are under its name and a state."""
    observed, hourly = result.observed, result.hourly
    errors, steps = error_columns(hourly), np.abs(np.diff(observed.observation.values))
    failed_as_zero = np.where(hourly.flg_sst.values == 1, 0, errors["sigma1"])
    counts = {
        "sampling": Counts.of((INTERVALS, STEPS), sampling_intervals(observed.time.values), steps),
        "dof": Counts.of((_ERRORS, _DOF), failed_as_zero, hourly.dof.values),
        "anomaly": Counts.of((_ERRORS, _ERRORS), errors["err_sst2"], np.abs(hourly.sst2.values)),
        "residuals": Counts.of((_RESIDUALS,), scaled_residuals(result)),
    }
    states = drogue_states(drifter, hourly.time.values) if drifter else {}
    return counts | {
        f"{name}, {state}": Counts.of((_ERRORS,), values[rows])
        for state, rows in ({"all": slice(None)} | states).items()
        for name, values in errors.items()
    }
