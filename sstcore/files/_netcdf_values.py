"""Read NetCDF attributes and values, however loosely they follow the conventions.

A variable here is netCDF4's, or anything that offers its attributes in the same way.
"""

from contextlib import suppress
from types import EllipsisType
from typing import Protocol

import netCDF4
import numpy as np
from numpy.typing import ArrayLike

from sstcore.basics import Floats

# A larger value is a fill, whether or not the file declares it.
_FILL_MAGNITUDE = 1e30


class _Readable(Protocol):
    """A variable that gives all its values as `variable[...]`."""

    def __getitem__(self, index: EllipsisType, /) -> ArrayLike: ...


def attribute(holder: object, name: str) -> str:
    """Read an attribute of a file or a variable as text, which is empty if there is none."""
    return str(getattr(holder, name, "")).strip()


def declared_numbers(variable: object, name: str) -> list[float]:
    """Read an attribute's numbers, which some providers write as text such as "-1.e+34f"."""
    declared = []
    for value in np.atleast_1d(getattr(variable, name, [])):
        if isinstance(value, str):
            items = [word.rstrip("fFb") for word in value.replace(",", " ").split()]
        else:
            items = [value]
        for item in items:
            with suppress(ValueError, TypeError):
                declared.append(float(item))
    return declared


def numbers(variable: object, raw: ArrayLike, bounded: bool = False) -> Floats:
    """Unpack raw values, with NaN for fills and, if `bounded`, outside the valid range."""
    stored = np.asarray(raw)
    fills = declared_numbers(variable, "_FillValue") + declared_numbers(variable, "missing_value")
    # Classic files have no unsigned types, and say so when a signed one stands in. A negative
    # number in the attributes then stands for itself plus the modulus.
    modulus = 0.0
    if stored.dtype.kind == "i" and attribute(variable, "_Unsigned").lower() == "true":
        modulus = 2.0 ** (8 * stored.dtype.itemsize)
        stored = stored.astype(stored.dtype.str.replace("i", "u"))
        fills = [fill % modulus for fill in fills]
    # By NetCDF's conventions, bytes have no default fill.
    if stored.dtype.itemsize > 1:
        type_code = stored.dtype.str[1:]
        fills.append(float(netCDF4.default_fillvals[type_code]))

    values = stored.astype(np.float64)
    # A fill must be rounded as the values were, or it would not equal them.
    fill_type = stored.dtype if stored.dtype.kind == "f" else float
    with np.errstate(over="ignore"):
        missing = np.isin(stored, np.array(fills).astype(fill_type))
    if bounded:
        least, most = _valid_range(variable)
        if most < 0:
            most += modulus
        missing |= (values < least) | (values > most)
    values[missing | (np.abs(values) > _FILL_MAGNITUDE)] = np.nan

    for scale in _packing_numbers(variable, "scale_factor"):
        values *= scale
    for offset in _packing_numbers(variable, "add_offset"):
        values += offset
    return values


def _valid_range(variable: object) -> tuple[float, float]:
    """Read the least and greatest valid values, which are infinite if not declared."""
    limits = declared_numbers(variable, "valid_range")
    least = limits[:1] or declared_numbers(variable, "valid_min") or [-np.inf]
    most = limits[1:] or declared_numbers(variable, "valid_max") or [np.inf]
    return least[0], most[0]


def _packing_numbers(variable: object, name: str) -> list[float]:
    """Read a scale or an offset. One in single precision is rounded to its 7 good digits."""
    declared = declared_numbers(variable, name)
    if declared and np.asarray(getattr(variable, name)).dtype == np.float32:
        return [float(f"{number:.7g}") for number in declared]
    return declared


def texts(variable: _Readable) -> list[str]:
    """Read a variable of characters, strings or whole numbers as a flat list of text."""
    raw = np.asarray(variable[...])
    if raw.dtype == "S1" and raw.ndim:
        # The last dimension runs along each string's characters.
        raw = np.ascontiguousarray(raw).view(f"S{raw.shape[-1]}")
    items = raw.ravel().tolist()
    if raw.dtype.kind == "f":
        return [f"{item:.0f}" if item % 1 == 0 else str(item) for item in items]
    decoded = (item.decode(errors="replace") if isinstance(item, bytes) else item for item in items)
    return [str(item).strip("\0 ") for item in decoded]
