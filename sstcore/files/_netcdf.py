"""Safe access to NetCDF files and their variables, however loosely they follow the conventions."""

import mmap
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from sstcore.basics import Floats, InputError

# The NetCDF library is not thread-safe.
LOCK = threading.RLock()
_DAMAGED = "It is a damaged or cut NetCDF file ({}). Download or copy it again."
# A larger value is a fill, whether or not the file declares it.
_FILL_MAGNITUDE = 1e30

_thread = threading.local()


@contextmanager
def keeping_open() -> Iterator[None]:
    """Keep open the file that this thread read last, with its chunk cache, within this block."""
    _thread.kept = {}
    try:
        yield
    finally:
        with LOCK:
            for dataset in _thread.__dict__.pop("kept").values():
                dataset.close()


@contextmanager
def open_netcdf(path: Path) -> Iterator[Any]:
    """Open for as short a time as possible, so that the file can be replaced between uses."""
    kept = getattr(_thread, "kept", None)
    try:
        with LOCK:
            if kept is None:
                with _open(path) as dataset:
                    yield dataset
                return
            if path not in kept:
                while kept:
                    kept.popitem()[1].close()
                kept[path] = _open(path)
            yield kept[path]
    except (OSError, RuntimeError) as error:
        raise InputError(_DAMAGED.format(getattr(error, "strerror", None) or error)) from None


def _open(path: Path) -> netCDF4.Dataset:
    """Open a file for reading raw values, with no masking or scaling."""
    try:
        dataset = netCDF4.Dataset(path)
    except (OSError, UnicodeError):
        if str(path).isascii():
            raise
        # On Windows the library cannot find a path with other letters, but Python can map it.
        with path.open("rb") as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        dataset = netCDF4.Dataset("mapped", memory=content)
    dataset.set_auto_maskandscale(False)
    dataset.set_auto_chartostring(False)
    return dataset


@contextmanager
def netcdf_target(path: Path) -> Iterator[Path]:
    """Yield a name that the library can write to. What is written there ends up at `path`."""
    if str(path).isascii() or _can_create(path):
        yield path
        return
    # On Windows, a user whose name is not ASCII has a temporary folder that is not either.
    places = (tempfile.gettempdir(), *(os.environ.get(name) for name in ("PUBLIC", "ProgramData")))
    usable = (place for place in places if place and place.isascii() and os.access(place, os.W_OK))
    place = next(usable, None)
    if place is None:
        raise InputError(f"NetCDF needs a folder with an ASCII name, unlike {path.parent}.")
    with tempfile.TemporaryDirectory(dir=place) as folder:
        yield Path(folder) / "draft.nc"
        shutil.copyfile(Path(folder) / "draft.nc", path)


def _can_create(path: Path) -> bool:
    try:
        with LOCK:
            netCDF4.Dataset(path, "w").close()
    except (OSError, UnicodeError):
        return False
    return True


def check_complete(path: Path, dataset: netCDF4.Dataset) -> None:
    """Refuse a classic-format file that was cut short.

    The library would read its missing end as zeros, without complaint.
    """
    if not dataset.data_model.startswith("NETCDF3"):
        return
    needed = sum(variable.size * variable.dtype.itemsize for variable in dataset.variables.values())
    complete = path.stat().st_size > needed
    if complete and dataset.data_model != "NETCDF3_64BIT_DATA":
        from scipy.io import netcdf_file  # Slow to import, and seldom needed.

        try:
            netcdf_file(path, mmap=True).close()
        except (ValueError, TypeError, IndexError):
            complete = False
    if not complete:
        raise InputError(_DAMAGED.format("it is shorter than its header says"))


def attribute(holder: object, name: str) -> str:
    """Read an attribute of a file or a variable as text, which is empty if there is none."""
    return str(getattr(holder, name, "")).strip()


def declared_numbers(variable: object, name: str) -> list[float]:
    """Read an attribute's numbers, which some providers write as text such as "-1.e+34f"."""
    declared = []
    for value in np.atleast_1d(getattr(variable, name, [])):
        items = value.replace(",", " ").split() if isinstance(value, str) else [value]
        for item in items:
            with suppress(ValueError, TypeError):
                declared.append(float(item.rstrip("fFb") if isinstance(item, str) else item))
    return declared


def numbers(variable: Any, raw: Any, bounded: bool = False) -> Floats:
    """Unpack raw values, with NaN for fills and, if `bounded`, outside the valid range."""
    raw = np.asarray(raw)
    fills = declared_numbers(variable, "_FillValue") + declared_numbers(variable, "missing_value")
    # Classic files have no unsigned types, and say so when a signed one stands in.
    unsigned = raw.dtype.kind == "i" and attribute(variable, "_Unsigned").lower() == "true"
    wrap = 2.0 ** (8 * raw.dtype.itemsize) if unsigned else 0.0
    if unsigned:
        raw = raw.astype(raw.dtype.str.replace("i", "u"))
        fills = [fill % wrap for fill in fills]
    if raw.dtype.itemsize > 1:
        fills.append(float(netCDF4.default_fillvals[raw.dtype.str[1:]]))
    values = raw.astype(np.float64)
    with np.errstate(over="ignore"):
        missing = np.isin(
            raw, np.array(fills).astype(raw.dtype if raw.dtype.kind == "f" else float)
        )
    if bounded:
        least, most = _valid_range(variable)
        if most < 0:
            most += wrap
        missing |= (values < least) | (values > most)
    values[missing | (np.abs(values) > _FILL_MAGNITUDE)] = np.nan
    for scale in declared_numbers(variable, "scale_factor"):
        values *= float(f"{scale:.7g}") if _is_single(variable.scale_factor) else scale
    for offset in declared_numbers(variable, "add_offset"):
        values += float(f"{offset:.7g}") if _is_single(variable.add_offset) else offset
    return values


def _valid_range(variable: object) -> tuple[float, float]:
    """Read the least and greatest valid values, which are infinite if not declared."""
    limits = declared_numbers(variable, "valid_range")
    least = limits[:1] or declared_numbers(variable, "valid_min") or [-np.inf]
    most = limits[1:] or declared_numbers(variable, "valid_max") or [np.inf]
    return least[0], most[0]


def _is_single(value: object) -> bool:
    """Tell whether an attribute is in single precision, and so good to only 7 digits."""
    return bool(np.asarray(value).dtype == np.float32)


def texts(variable: Any) -> list[str]:
    """Read a variable of characters, strings or whole numbers as a flat list of text."""
    raw = np.asarray(variable[...])
    if raw.dtype == "S1" and raw.ndim:
        raw = np.ascontiguousarray(raw).view(f"S{raw.shape[-1]}")
    items = raw.ravel().tolist()
    if raw.dtype.kind == "f":
        return [f"{item:.0f}" if item % 1 == 0 else str(item) for item in items]
    decoded = (item.decode(errors="replace") if isinstance(item, bytes) else item for item in items)
    return [str(item).strip("\0 ") for item in decoded]
