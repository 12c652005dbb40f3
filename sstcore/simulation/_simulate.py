"""`simulate`: sample the truth as a real drifter would."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr
from numpy.random import Generator

from sstcore.basics import (
    Drifter,
    Floats,
    InputError,
    Mask,
    TimeLike,
    Times,
    TimesLike,
    Window,
    as_time,
    as_times,
    days_between,
)
from sstcore.fitting.estimates import ATTRIBUTES
from sstcore.simulation._failures import Failure, apply_failure
from sstcore.simulation._ocean import Ocean, make_ocean, make_wiggles

_MINUTES_PER_DAY = 1440
_SECONDS_PER_DAY = 86_400
# The shape of the gamma distribution of the waits between Argos passes.
_ARGOS_GAMMA_SHAPE = 2.5
# A spike is this large, in °C, plus a lognormal amount.
_SMALLEST_SPIKE = 0.6


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated drifter and the truth about it, as `simulate` returns them.

    Attributes
    ----------
    drifter : Drifter
        What the drifter reported.
    spikes : numpy.ndarray of bool
        For each observation, whether a spike was added to it.
    failures : tuple of Window
        When the sensor failed. Each window's reason is the kind of failure.
    """

    drifter: Drifter
    spikes: Mask = field(repr=False)
    failures: tuple[Window, ...]
    _start: np.datetime64 = field(repr=False)
    _ocean: Ocean = field(repr=False)

    def truth(self, times: TimesLike | None = None) -> xr.Dataset:
        """Give the true temperature of the sea, free of noise, spikes and failures.

        Parameters
        ----------
        times : array_like, optional
            Dates within the record. By default, the times of the observations.

        Returns
        -------
        xarray.Dataset
            Along `time`, in °C: the total `sst`, the non-diurnal `sst1` and the diurnal
            anomaly `sst2`.

        Raises
        ------
        InputError
            If the times cannot be read as dates.
        """
        at = self.drifter.time if times is None else as_times(times)
        non_diurnal, diurnal = self._ocean.temperature(days_between(self._start, at))
        parts = {"sst": non_diurnal + diurnal, "sst1": non_diurnal, "sst2": diurnal}
        return xr.Dataset(
            {name: ("time", values, ATTRIBUTES[name]) for name, values in parts.items()},
            {"time": at},
        )


def simulate(
    seed: int = 0,
    *,
    name: str | None = None,
    days: float = 30,
    start: TimeLike = "2021-06-01",
    latitude: float = 25.0,
    longitude: float = -45.0,
    warming: float = 0.5,
    sampling: str = "argos",
    interval: float = 60,
    duty_cycle: tuple[float, float] | None = None,
    gaps: Iterable[tuple[float, float]] = (),
    resolution: float = 0.05,
    noise: float = 0.02,
    spikes: float = 0.005,
    burst: int = 1,
    failures: Iterable[Failure] = (),
    roughness: float = 0,
) -> Simulation:
    """Simulate a drifter whose true temperature is known.

    The same arguments always give the same drifter.

    Parameters
    ----------
    seed : int
        Chooses the ocean, the sampling and the noise.
    name : str, optional
        The id is "simulated-" followed by this name, or by the seed if there is none.
    days : float
        The length of the record, in days.
    start : str, datetime or numpy.datetime64
        When the record starts, in UTC.
    latitude : float
        Where it starts, in degrees north.
    longitude : float
        Where it starts, in degrees east.
    warming : float
        A typical day's afternoon warming, in °C.
    sampling : {"argos", "iridium"}
        "argos" for uneven satellite passes, or "iridium" for regular reports.
    interval : float
        The mean time between observations, in minutes.
    duty_cycle : tuple of float, optional
        Hours on, then hours off. By default the transmitter is always on.
    gaps : iterable of tuple of float
        The start and end of each silence, in days since the start of the record.
    resolution : float
        The sensor's step, in °C, or 0 for no rounding.
    noise : float
        The standard deviation of the sensor's noise, in °C.
    spikes : float
        The share of observations, from 0 to 1, at which a spike starts.
    burst : int
        The number of consecutive observations in a spike.
    failures : iterable of Failure
        Sensor failures to add.
    roughness : float
        How much small-scale variability and how sharp fronts the sea has. At 0 it is smoother
        than any real sea, which flatters the paper's method. At 2, hidden readings rank the
        methods as they do on real drifters.

    Returns
    -------
    Simulation
        The drifter, with its spikes, its failures and the true temperature.

    Raises
    ------
    InputError
        If `sampling` is unknown, `start` is not a date, or a number is out of range.

    Examples
    --------
    >>> import sstcore
    >>> sstcore.simulate(1, days=2, sampling="iridium").drifter.time.size
    48
    """
    if sampling not in ("argos", "iridium"):
        raise InputError(f"sampling must be 'argos' or 'iridium', not {sampling!r}.")
    if not (days > 0 and interval > 0 and burst >= 1 and min(noise, resolution, spikes) >= 0):
        raise InputError(
            "days, interval and burst must be positive, and noise, resolution and spikes 0 or more."
        )
    if not 0 <= roughness < np.inf:
        raise InputError(f"roughness must be 0 or more, not {roughness!r}.")
    # Separate streams, so that changing the sensor leaves the ocean as it was.
    ocean_rng, sampling_rng, sensor_rng, failure_rng, roughness_rng = np.random.default_rng(
        seed
    ).spawn(5)
    origin = as_time(start)
    failures = tuple(failures)
    ocean = make_ocean(ocean_rng, origin, days, latitude, longitude, warming)
    if roughness:
        ocean = replace(ocean, wiggles=roughness * make_wiggles(roughness_rng, days))

    if sampling == "argos":
        sample_days = _argos_days(sampling_rng, days, interval)
    else:
        sample_days = np.arange(0, days * _MINUTES_PER_DAY, interval) / _MINUTES_PER_DAY
    if duty_cycle:
        hours_into_cycle = np.round(sample_days * 24, 6) % sum(duty_cycle)
        hours_on = duty_cycle[0]
        sample_days = sample_days[hours_into_cycle < hours_on]
    for first, last in gaps:
        sample_days = sample_days[(sample_days < first) | (sample_days > last)]

    non_diurnal, diurnal = ocean.temperature(sample_days)
    sst = non_diurnal + diurnal + sensor_rng.normal(0, noise, len(sample_days))
    spike_errors = _spike_errors(sensor_rng, len(sample_days), spikes, burst)
    sst += spike_errors
    for failure in failures:
        sst = apply_failure(failure, failure_rng, sample_days, ocean.solar_days(sample_days), sst)
    if resolution:
        sst = np.round(np.round(sst / resolution) * resolution, 6)

    id = f"simulated-{seed if name is None else name}"
    time = _times_after(origin, sample_days)
    drifter = Drifter.from_arrays(id, time, sst, *ocean.position(sample_days))
    windows = []
    for failure in failures:
        began, ended = _times_after(origin, np.array([failure.start, failure.end]))
        windows.append(Window(began, ended, failure.kind))
    return Simulation(drifter, spike_errors != 0, tuple(windows), origin, ocean)


def _times_after(origin: np.datetime64, days: Floats) -> Times:
    """Convert days since the origin to times, in whole seconds."""
    times: Times = origin + np.rint(days * _SECONDS_PER_DAY).astype("timedelta64[s]")
    return times


def _argos_days(rng: Generator, length: float, interval: float) -> Floats:
    """Draw the times of satellite passes, in days, `interval` minutes apart on average.

    Passes bunch together and leave waits of several hours. Times are whole seconds.
    """
    # Draw more waits than the record needs, and drop the passes beyond its end.
    count = int(1.3 * length * _MINUTES_PER_DAY / interval) + 50
    seconds = np.cumsum(
        np.ceil(rng.gamma(_ARGOS_GAMMA_SHAPE, interval * 60 / _ARGOS_GAMMA_SHAPE, count))
    )
    return seconds[seconds < length * _SECONDS_PER_DAY] / _SECONDS_PER_DAY


def _spike_errors(rng: Generator, count: int, share: float, burst: int) -> Floats:
    """Draw the error in °C that spikes add to each observation, which is 0 for most."""
    errors = np.zeros(count)
    for first in np.flatnonzero(rng.random(count) < share):
        size = rng.choice([-1, 1]) * (_SMALLEST_SPIKE + rng.lognormal(0, 1.1))
        errors[first : first + burst] = (size * rng.uniform(0.9, 1.1, burst))[: count - first]
    return errors
