"""CF trajectories: single, two-dimensional, contiguous or indexed. Rows load lazily."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sstcore.basics import Drifter, InputError
from sstcore.files import attribute, numbers, texts
from sstcore.reading.common import (
    LONGEST_SILENCE,
    FileReport,
    Name,
    Part,
    ReadOptions,
    Source,
    Span,
    explaining_label,
    id_from_name,
    is_flag,
    is_suspect,
    make_drifter,
    merged,
    spans_of,
)
from sstcore.reading.netcdf._columns import Variables
from sstcore.reading.netcdf._identity import drogue_losses, id_variable, ids_of
from sstcore.reading.netcdf._stores import Store
from sstcore.reading.netcdf._variables import find_variables

_ROWS_AT_ONCE = 250_000


class _Arrangement(NamedTuple):
    """`rows` has, for each drifter, a slice of the rows or its number among the trajectories.

    `instances` is the trajectories' dimension. `owners` is the variable that says whose each row
    is, if rows are not grouped by drifter.
    """

    form: str
    instances: str | None
    rows: list[Any]
    owners: str | None


@dataclass(frozen=True)
class _File:
    store: Store
    variables: Variables
    options: ReadOptions
    owners: str | None
    fix_owners: str | None

    def columns(
        self, variables: Variables, owners: str | None, rows: slice | int
    ) -> dict[str, Any]:
        chosen = np.flatnonzero(_owners(_Key(self.store), owners)[0] == rows) if owners else rows
        index = dict.fromkeys(variables.dimensions, slice(None)) | {variables.dimensions[0]: chosen}
        with self.store.open() as dataset:
            return variables.read(dataset, index)


@dataclass(frozen=True, slots=True)
class _Rows:
    file: _File
    id: str
    rows: slice | int
    drogue_lost: np.datetime64 | None
    fix_rows: slice | int | None

    def __call__(self) -> Drifter:
        file, lost = self.file, self.drogue_lost
        columns = file.columns(file.variables, file.owners, self.rows)
        if file.variables.fixes and self.fix_rows is not None:
            columns["fixes"] = file.columns(file.variables.fixes, file.fix_owners, self.fix_rows)
        return make_drifter(
            self.id, file.store.path, columns, file.options, file.variables.units,
            drogue_known=lost is not None,
            drogue_lost=None if lost is None or np.isnat(lost) else lost,
        )  # fmt: skip


class _Key:
    """Equal for copies of one store, as each task that is sent to a process has its own."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._identity = (store.path, store.stamp) if store.path.is_absolute() else id(store)

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._identity == other._identity


@lru_cache(maxsize=4)
def _owners(key: _Key, name: str) -> tuple[Any, list[str]]:
    """Each row's drifter as a number, and the ids if the variable holds ids."""
    with key.store.open() as dataset:
        variable = dataset[name]
        if attribute(variable, "instance_dimension"):
            return variable[:], []
        codes, ids = pd.factorize(np.array(texts(variable), object))
        return codes.astype(np.int32), ids.tolist()


def read_trajectories(store: Store, options: ReadOptions, report: FileReport) -> Source:
    with store.open() as dataset:
        variables = find_variables(dataset, options, report)
        form, instances, rows, owners = _arrangement(dataset, variables, options)
        if form == "one trajectory" and (label := _mixed_by(dataset, variables)):
            report.caution(
                f"Its rows are several series, which were told apart by the variable {label!r}."
            )
            form, owners = "a table of rows", label
        report.format = f"{store.format}, {form}"
        kind = "fitted" if "sst1" in variables.names else ""
        if instances is None and owners:
            ids = _owners(_Key(store), owners)[1]
            rows = list(range(len(ids)))
            report.assume(f"Id: {owners!r}.")
        elif not (ids := ids_of(dataset, instances, len(rows), options, report)):
            id, named_kind = id_from_name(store.path, report)
            ids = [id] if len(rows) == 1 else [f"{id}-{number + 1}" for number in range(len(rows))]
            kind = kind or named_kind
        losses = drogue_losses(dataset, len(ids))
        fixes = variables.fixes and _arrangement(
            dataset, variables.fixes, replace(options, id_column="none")
        )
        if fixes and len(fixes.rows) != len(ids):
            report.caution(
                "Its positions cannot be matched to its drifters, and are taken as unknown."
            )
            fixes = None
        codes = _owners(_Key(store), owners)[0] if owners else None
        # A fitted product has one id for each deployment, and may be far too large to look through.
        spans = {} if kind == "fitted" else _spans(dataset, variables, rows, codes)
    file = _File(store, variables, options, owners, fixes.owners if fixes else None)
    fix_rows = fixes.rows if fixes else [None] * len(ids)
    loaders = [_Rows(file, *each) for each in zip(ids, rows, losses, fix_rows, strict=True)]
    parts = [Part(each.id, each, kind, spans.get(at, ())) for at, each in enumerate(loaders)]
    return Source(report, parts, flagged=bool(variables.flags))


def _arrangement(dataset: Any, variables: Variables, options: ReadOptions) -> _Arrangement:
    first = variables.dimensions[0]
    length = len(dataset.dimensions[first])
    if len(variables.dimensions) == 2:
        return _Arrangement("trajectories by rows", first, list(range(length)), None)
    for variable in dataset.variables.values():
        usual = variable.name.lower() in ("rowsize", "row_size")
        counted = attribute(variable, "sample_dimension")
        if counted == first or (usual and counted not in dataset.dimensions):
            sizes = np.nan_to_num(numbers(variable, variable[:])).astype(np.int64)
            if sizes.sum() > length or (sizes < 0).any():
                raise InputError(
                    f"{variable.name!r} counts {sizes.sum():,} rows, but the file has {length:,}."
                )
            edges = np.r_[0, np.cumsum(sizes)].tolist()
            rows = list(map(slice, edges, edges[1:]))
            return _Arrangement("contiguous ragged", variable.dimensions[0], rows, None)
        instances = attribute(variable, "instance_dimension")
        if variable.dimensions == (first,) and instances:
            count = len(dataset.dimensions[instances])
            return _Arrangement("indexed ragged", instances, list(range(count)), variable.name)
    if (variable := id_variable(dataset, first, options)) is not None:
        return _Arrangement("a table of rows", None, [], variable.name)
    return _Arrangement("one trajectory", None, [slice(None)], None)


def _mixed_by(dataset: Any, variables: Variables) -> str | None:
    """The variable that tells apart the series in what passes for one trajectory."""
    (rows,) = variables.dimensions
    columns = variables.read(dataset, {rows: slice(None)})
    if not is_suspect(columns):
        return None
    labels = {
        each.name: found
        for each in dataset.variables.values()
        if each.dimensions[:1] == (rows,)
        and each.name not in variables.names.values()
        and not is_flag(Name.parse(each.name))
        and len(found := texts(each)) == len(columns["time"])
    }
    return explaining_label(columns, labels)


def _spans(
    dataset: Any, variables: Variables, rows: list[Any], codes: Any
) -> dict[int, tuple[Span, ...]]:
    """The stretches that each drifter covers, by its number, from one pass over the times."""
    time, first = dataset[variables.clock.name], variables.dimensions[0]
    found: dict[int, list[Span]] = defaultdict(list)
    if len(variables.dimensions) == 2:
        index = {variables.dimensions[1]: slice(None)}
        return {
            at: spans_of(variables.clock.decode(variables.values(time, index | {first: at})))
            for at in rows
        }
    edges = np.array([0] + [each.stop or 0 for each in rows] if codes is None else [0])
    edges[-1] = time.size if rows == [slice(None)] else edges[-1]
    for start in range(0, time.size, _ROWS_AT_ONCE):
        values = variables.values(time, {first: slice(start, start + _ROWS_AT_ONCE)})
        if codes is None:
            cuts = np.clip(edges - start, 0, len(values))
        else:
            owner = np.ma.filled(codes[start : start + _ROWS_AT_ONCE], -1)
            order = np.argsort(owner, kind="stable")
            values, cuts = values[order], np.searchsorted(owner[order], np.arange(len(rows) + 1))
        for at, spans in _spans_between(values, cuts, variables):
            found[at] += spans
    return {at: merged(spans) if spans[1:] else tuple(spans) for at, spans in found.items()}


def _spans_between(
    values: Any, cuts: Any, variables: Variables
) -> Iterator[tuple[int, tuple[Span, ...]]]:
    """The spans of each drifter, whose undecoded times run from one cut to the next."""
    present = np.flatnonzero(np.diff(cuts))
    if not len(present):
        return
    values, starts = values[: cuts[-1]], cuts[present]
    ends = [extreme.reduceat(values, starts) for extreme in (np.fmin, np.fmax)]
    low, high = map(variables.clock.decode, ends)
    counts = np.add.reduceat(~np.isnan(values), starts, dtype=np.int32)
    # Only a drifter that lasts over a year, or has a fill among its times, needs a closer look.
    columns = (present, high - low <= LONGEST_SILENCE, low.astype(int), high.astype(int), counts)
    for at, brief, *span in zip(*(each.tolist() for each in columns), strict=True):
        if brief:
            yield at, (Span(*span),)
        else:
            yield at, spans_of(variables.clock.decode(values[cuts[at] : cuts[at + 1]]))
