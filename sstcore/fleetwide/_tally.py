"""Medians and modes of more values than memory holds."""

import numpy as np

from sstcore.basics import Floats

# The width of a bin in °C, and the number of bins on each side of zero.
_BIN_WIDTH = 1e-4
_BINS_EACH_SIDE = 100_000


class Tally:
    """Counts of values in °C, to 0.0001 °C. Those beyond ±10 °C count as ±10."""

    def __init__(self) -> None:
        self._counts = np.zeros(2 * _BINS_EACH_SIDE + 1, np.int64)

    def add(self, values: Floats) -> None:
        steps = np.rint(values[~np.isnan(values)] / _BIN_WIDTH).clip(
            -_BINS_EACH_SIDE, _BINS_EACH_SIDE
        )
        np.add.at(self._counts, steps.astype(int) + _BINS_EACH_SIDE, 1)

    def median(self) -> float:
        below = np.cumsum(self._counts)
        middles = np.searchsorted(below, [(below[-1] + 1) // 2, below[-1] // 2 + 1])
        return float((middles.mean() - _BINS_EACH_SIDE) * _BIN_WIDTH) if below[-1] else np.nan

    def mode(self) -> float:
        """Find the commonest value, to 0.001 °C."""
        coarse = np.bincount((np.arange(len(self._counts)) + 5) // 10, self._counts)
        return (
            float((coarse.argmax() * 10 - _BINS_EACH_SIDE) * _BIN_WIDTH) if coarse.any() else np.nan
        )
