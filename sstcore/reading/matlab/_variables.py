"""A MATLAB file's variables as plain Python: a dict for a structure, and a list for cells."""

from pathlib import Path

import h5py
import numpy as np

from sstcore.basics import InputError

# What stands for a datetime, table or other object, which only MATLAB can unpack.
OPAQUE = object()
# Structures and cells are followed to this depth.
_DEEPEST_NESTING = 8


def load_variables(path: Path) -> dict[str, object]:
    """Load the variables of a file of either version, by name."""
    if h5py.is_hdf5(path):
        with h5py.File(path) as file:
            return {name: _from_hdf5(file, item) for name, item in file.items() if name[0] != "#"}
    from scipy.io import loadmat, matlab  # Slow to import.

    try:
        variables = loadmat(path, squeeze_me=True)
    except (matlab.MatReadError, NotImplementedError) as error:
        raise InputError(f"It is a damaged or cut MATLAB file ({error}). Copy it again.") from None
    return {name: _from_scipy(value) for name, value in variables.items() if name[:2] != "__"}


def _from_scipy(value: object) -> object:
    """Convert a value that SciPy loaded, from a file older than version 7.3."""
    if type(value).__name__ in ("MatlabOpaque", "MatlabObject", "MatlabFunction"):
        return OPAQUE
    array = np.asarray(value)
    if fields := array.dtype.names:
        items: list[object] = [
            {name: _from_scipy(element[name]) for name in fields} for element in array.ravel()
        ]
        return items[0] if len(items) == 1 else items
    if array.dtype.kind == "O":
        items = [_from_scipy(element) for element in array.ravel()]
        return items[0] if len(items) == 1 else items
    return array.tolist() if array.dtype.kind == "U" else array


def _from_hdf5(file: h5py.File, item: h5py.Group | h5py.Dataset, depth: int = 0) -> object:
    """Convert a group or dataset of a version 7.3 file, which is HDF5."""
    if depth > _DEEPEST_NESTING or item.attrs.get("MATLAB_object_decode"):
        return OPAQUE
    if isinstance(item, h5py.Group):
        fields = {name: _from_hdf5(file, field, depth + 1) for name, field in item.items()}
        if not _is_structure_array(item):
            return fields
        return [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]
    if item.attrs.get("MATLAB_empty"):
        return np.empty(0)
    values = item[()].T
    if values.dtype == object:
        cells = [_from_hdf5(file, file[cell], depth + 1) for cell in values.ravel()]
        return cells[0] if len(cells) == 1 else cells
    if item.attrs.get("MATLAB_class") == b"char":
        lines = ["".join(map(chr, line)) for line in np.atleast_2d(values)]
        return lines[0] if len(lines) == 1 else lines
    return values.squeeze()


def _is_structure_array(group: h5py.Group) -> bool:
    """Tell whether a group is several structures, whose fields are then lists with no class."""
    fields = list(group.values())
    are_lists = all(
        getattr(field, "dtype", None) == "O" and "MATLAB_class" not in field.attrs
        for field in fields
    )
    return bool(fields) and are_lists and fields[0].size > 1
