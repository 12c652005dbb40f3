"""What the reader needs of a dataset and its variables, whichever store they come from."""

from collections.abc import Mapping, Sized
from typing import Protocol

import numpy as np

# What to take along one dimension.
Selection = slice | int | np.ndarray
# A selection for each dimension, by its name.
RowIndex = Mapping[str, Selection]


class Variable(Protocol):
    """The part of `netCDF4.Variable` that every store offers."""

    name: str
    dimensions: tuple[str, ...]
    dtype: np.dtype
    shape: tuple[int, ...]
    ndim: int
    size: int

    def ncattrs(self) -> list[str]: ...

    def __getitem__(self, index: object) -> np.ndarray: ...


class Dataset(Protocol):
    """The part of `netCDF4.Dataset` that every store offers."""

    @property
    def variables(self) -> Mapping[str, Variable]: ...

    @property
    def dimensions(self) -> Mapping[str, Sized]: ...

    def __getitem__(self, name: str) -> Variable: ...
