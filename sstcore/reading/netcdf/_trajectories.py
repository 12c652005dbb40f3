"""CF trajectories: single, two-dimensional, contiguous or indexed. Rows load lazily."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sstcore.basics import Drifter, InputError
from sstcore.files import attribute, numbers, texts
from sstcore.reading.netcdf._columns import Variables, is_text
from sstcore.reading.netcdf._identity import drogue_statuses, id_variable, ids_of
from sstcore.reading.netcdf._protocols import Dataset
from sstcore.reading.netcdf._stores import Store
from sstcore.reading.netcdf._variables import VariableFinder, clock_of, is_clock, roles_for
from sstcore.reading.records import (
    LONGEST_SILENCE,
    SPLIT,
    FileReport,
    Part,
    ReadOptions,
    Source,
    Span,
    distinct_texts,
    id_from_name,
    make_drifter,
    merged,
    spans_of,
)
from sstcore.reading.roles import PARTS_THE_ROWS, Excerpt, Roles, audit

# Of a file of many trajectories, unused variables are judged by so many rows, or trajectories.
_ROWS_JUDGED = 100_000
_TRAJECTORIES_JUDGED = 5
# Times are scanned in blocks of this many rows.
_ROWS_AT_ONCE = 250_000
_ALONE = "one trajectory"


class _Arrangement(NamedTuple):
    """How the rows are shared among the drifters.

    `rows` has, for each drifter, a slice of the rows or its number among the trajectories.

    `instances` is the trajectories' dimension. `owners` is the variable that says whose each row
    is, if rows are not grouped by drifter.
    """

    form: str
    instances: str | None
    rows: list[Any]
    owners: str | None


@dataclass(frozen=True)
class _File:
    """What the loaders of all the trajectories in one store share."""

    store: Store
    variables: Variables
    options: ReadOptions
    owners: str | None
    fix_owners: str | None
    split: str | None

    def columns(
        self, variables: Variables, owners: str | None, rows: slice | int
    ) -> dict[str, Any]:
        """Read one trajectory, with the labels to split it by."""
        chosen = np.flatnonzero(_owners(_Key(self.store), owners)[0] == rows) if owners else rows
        index = dict.fromkeys(variables.dimensions, slice(None)) | {variables.dimensions[0]: chosen}
        with self.store.open() as dataset:
            columns = variables.read(dataset, index)
            if self.split and variables is self.variables:
                codes, labels = distinct_texts(variables.cells(dataset, self.split, index))
                columns["label"] = np.array(labels, object)[codes]
            return columns


@dataclass(frozen=True, slots=True)
class _Rows:
    """Loads a trajectory, or those of its rows that have the `label`."""

    file: _File
    id: str
    rows: slice | int
    drogue: dict[str, Any]
    fix_rows: slice | int | None
    label: str | None = None

    def __call__(self) -> Drifter:
        file = self.file
        columns = file.columns(file.variables, file.owners, self.rows)
        if self.label is not None:
            labelled = columns["label"] == self.label
            columns = {name: values[labelled] for name, values in columns.items()}
        if file.variables.fixes and self.fix_rows is not None:
            columns["fixes"] = file.columns(file.variables.fixes, file.fix_owners, self.fix_rows)
        return make_drifter(
            self.id, file.store.path, columns, file.options, file.variables.units, **self.drogue
        )

    def split(self, kind: str, alone: bool) -> Iterator[Part]:
        """Yield a part for each label. If the trajectory is `alone`, the label is its whole id."""
        columns = self.file.columns(self.file.variables, self.file.owners, self.rows)
        timed = ~np.isnat(columns["time"]) & ~np.isnan(columns["sst"])
        for label in dict.fromkeys(columns["label"][timed]):
            id = (label if alone else f"{self.id} ({label})") if label else self.id
            spans = spans_of(columns["time"][timed & (columns["label"] == label)])
            yield Part(id, replace(self, id=id, label=label), "" if alone else kind, spans)


class _Key:
    """Equal for copies of one store, as each task that is sent to a process has its own."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._identity = (
            (store.path, store.stamp, store.group) if store.path.is_absolute() else id(store)
        )

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._identity == other._identity


@lru_cache(maxsize=4)
def _owners(key: _Key, name: str) -> tuple[np.ndarray, list[str]]:
    """Give each row's drifter as a number, and the ids if the variable holds ids."""
    with key.store.open() as dataset:
        variable = dataset[name]
        if attribute(variable, "instance_dimension"):
            return variable[:], []
        codes, ids = pd.factorize(np.array(texts(variable), object))
        return codes.astype(np.int32), ids.tolist()


def read_trajectories(stores: Sequence[Store], options: ReadOptions, report: FileReport) -> Source:
    """Read the trajectories of one file, which has several stores if it has a group for each."""
    source = Source(report)
    for store in stores:
        with store.open() as dataset:
            roles = roles_for(dataset, options, report)
            finder = VariableFinder(dataset, roles)
            name = store.group.strip("/") if len(stores) > 1 else ""
            source.parts += _parts(store, dataset, roles, finder, name)
        source.flagged |= bool(finder.variables.flags)
    return source


def _parts(
    store: Store, dataset: Dataset, roles: Roles, finder: VariableFinder, group: str
) -> list[Part]:
    """List the series in a store, each with its id, loader and spans of time."""
    variables = finder.variables
    report = roles.report
    form, instances, rows, owners = _arrangement(dataset, variables, roles)
    if form == _ALONE and (owners := id_variable(dataset, variables.dimensions[0], roles)):
        form = "a table of rows"
    report.format = f"{store.format}, {form}"
    kind = roles.kind
    if instances is None and owners:
        ids = _owners(_Key(store), owners)[1]
        rows = list(range(len(ids)))
        report.assume(f"Id: {owners!r}.")
    elif not (ids := ids_of(dataset, instances, len(rows), roles)):
        id, named_kind = id_from_name(store.path, FileReport(None) if group else report)
        id = f"{id} {group}".strip()
        ids = [id] if len(rows) == 1 else [f"{id}-{number + 1}" for number in range(len(rows))]
        kind = kind or named_kind
    drogues = drogue_statuses(dataset, len(ids), roles)
    fixes = variables.fixes and _arrangement(dataset, variables.fixes, roles)
    if fixes and len(fixes.rows) != len(ids):
        report.caution("Its positions cannot be matched to its drifters, and are taken as unknown.")
        fixes = None
    codes = _owners(_Key(store), owners)[0] if owners else None
    split = _audit(dataset, roles, finder, rows, codes)
    file = _File(store, variables, roles.options, owners, fixes.owners if fixes else None, split)
    fix_rows = fixes.rows if fixes else [None] * len(ids)
    loaders = [_Rows(file, *fields) for fields in zip(ids, rows, drogues, fix_rows, strict=True)]
    if split:
        return [part for loader in loaders for part in loader.split(kind, form == _ALONE)]
    # A fitted product has one id for each deployment, and may be far too large to look through.
    spans = {} if kind == "fitted" else _spans(dataset, variables, rows, codes)
    return [Part(loader.id, loader, kind, spans.get(at, ())) for at, loader in enumerate(loaders)]


def _audit(
    dataset: Dataset,
    roles: Roles,
    finder: VariableFinder,
    rows: list[Any],
    codes: np.ndarray | None,
) -> str | None:
    """Judge the unused variables by the first rows. Give the one to split the series on, if any."""
    variables = finder.variables
    per_row = [
        column
        for column in roles.columns
        for variable in [dataset[column.name.written]]
        if variable.dimensions[: variable.ndim - is_text(dataset, variable)] == variables.dimensions
    ]
    split = roles.take_wanted("split_column", "id", per_row) if roles.options.split_column else None
    first = variables.dimensions[0]
    if len(variables.dimensions) == 2:
        pieces = [
            {first: at, variables.dimensions[1]: slice(None)} for at in rows[:_TRAJECTORIES_JUDGED]
        ]
    elif roles.of("fitted"):
        pieces = [{first: slice(0)}]
    else:
        pieces = [{first: slice(_ROWS_JUDGED if len(rows) > 1 else None)}]
    records = [variables.read(dataset, piece) for piece in pieces]
    if not records:
        return None
    excerpt = Excerpt(
        {name: np.concatenate([record[name] for record in records]) for name in records[0]},
        {},
        set(roles.of("time")),
    )
    count = len(excerpt.record["time"])
    if len(variables.dimensions) == 2:
        excerpt.record["owner"] = np.arange(count) // max(1, len(records[0]["time"]))
    elif codes is None:
        ends = [run.stop or 0 for run in rows[:-1]]
        excerpt.record["owner"] = np.searchsorted(ends, np.arange(count), side="right")
    else:
        excerpt.record["owner"] = np.ma.filled(codes[:count], -1).astype(np.int64)
    unused = [] if roles.of("fitted") else roles.free(per_row)
    for column in unused:
        cells = np.concatenate(
            [variables.cells(dataset, column.name.written, piece) for piece in pieces]
        )
        with suppress(InputError):
            cells = clock_of(column).decode(cells) if is_clock(column) else cells
        excerpt.cells[column] = cells
    if divider := audit(roles, finder.flags, excerpt):
        roles.report.caution(SPLIT.format(divider.name.written))
        roles.give([divider], "id", PARTS_THE_ROWS)
        audit(roles, finder.flags, excerpt)
        split = divider
    return split.name.written if split else None


def _arrangement(dataset: Dataset, variables: Variables, roles: Roles) -> _Arrangement:
    """Work out which of CF's representations of trajectories the dataset uses."""
    first = variables.dimensions[0]
    length = len(dataset.dimensions[first])
    if len(variables.dimensions) == 2:
        return _Arrangement("trajectories by rows", first, list(range(length)), None)
    for column in roles.columns:
        variable = dataset[column.name.written]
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
            roles.give([column], "id", "counts each drifter's rows")
            return _Arrangement("contiguous ragged", variable.dimensions[0], rows, None)
        instances = attribute(variable, "instance_dimension")
        if variable.dimensions == (first,) and instances:
            count = len(dataset.dimensions[instances])
            roles.give([column], "id", "says whose each row is")
            return _Arrangement("indexed ragged", instances, list(range(count)), variable.name)
    return _Arrangement(_ALONE, None, [slice(None)], None)


def _spans(
    dataset: Dataset, variables: Variables, rows: list[Any], codes: np.ndarray | None
) -> dict[int, tuple[Span, ...]]:
    """Find the stretches that each drifter covers, by its number, from one pass over the times."""
    time = dataset[variables.clock.name]
    first = variables.dimensions[0]
    spans_by_drifter: dict[int, list[Span]] = defaultdict(list)
    if len(variables.dimensions) == 2:
        index = {variables.dimensions[1]: slice(None)}
        return {
            at: spans_of(variables.clock.decode(variables.values(time, index | {first: at})))
            for at in rows
        }
    edges = np.array([0] + [run.stop or 0 for run in rows] if codes is None else [0])
    if rows == [slice(None)]:
        edges[-1] = time.size
    for start in range(0, time.size, _ROWS_AT_ONCE):
        values = variables.values(time, {first: slice(start, start + _ROWS_AT_ONCE)})
        if codes is None:
            cuts = np.clip(edges - start, 0, len(values))
        else:
            owner = np.ma.filled(codes[start : start + _ROWS_AT_ONCE], -1)
            order = np.argsort(owner, kind="stable")
            values = values[order]
            cuts = np.searchsorted(owner[order], np.arange(len(rows) + 1))
        for at, spans in _spans_between(values, cuts, variables):
            spans_by_drifter[at] += spans
    return {
        at: merged(spans) if spans[1:] else tuple(spans) for at, spans in spans_by_drifter.items()
    }


def _spans_between(
    values: np.ndarray, cuts: np.ndarray, variables: Variables
) -> Iterator[tuple[int, tuple[Span, ...]]]:
    """Find the spans of each drifter, whose undecoded times run from one cut to the next."""
    present = np.flatnonzero(np.diff(cuts))
    if not len(present):
        return
    values = values[: cuts[-1]]
    starts = cuts[present]
    ends = [extreme.reduceat(values, starts) for extreme in (np.fmin, np.fmax)]
    low, high = map(variables.clock.decode, ends)
    counts = np.add.reduceat(~np.isnan(values), starts, dtype=np.int32)
    # Only a drifter that lasts over a year, or has a fill among its times, needs a closer look.
    columns = (present, high - low <= LONGEST_SILENCE, low.astype(int), high.astype(int), counts)
    for at, brief, *span in zip(*(column.tolist() for column in columns), strict=True):
        if brief:
            yield at, (Span(*span),)
        else:
            yield at, spans_of(variables.clock.decode(values[cuts[at] : cuts[at + 1]]))
