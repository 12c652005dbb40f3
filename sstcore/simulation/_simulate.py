"""`simulate`: sample the truth as a real drifter would."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.random import Generator

from sstcore.basics import (
    Drifter,
    Floats,
    InputError,
    Mask,
    TimeLike,
    TimesLike,
    Window,
    as_time,
    as_times,
    days_between,
)
from sstcore.fitting.estimates import ATTRIBUTES
from sstcore.simulation._failures import Failure, apply_failure
from sstcore.simulation._ocean import Ocean, make_ocean, make_wiggles


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated drifter, which of its observations are spikes, and when its sensor failed."""

    drifter: Drifter
    spikes: Mask = field(repr=False)
    failures: tuple[Window, ...]
    _start: np.datetime64 = field(repr=False)
    _ocean: Ocean = field(repr=False)

    def truth(self, times: TimesLike | None = None) -> xr.Dataset:
        """The true `sst`, `sst1` and `sst2` in °C, by default at the observations' times."""
        at = self.drifter.time if times is None else as_times(times)
        steady, daily = self._ocean.temperature(days_between(self._start, at))
        parts = {"sst": steady + daily, "sst1": steady, "sst2": daily}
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
    """Simulate a drifter. The same arguments always give the same one.

    Args:
        seed: Chooses the ocean, the sampling and the noise.
        name: The id is "simulated-" and this, or the seed.
        days: The record's length.
        start: When it starts, UTC.
        latitude: Where it starts, degrees north.
        longitude: Where it starts, degrees east.
        warming: A typical day's afternoon warming, °C.
        sampling: "argos" (uneven satellite passes) or "iridium" (regular).
        interval: The mean time between observations, minutes.
        duty_cycle: Hours on, then hours off.
        gaps: First and last day of each silence.
        resolution: The sensor's step, °C; 0 for none.
        noise: The sensor's standard deviation, °C.
        spikes: The share of observations at which a spike starts.
        burst: The number of consecutive observations in a spike.
        failures: Sensor failures to add.
        roughness: How much small-scale variability and how sharp fronts the sea has. At 0 it is
            smoother than any real sea, which flatters the paper's method. At 2, hidden readings
            rank the methods as they do on real drifters.

    >>> simulate(1, days=2, sampling="iridium").drifter.time.size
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
    water, satellites, sensor, faults, patches = np.random.default_rng(seed).spawn(5)
    origin, failures = as_time(start), tuple(failures)
    ocean = make_ocean(water, origin, days, latitude, longitude, warming)
    if roughness:
        ocean = replace(ocean, wiggles=roughness * make_wiggles(patches, days))

    if sampling == "argos":
        when = _argos_days(satellites, days, interval)
    else:
        when = np.arange(0, days * 1440, interval) / 1440
    if duty_cycle:
        when = when[np.round(when * 24, 6) % sum(duty_cycle) < duty_cycle[0]]
    for first, last in gaps:
        when = when[(when < first) | (when > last)]

    sst = np.add(*ocean.temperature(when)) + sensor.normal(0, noise, len(when))
    errors = _spike_errors(sensor, len(when), spikes, burst)
    sst += errors
    for failure in failures:
        sst = apply_failure(failure, faults, when, ocean.solar_days(when), sst)
    if resolution:
        sst = np.round(np.round(sst / resolution) * resolution, 6)

    def moment(day: Any) -> Any:
        return origin + np.rint(np.multiply(day, 86_400)).astype("timedelta64[s]")

    drifter = Drifter.from_arrays(
        f"simulated-{seed if name is None else name}", moment(when), sst, *ocean.position(when)
    )
    windows = tuple(Window(moment(each.start), moment(each.end), each.kind) for each in failures)
    return Simulation(drifter, errors != 0, windows, origin, ocean)


def _argos_days(rng: Generator, length: float, interval: float) -> Floats:
    """Passes bunch together and leave waits of several hours. Times are whole seconds."""
    count = int(1.3 * length * 1440 / interval) + 50
    seconds = np.cumsum(np.ceil(rng.gamma(2.5, interval * 60 / 2.5, count)))
    return seconds[seconds < length * 86_400] / 86_400


def _spike_errors(rng: Generator, count: int, share: float, burst: int) -> Floats:
    errors = np.zeros(count)
    for first in np.flatnonzero(rng.random(count) < share):
        size = rng.choice([-1, 1]) * (0.6 + rng.lognormal(0, 1.1))
        errors[first : first + burst] = (size * rng.uniform(0.9, 1.1, burst))[: count - first]
    return errors
