"""Temperature units and fill values."""

import re

import numpy as np

from sstcore.basics import ChoiceNeeded, Floats
from sstcore.reading.common._options import UNITS
from sstcore.reading.common._report import FileReport

_SPELLINGS = {"C": "c|celsius|celcius|centigrade", "K": "k|kelvins?", "F": "f|fahrenheit"}
# Where the median of a record can lie, in each unit, even on ice or on a beach.
_BELIEVABLE = {"C": (-70, 55), "K": (200, 330), "F": (20, 130)}
_NINES = (99.0, 99.9, 99.99, 99.999, 99.9999)


def unit_named(text: str) -> str | None:
    """Recognise "degree_C", "Deg C", "°F", "kelvin" and the like."""
    letters = re.sub("[^a-z]", "", text.lower().replace("℃", "c").replace("℉", "f"))
    for unit, spellings in _SPELLINGS.items():
        if re.fullmatch(f"(degrees?|deg|o)?({spellings})", letters):
            return unit
    return None


def without_fills(values: Floats, unit: str | None = None) -> Floats:
    """Blank the customary fills. A wild value that a sensor could have sent stays."""
    size = np.abs(values)
    fill = ~(size < 999) | (values < -273.15)
    fill |= np.isin(np.round(-values if unit == "F" else size, 4), _NINES)
    if unit == "K":
        fill |= values <= 0
    return np.where(fill, np.nan, values)


def choose_unit(
    values: Floats, stated: str, chosen: str | None, latitude: Floats | None, report: FileReport
) -> str:
    """Settle the unit from the user, the file or, only where that is safe, the values."""
    if chosen:
        report.assume(f"Units: {UNITS[chosen]}, as you chose.")
        return chosen
    values = without_fills(values)
    values = values[np.isfinite(values) & (values != 0)]
    median = float(np.median(values)) if len(values) else None
    cure = "Choose the unit (--units C, K or F)."
    if unit := unit_named(stated):
        low, high = _BELIEVABLE[unit]
        if median is not None and not low <= median <= high:
            raise ChoiceNeeded(
                f"The temperature is labelled {stated!r}, but is typically {median:.5g}. {cure}"
            )
        report.assume(f"Units: {UNITS[unit]}, as the file says.")
        return unit
    if median is None:
        return "C"
    # 30 is a tropical sea in °C, or a freezing one in °F.
    polar = (
        latitude is not None and np.mean((np.abs(latitude) > 50) & (np.abs(latitude) <= 90)) > 0.5
    )
    if _BELIEVABLE["K"][0] <= median <= _BELIEVABLE["K"][1]:
        unit = "K"
    elif _BELIEVABLE["C"][0] <= median <= (27 if polar else 34):
        unit = "C"
    else:
        raise ChoiceNeeded(
            f"The temperature has no unit and is typically {median:.5g}, which is unlikely for the "
            f"sea in °C and may be Fahrenheit. {cure}"
        )
    report.assume(f"Units: {UNITS[unit]}, judged from values around {median:.4g}.")
    return unit


def to_celsius(values: Floats, unit: str, name: str = "sst") -> Floats:
    """Convert the variable `name`. Anomalies and errors are differences, and flags have no unit."""
    if name.startswith("flg") or name == "doubt":
        return values
    if name not in ("sst", "sst1"):
        return np.round(without_fills(values) / (1.8 if unit == "F" else 1), 6)
    values = without_fills(values, unit)
    return np.round({"C": values, "K": values - 273.15, "F": (values - 32) / 1.8}[unit], 6)
