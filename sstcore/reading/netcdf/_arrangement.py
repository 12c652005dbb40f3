"""Which rows belong to which drifter, in each of CF's representations of trajectories."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from sstcore.basics import InputError
from sstcore.files import attribute, numbers, texts
from sstcore.reading.netcdf._columns import Variables
from sstcore.reading.netcdf._protocols import Dataset, Variable
from sstcore.reading.netcdf._stores import Store
from sstcore.reading.roles import Roles

ONE_TRAJECTORY = "one trajectory"


class Arrangement(NamedTuple):
    """How the rows are shared among the drifters.

    Attributes
    ----------
    form
        The representation's name, for the report.
    drifters
        The number of drifters.
    instance_dimension
        The dimension that counts the drifters, if there is one.
    edges
        Where each drifter's rows begin, and the last one's end, if they follow one another.
    owner_variable
        The variable that says whose each row is, if the drifters' rows are interleaved.

    With neither of the last two, the variables have a dimension of trajectories.
    """

    form: str
    drifters: int
    instance_dimension: str | None = None
    edges: list[int] | None = None
    owner_variable: str | None = None

    def rows_of(self, number: int) -> slice | int:
        """Give a drifter's run of rows, or else its own number among the trajectories."""
        if self.edges is None:
            return number
        return slice(self.edges[number], self.edges[number + 1])


def find_arrangement(dataset: Dataset, variables: Variables, roles: Roles) -> Arrangement:
    """Work out which of CF's representations the variables use."""
    first = variables.dimensions[0]
    length = len(dataset.dimensions[first])
    if variables.is_2d:
        return Arrangement("trajectories by rows", length, instance_dimension=first)
    for column in roles.columns:
        variable = dataset[column.name.written]
        if _counts_rows(dataset, variable, first):
            edges = _edges(variable, length)
            roles.give([column], "id", "counts each drifter's rows")
            return Arrangement("contiguous ragged", len(edges) - 1, variable.dimensions[0], edges)
        instances = attribute(variable, "instance_dimension")
        if variable.dimensions == (first,) and instances:
            count = len(dataset.dimensions[instances])
            roles.give([column], "id", "says whose each row is")
            return Arrangement("indexed ragged", count, instances, owner_variable=variable.name)
    return Arrangement(ONE_TRAJECTORY, 1, edges=[0, length])


def _counts_rows(dataset: Dataset, variable: Variable, row_dimension: str) -> bool:
    """Tell whether a variable holds each drifter's number of rows, by CF's attribute or by name."""
    counted = attribute(variable, "sample_dimension")
    if counted in dataset.dimensions:
        return counted == row_dimension
    return variable.name.lower() in ("rowsize", "row_size")


def _edges(row_counts: Variable, length: int) -> list[int]:
    """Add up the drifters' numbers of rows, from 0, and check them against the file's `length`."""
    sizes = np.nan_to_num(numbers(row_counts, row_counts[:])).astype(np.int64)
    if sizes.sum() > length or (sizes < 0).any():
        raise InputError(
            f"{row_counts.name!r} counts {sizes.sum():,} rows, but the file has {length:,}."
        )
    return [0, *np.cumsum(sizes).tolist()]


class Owners(NamedTuple):
    """Each row's drifter as a number, and the drifters' ids if the file gives them row by row."""

    numbers: np.ndarray
    ids: list[str]


def read_owners(store: Store, name: str) -> Owners:
    """Read the variable that says whose each row is. It is kept, as every drifter needs it."""
    return _cached_owners(_StoreKey(store), name)


class _StoreKey:
    """Equal for copies of one store, as each task that is sent to a process has its own."""

    def __init__(self, store: Store) -> None:
        self.store = store
        is_on_disk = store.path.is_absolute()
        self._identity = (store.path, store.stamp, store.group) if is_on_disk else id(store)

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _StoreKey) and self._identity == other._identity


@lru_cache(maxsize=4)
def _cached_owners(key: _StoreKey, name: str) -> Owners:
    with key.store.open() as dataset:
        variable = dataset[name]
        if attribute(variable, "instance_dimension"):
            return Owners(variable[:], [])
        codes, ids = pd.factorize(np.array(texts(variable), object))
        return Owners(codes.astype(np.int32), ids.tolist())
