"""Scatter from one reading to the next that water does not produce.

A reading's roughness is its departure from the mean of its two neighbours. Roughness is taken to
be exponentially distributed, on a quiet scale or a noisy one. A burst is a stretch over which the
log odds of the noisy scale add up to enough, and which looks like neither a front nor spikes.
"""

from collections.abc import Iterator

import numpy as np

from sstcore.basics import Floats
from sstcore.qc.detectors._record import NOISE, Finding, Record, best_stretches, confidence_for

# The fewest readings to search, and beyond which the rest of a record is quoted for comparison.
_FEWEST_READINGS = 20

# The quiet scale is this multiple of the lower quartile of roughness, within these bounds.
_QUIET_PER_QUARTILE = 3
_QUIET_BOUNDS_CELSIUS = (0.05, 0.12)
# The noisy scale is this multiple of the quiet one, and at least this.
_NOISY_PER_QUIET = 4
_LEAST_NOISY_CELSIUS = 0.5
# One reading's log odds are capped, so that a spike cannot add up to a burst.
_MOST_LOG_ODDS_PER_READING = 1.2
_LOG_ODDS_NEEDED = 12.0

# A burst's `sigma` is its standard deviation in °C, estimated from its median roughness by this
# factor: a normal distribution's standard deviation, over its median absolute deviation.
_SIGMA_PER_MAD = 1.48
# The least standard deviation that counts as a burst.
_LEAST_NOISE_CELSIUS = 0.3
# Successive differences of white noise correlate at -0.5. Those of moving water do so near 0.
_HIGHEST_CORRELATION = -0.25
# Differences are clipped to this many standard deviations before they are correlated.
_CLIP_SIGMAS = 4
# Mixing at a front is as rough as mild noise, but is crossed within a day, or few readings.
_MILD_NOISE_CELSIUS = 0.6
_FRONT_HOURS = 24
_FRONT_READINGS = 20
# Between spikes the record is still smooth; in noise it seldom is. At most this share of the
# differences may be under this many standard deviations.
_MOST_SMOOTH_SHARE = 0.35
_SMOOTH_SIGMAS = 0.25


def find(record: Record) -> Iterator[Finding]:
    """Find bursts of white noise."""
    if record.count < _FEWEST_READINGS:
        return
    # A second difference of white noise has √6 times its standard deviation.
    roughness = np.abs(np.diff(record.sst, 2)) / np.sqrt(6)
    quiet = _quiet_scale(roughness, record.resolution)
    log_odds = _log_odds_of_noise(roughness, quiet)

    # `start` and `end` index the roughness. Roughness i is made of the readings i to i + 2, and
    # belongs to the middle one, so the burst's own rows are one later.
    for start, end in best_stretches(log_odds, _LOG_ODDS_NEEDED):
        sigma = _SIGMA_PER_MAD * float(np.median(roughness[start : end + 1]))
        if sigma < _LEAST_NOISE_CELSIUS:
            continue
        differences = np.diff(record.sst[start : end + 3])
        first = start + 1
        last = end + 1
        if (
            _is_moving_water(differences, sigma)
            or _may_be_a_front(record, first, last, sigma)
            or _is_smooth_between_spikes(differences, sigma)
        ):
            continue

        evidence = (
            f"Readings scatter by {sigma:.2f} °C from one to the next for "
            f"{record.duration_text(first, last)}"
        )
        elsewhere = np.r_[roughness[:start], roughness[end + 1 :]]
        if len(elsewhere) > _FEWEST_READINGS:
            usual_sigma = np.sqrt(np.mean(np.minimum(elsewhere, quiet) ** 2))
            evidence += f", against {usual_sigma:.2f} °C elsewhere"
        confidence = confidence_for(float(log_odds[start : end + 1].sum()), _LOG_ODDS_NEEDED)
        yield Finding(first, last, NOISE, f"{evidence}.", confidence)


def _quiet_scale(roughness: Floats, resolution: float) -> float:
    """Estimate the roughness in °C of a sound sensor, which is at least half its resolution."""
    scale = np.quantile(roughness, 0.25) * _QUIET_PER_QUARTILE
    return max(float(np.clip(scale, *_QUIET_BOUNDS_CELSIUS)), resolution / 2)


def _log_odds_of_noise(roughness: Floats, quiet: float) -> Floats:
    """Give each reading's log likelihood ratio, of the noisy scale to the quiet one."""
    noisy = max(_LEAST_NOISY_CELSIUS, _NOISY_PER_QUIET * quiet)
    log_odds = np.log(quiet / noisy) + roughness * (1 / quiet - 1 / noisy)
    return np.minimum(log_odds, _MOST_LOG_ODDS_PER_READING)


def _is_moving_water(differences: Floats, sigma: float) -> bool:
    """Say whether successive differences alternate in sign too little to be white noise."""
    clipped = differences.clip(-_CLIP_SIGMAS * sigma, _CLIP_SIGMAS * sigma)
    return bool(clipped[1:] @ clipped[:-1] > _HIGHEST_CORRELATION * (clipped @ clipped))


def _may_be_a_front(record: Record, first: int, last: int, sigma: float) -> bool:
    """Say whether a burst is both mild and brief."""
    is_brief = record.hours_between(first, last) < _FRONT_HOURS or last - first < _FRONT_READINGS
    return sigma < _MILD_NOISE_CELSIUS and is_brief


def _is_smooth_between_spikes(differences: Floats, sigma: float) -> bool:
    """Say whether too many of the differences are small for them to be noise."""
    return bool(np.mean(np.abs(differences) < _SMOOTH_SIGMAS * sigma) > _MOST_SMOOTH_SHARE)
