"""How finely a file gives a drifter's temperatures, times and positions."""

from typing import NamedTuple

import numpy as np

from sstcore.basics import TIME, Drifter, Floats, Mask, Times

# Temperatures closer than this, in °C, are the same.
FINEST_CELSIUS = 0.001
# Single precision puts a temperature this far off its step, in °C.
_SLACK_CELSIUS = 6e-5
# A file has a step if this share of its values are on it, which allows for a few edits.
_ON_STEP_SHARE = 0.9
# Fewer readings than this may be whole or half degrees by chance.
_FEWEST_FOR_COARSE_STEPS = 10
_COARSE_CELSIUS = 0.1
# It takes this many distinct values, on a step this many times coarser, to show a conversion.
_FEWEST_CONVERTED = 5
_CONVERTED_RATIO = 1.5
# Hours, minutes and seconds, and days to two, three and four decimals.
_TIME_STEPS_SECONDS = (3600, 1800, 900, 864, 600, 300, 86.4, 60, 8.64, 1)
# A time may be this far off a step of whole seconds, or off one of a day's fraction.
_SLACK_SECONDS = 0.001
_DAY_FRACTION_SLACK_SECONDS = 0.5
_POSITION_STEPS_DEGREES = (1, 0.1, 0.01, 1e-3, 1e-4, 1e-5)
# Single precision puts a longitude this far off its step, in degrees.
_SLACK_DEGREES = 2e-5


class Scale(NamedTuple):
    """The temperatures that a file can hold: the `zero` of its unit plus whole `step`s, in °C."""

    step: float
    zero: float

    def holds(self, sst: Floats, slack: float = _SLACK_CELSIUS) -> Mask:
        """Mark the temperatures that are on a step, to within `slack` °C."""
        return _off_step(sst - self.zero, self.step) <= slack


# The size of a degree, and the zero, of Celsius, Kelvin and Fahrenheit.
_UNITS = ((1, 0), (1, -273.15), (1 / 1.8, -32 / 1.8))
_SCALES = sorted(
    (Scale(step * size, zero) for size, zero in _UNITS for step in (1, 0.5, 0.2, 0.1, 0.05, 0.01)),
    key=lambda scale: -scale.step,
)
_DECIMAL_SCALES = [Scale(1, 0), Scale(0.1, 0), Scale(0.01, 0)]


class Precision(NamedTuple):
    """The steps in which one file gives a drifter. A step of 0 is finer than any looked for.

    Attributes
    ----------
    scale
        The temperatures' step and zero.
    coarseness
        The same step in °C, plus that of an earlier rounding in another unit if one shows.
    seconds
        The times' step.
    degrees
        The latitudes' step plus the longitudes'.
    """

    scale: Scale
    coarseness: float
    seconds: float
    degrees: float


def precision_of(drifter: Drifter) -> Precision:
    """Find the coarsest steps that a drifter's values lie on."""
    scale = _scale_of(drifter.sst)
    return Precision(
        scale,
        scale.step + _step_before_conversion(drifter.sst, scale),
        _time_step(drifter.time),
        _position_step(drifter.latitude) + _position_step(drifter.longitude),
    )


def seconds_of(time: Times) -> Floats:
    """Give times as seconds since 1970."""
    return time.astype(TIME).astype(np.int64) / 1e6


def _off_step(values: Floats, step: float) -> Floats:
    distance: Floats = np.abs(values - step * np.rint(values / step))
    return distance


def _nearly_all(on_step: Mask) -> bool:
    return bool(np.count_nonzero(on_step) >= _ON_STEP_SHARE * len(on_step))


def _scale_of(sst: Floats) -> Scale:
    """Find the first of the known scales on whose steps nearly all the readings lie."""
    # A stuck value counts once, or its own roundness would pass for the file's.
    changes = sst[np.diff(sst, prepend=np.inf) != 0]
    # A lone value lies on some unit's step by chance.
    candidates = _SCALES if len(changes) > 1 else _DECIMAL_SCALES
    for scale in candidates:
        too_few = scale.step > _COARSE_CELSIUS and len(sst) < _FEWEST_FOR_COARSE_STEPS
        if not too_few and _nearly_all(scale.holds(changes)):
            return scale
    return Scale(FINEST_CELSIUS, 0)


def _step_before_conversion(sst: Floats, scale: Scale) -> float:
    """Find the step of the unit that the values were converted from, or give 0.

    Hundredths of °F look finer than the hundredths of °C that they were made from.
    """
    distinct = np.unique(sst)
    if len(distinct) < _FEWEST_CONVERTED:
        return 0
    for earlier in _SCALES:
        coarser = earlier.zero != scale.zero and earlier.step >= _CONVERTED_RATIO * scale.step
        if coarser and earlier.holds(distinct, scale.step / 2 + _SLACK_CELSIUS).all():
            return earlier.step
    return 0


def _time_step(time: Times) -> float:
    seconds = seconds_of(time)
    for step in _TIME_STEPS_SECONDS:
        # Readers round a day's fraction, at most to the second.
        slack = _SLACK_SECONDS if step == round(step) else _DAY_FRACTION_SLACK_SECONDS
        if _nearly_all(_off_step(seconds, step) <= slack):
            return step
    return 0


def _position_step(degrees: Floats) -> float:
    known = degrees[~np.isnan(degrees)]
    for step in _POSITION_STEPS_DEGREES:
        if _nearly_all(_off_step(known, step) <= min(_SLACK_DEGREES, step / 5)):
            return step
    return 0
