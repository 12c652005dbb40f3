"""One record made ready for the kernel, which can then be estimated with any weights."""

from collections.abc import Callable

import numpy as np

from sstcore.basics import Floats, Times
from sstcore.fitting.estimates import MAX_BANDWIDTH, Parameters, cycles_of, run_in_shares
from sstcore.fitting.lowess import _kernel
from sstcore.fitting.lowess._condition_bound import failure_scores
from sstcore.fitting.lowess._moments import Record
from sstcore.fitting.lowess._sliding import FEWEST_READINGS
from sstcore.fitting.lowess._waves import MICROSECONDS_PER_DAY, model_of, tabulate

# Reworks some columns of the kernel's output in place, while they are still in the cache.
Finish = Callable[[Floats], None]

# The targets that a thread takes at once on a dense record, unless its windows are larger still.
_DENSE_SHARE = 2048
# Each share starts by summing a whole window, so it doubles once a window is this much larger.
_MOST_SHARES_A_WINDOW = 16


class Smoother:
    """Local regression on one sorted series."""

    def __init__(self, time: Times, sst: Floats, parameters: Parameters, threads: int) -> None:
        self.time = time
        self.sst = sst
        self.parameters = parameters
        self.threads = threads
        # Whole microseconds from here are exact in float64 for 285 years either way.
        self._origin = time[len(time) // 2]
        self._clock = self._to_clock(time)
        self._model, self._recipe = model_of(parameters.order, cycles_of(parameters))
        self._waves = np.empty((len(time), self._model.all_columns))
        run_in_shares(self._tabulate_waves, len(time), threads)
        self._share = _dense_share(self._clock)

    def totals(self, weights: Floats, at: Times | None = None) -> Floats:
        """Estimate the total, or NaN, at the sorted times `at` or at the observations' own."""
        totals: Floats = self._solve(weights, at, rows=1)[_kernel.TOTAL]
        return totals

    def solutions(
        self, weights: Floats, at: Times | None = None, finish: Finish | None = None
    ) -> Floats:
        """Give the kernel's full output at such times. `finish` may rework each share of it."""
        return self._solve(weights, at, _kernel.COEFFICIENTS + self.parameters.coefficients, finish)

    def _to_clock(self, time: Times) -> Floats:
        """Convert times to microseconds from the middle observation."""
        return (time - self._origin).astype(np.float64)

    def _tabulate_waves(self, begin: int, end: int) -> None:
        tabulate(self._clock[begin:end], self._recipe, self._waves[begin:end])

    def _solve(
        self, weights: Floats, at: Times | None, rows: int, finish: Finish | None = None
    ) -> Floats:
        """Run the kernel on the threads, and give the first `rows` rows of its output."""
        parameters = self.parameters
        targets = self._clock if at is None else self._to_clock(at)
        weighted_before = np.zeros(len(weights) + 1, np.int64)
        np.cumsum(weights > 0, out=weighted_before[1:])
        record = Record(self._clock, self.sst, weights, self._waves)
        bandwidth = float(round(parameters.bandwidth * MICROSECONDS_PER_DAY))
        scores = failure_scores(parameters.order, cycles_of(parameters), parameters.bandwidth)
        out = np.empty((rows, len(targets)))

        def work(begin: int, end: int) -> None:
            share = slice(begin, end)
            if at is None:
                waves = self._waves[share]
            else:
                waves = np.empty((end - begin, self._model.own_columns))
                tabulate(targets[share], self._recipe, waves)
            out[:, share] = np.nan
            _kernel.estimate(
                record,
                weighted_before,
                scores,
                self._model,
                bandwidth,
                targets[share],
                waves,
                begin,
                out,
            )
            if finish:
                finish(out[:, share])

        run_in_shares(work, len(targets), self.threads, self._share)
        return out


def _dense_share(clock: Floats) -> int | None:
    """Fix how a record is shared among threads, if any window may be dense enough to slide.

    Sliding sums are rounded differently by where they start, which threads must not decide.
    """
    widest = 2 * MAX_BANDWIDTH * MICROSECONDS_PER_DAY
    share = None
    readings = FEWEST_READINGS
    while (clock[readings - 1 :] - clock[: max(len(clock) - readings + 1, 0)] < widest).any():
        if share is None:
            share = _DENSE_SHARE
        elif readings > _MOST_SHARES_A_WINDOW * share:
            share *= 2
        readings *= 2
    return share
