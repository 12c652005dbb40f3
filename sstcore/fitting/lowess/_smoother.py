"""One record made ready for the kernel, which can then be estimated with any weights."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sstcore.basics import Floats, Times
from sstcore.fitting.estimates import Parameters, run_in_shares
from sstcore.fitting.lowess import _kernel
from sstcore.fitting.lowess._hopeless import failure_scores
from sstcore.fitting.lowess._moments import MICROSECONDS_PER_DAY


class Smoother:
    """Local regression on one sorted series."""

    def __init__(self, time: Times, sst: Floats, parameters: Parameters, threads: int) -> None:
        self.time, self.sst, self.parameters, self.threads = time, sst, parameters, threads
        # Whole microseconds from here are exact in float64 for 285 years either way.
        self._origin = time[len(time) // 2]
        self._clock = self._to_clock(time)
        self._waves = self._tabulate(self._clock, 2 * parameters.harmonics)

    def totals(self, weights: Floats, at: Times | None = None) -> Floats:
        """The total estimate, or NaN, at the sorted times `at` or at the observations' own."""
        (solved,) = self._run(weights, at, rows=1)
        totals: Floats = solved[0]
        return totals

    def solutions(
        self, weights: Floats, at: Times | None = None, most: int | None = None
    ) -> Iterator[Floats]:
        """The kernel's full output at the same times, for up to `most` of them at once."""
        return self._run(weights, at, _kernel.COEFFICIENTS + self.parameters.coefficients, most)

    def _to_clock(self, time: Times) -> Floats:
        return (time - self._origin).astype(np.float64)

    def _tabulate(self, clock: Floats, harmonics: int) -> Floats:
        # The kernel reads columns four at a time.
        waves = np.empty((len(clock), (2 * harmonics + 5) // 4 * 4))

        def work(begin: int, end: int) -> None:
            _kernel.tabulate_waves(clock[begin:end], waves[begin:end])

        run_in_shares(work, len(clock), self.threads)
        return waves

    def _run(
        self, weights: Floats, at: Times | None, rows: int, most: int | None = None
    ) -> Iterator[Floats]:
        times = self._clock if at is None else self._to_clock(at)
        live = np.zeros(len(weights) + 1, np.int64)
        np.cumsum(weights > 0, out=live[1:])
        count = max(len(times), 1)
        for first in range(0, count, most or count):
            piece = slice(first, first + (most or count))
            waves = self._waves[piece] if at is None else None
            yield self._solve(weights, live, times[piece], waves, rows)

    def _solve(
        self, weights: Floats, live: Any, targets: Floats, waves: Floats | None, rows: int
    ) -> Floats:
        order, harmonics = self.parameters.order, self.parameters.harmonics
        waves = self._tabulate(targets, harmonics) if waves is None else waves
        record = (self._clock, self.sst, weights, self._waves)
        bandwidth = float(round(self.parameters.bandwidth * MICROSECONDS_PER_DAY))
        scores = failure_scores(order, harmonics, self.parameters.bandwidth)
        out = np.empty((rows, len(targets)))

        def work(begin: int, end: int) -> None:
            out[:, begin:end] = np.nan
            _kernel.estimate(
                record, live, scores, order, harmonics, bandwidth, targets, waves, begin, end, out
            )

        run_in_shares(work, len(targets), self.threads)
        return out
