"""Scatter from one reading to the next that water does not produce."""

from collections.abc import Iterator

import numpy as np

from sstcore.qc.detectors._record import NOISE, Finding, Record, best_stretches, confidence_for

_LEAST_NOISE = 0.3
_ODDS_NEEDED = 12.0
# Successive differences of white noise correlate at -0.5. Those of moving water do so near 0.
_WHITE = -0.25


def find(record: Record) -> Iterator[Finding]:
    sst = record.sst
    if record.count < 20:
        return
    # Each reading's departure from the mean of its neighbours, scaled to a standard deviation.
    rough = np.abs(np.diff(sst, 2)) / np.sqrt(6)
    quiet = float(np.clip(np.quantile(rough, 0.25) * 3, 0.05, 0.12))
    quiet = max(quiet, record.resolution / 2)
    loud = max(0.5, 4 * quiet)
    # The log odds of noise against quiet, capped so that a spike cannot add up to a burst.
    odds = np.minimum(np.log(quiet / loud) + rough * (1 / quiet - 1 / loud), 1.2)
    for first, last in best_stretches(odds, _ODDS_NEEDED):
        size = 1.48 * float(np.median(rough[first : last + 1]))
        steps = np.diff(sst[first : last + 3]).clip(-4 * size, 4 * size)
        if size < _LEAST_NOISE or steps[1:] @ steps[:-1] > _WHITE * (steps @ steps):
            continue
        # Mixing at a front is as rough as mild noise, but is crossed within a day, or few readings.
        if size < 2 * _LEAST_NOISE and (record.lasting(first, last) < 24 or last - first < 20):
            continue
        # Between spikes the record is still smooth; in noise it seldom is.
        if np.mean(np.abs(np.diff(sst[first : last + 3])) < size / 4) > 0.35:
            continue
        rest = np.r_[rough[:first], rough[last + 1 :]]
        elsewhere = (
            f", against {np.sqrt(np.mean(np.minimum(rest, quiet) ** 2)):.2f} °C elsewhere"
            if len(rest) > 20
            else ""
        )
        yield Finding(
            first + 1, last + 1, NOISE,
            f"Readings scatter by {size:.2f} °C from one to the next for "
            f"{record.duration(first + 1, last + 1)}{elsewhere}.",
            confidence_for(float(odds[first : last + 1].sum()), _ODDS_NEEDED),
        )  # fmt: skip
