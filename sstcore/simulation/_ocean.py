"""The truth: a track, and the temperature along it."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sstcore.basics import Floats

_KM_PER_DEGREE = 111.2
# Sea water freezes at this temperature, in °C.
_FREEZING = -1.8
# The mean waits between fronts.
_DAYS_BETWEEN_FRONTS = 14
_DAYS_BETWEEN_SHARP_FRONTS = 7
# Small-scale variability has a value every five minutes.
_FINE_STEPS_PER_DAY = 288
# The rest only make a plausible sea. They are fitted to nothing.
_WARMEST_SOLAR_HOUR = 14.3
_WARMEST_DAY_OF_NORTHERN_YEAR = 232
# In °C.
_EQUATORIAL_SST = 28.3
_LARGEST_SEASONAL_AMPLITUDE = 3.0
_EDDY_DEVIATION = 0.25
_FRONT_DEVIATION = 0.7
_SHARP_FRONT_SCALE = 0.45
# The water beyond a front gives way to the regional mean over so many days.
_FRONT_FADING_DAYS = 20
_SHARP_FRONT_FADING_DAYS = 4


def _afternoon_warming(solar_days: Floats) -> Floats:
    """Shape a day's warming, from 0 to 1: it rises fast, peaks near 14:00 and fades overnight."""
    angle = 2 * np.pi * (solar_days - _WARMEST_SOLAR_HOUR / 24)
    return np.exp(1.7 * (np.cos(angle + 0.3 * (np.cos(angle) - 1)) - 1))


_MEAN_WARMING = _afternoon_warming(np.arange(240) / 240).mean()


@dataclass(frozen=True)
class Ocean:
    """What one drifter meets, on an hourly grid of days since its start."""

    days: Floats
    latitude: Floats
    longitude: Floats
    night_sst: Floats
    warming: Floats
    start_of_day: float
    # Small-scale variability, at `_FINE_STEPS_PER_DAY` a day.
    wiggles: Floats | None = None

    def position(self, days: Floats) -> tuple[Floats, Floats]:
        """Interpolate the latitude and longitude."""
        return np.interp(days, self.days, self.latitude), np.interp(days, self.days, self.longitude)

    def solar_days(self, days: Floats) -> Floats:
        """Convert days since the start to local solar time, in days."""
        return days + self.start_of_day + np.interp(days, self.days, self.longitude) / 360

    def temperature(self, days: Floats) -> tuple[Floats, Floats]:
        """Give non-diurnal SST, and the diurnal anomaly, which averages to zero over a day."""
        warming = np.interp(days, self.days, self.warming)
        non_diurnal = np.interp(days, self.days, self.night_sst) + warming * _MEAN_WARMING
        if self.wiggles is not None:
            fine = np.interp(days * _FINE_STEPS_PER_DAY, np.arange(len(self.wiggles)), self.wiggles)
            non_diurnal = np.maximum(non_diurnal + fine, _FREEZING)
        return non_diurnal, warming * (_afternoon_warming(self.solar_days(days)) - _MEAN_WARMING)


def make_ocean(
    rng: Generator, start: np.datetime64, length: float, north: float, east: float, warming: float
) -> Ocean:
    """Draw a track of `length` days, with its seasons, fronts and daily warming in °C."""
    days = np.arange(int(length * 24) + 2) / 24
    latitude, longitude = _track(rng, days, north, east)
    day_of_year = (start - start.astype("datetime64[Y]")) / np.timedelta64(1, "D")
    sine = np.sin(np.radians(latitude))
    zonal_mean = _EQUATORIAL_SST - 22 * sine**2 - 16 * sine**4
    amplitude = _LARGEST_SEASONAL_AMPLITUDE * np.sin(2 * np.arcsin(sine))
    since_warmest = day_of_year + days - _WARMEST_DAY_OF_NORTHERN_YEAR
    season = amplitude * np.cos(2 * np.pi * since_warmest / 365)
    sst = zonal_mean + season + _EDDY_DEVIATION * _smooth_noise(rng, len(days), hours=40)
    for when in rng.uniform(0, length, rng.poisson(length / _DAYS_BETWEEN_FRONTS)):
        since = days - when
        fading = np.exp(-np.maximum(since, 0) / _FRONT_FADING_DAYS)
        size = rng.normal(0, _FRONT_DEVIATION)
        crossing_days = rng.uniform(0.1, 0.4)
        sst += size * fading * (1 + np.tanh(since / crossing_days)) / 2
    # Calm, sunny days warm several times as much as windy ones.
    daily = warming * np.exp(0.6 * _smooth_noise(rng, len(days), hours=20))
    return Ocean(days, latitude, longitude, np.maximum(sst, _FREEZING), daily, day_of_year % 1)


def make_wiggles(rng: Generator, length: float) -> Floats:
    """Draw small-scale variability in °C: patches of water in spells, and sharp fronts."""
    from scipy.signal import lfilter  # Slow to import.

    count = int(length * _FINE_STEPS_PER_DAY) + 2
    days = np.arange(count) / _FINE_STEPS_PER_DAY
    hours = int(length * 24) + 2
    spells = np.exp(
        0.7 * np.interp(days * 24, np.arange(hours), _smooth_noise(rng, hours, hours=8))
    )
    shocks = 0.11 * spells * rng.normal(size=count) / np.sqrt(_FINE_STEPS_PER_DAY)
    wiggles: Floats = lfilter([1], [1, -np.exp(-1 / _FINE_STEPS_PER_DAY)], shocks)
    for when in rng.uniform(0, length, rng.poisson(length / _DAYS_BETWEEN_SHARP_FRONTS)):
        since = days - when
        crossed = (1 + np.tanh(24 * since / rng.uniform(0.2, 1))) / 2
        fading = np.exp(-np.maximum(since, 0) / _SHARP_FRONT_FADING_DAYS)
        wiggles += rng.laplace(0, _SHARP_FRONT_SCALE) * crossed * fading
    return wiggles


def _track(rng: Generator, days: Floats, north: float, east: float) -> tuple[Floats, Floats]:
    """Draw hourly positions from a steady current, eddies and inertial circles."""
    eddies = _smooth_noise(rng, len(days), hours=60) + 1j * _smooth_noise(rng, len(days), hours=60)
    inertial = np.exp(-4j * np.pi * np.sin(np.radians(north)) * days)
    km_per_hour = 0.3 + 0.45 * eddies + 0.3 * inertial
    latitude = np.clip(north + np.cumsum(km_per_hour.imag) / _KM_PER_DEGREE, -85, 85)
    eastward = km_per_hour.real / (_KM_PER_DEGREE * np.cos(np.radians(latitude)))
    return latitude, east + np.cumsum(eastward)


def _smooth_noise(rng: Generator, count: int, hours: int) -> Floats:
    """Draw smooth hourly noise of unit variance."""
    kernel = np.hanning(4 * hours)
    kernel /= np.sqrt(kernel @ kernel)
    return np.convolve(rng.normal(size=count + len(kernel) - 1), kernel, "valid")
