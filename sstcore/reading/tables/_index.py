"""A table's numbers, grouped by drifter: in memory, or for a large table in the user's cache."""

import hashlib
import json
import os
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sstcore.basics import TIME, Drifter, InputError, __version__, cache_folder
from sstcore.files import replacing
from sstcore.reading.records import (
    NO_TEMPERATURE,
    Cells,
    ColumnRole,
    FileReport,
    Part,
    ReadOptions,
    Source,
    Span,
    drogue_status,
    make_drifter,
    merged,
    spans_of,
)

ROWS_IN_MEMORY = 500_000
# Counts the changes to what an index holds, so that an older one is made afresh.
_LAYOUT = 2
_TYPES = {"time": TIME, "fix_time": TIME, "drogue_lost_date": TIME, "faults": np.int8}
_REPORTED = ("format", "assumed", "cautions", "columns", "preview", "roles")


def _record_type(names: list[str]) -> np.dtype[np.void]:
    return np.dtype([(name, _TYPES.get(name, float)) for name in names])


@dataclass(frozen=True)
class _Records:
    """Loads one drifter from its records, or from (offset, count) runs of the file `records`."""

    id: str
    path: Path
    names: list[str]
    records: list[NDArray[np.void]] | Path
    runs: list[tuple[int, int]]
    options: ReadOptions
    units: dict[str, str]

    def columns(self) -> dict[str, Cells]:
        """Gather the drifter's records as one array for each name."""
        records = self.records
        if isinstance(records, Path):
            if not records.exists():
                raise InputError(f"The index of {self.path.name} is gone. Open the file again.")
            kind = _record_type(self.names)
            records = [np.fromfile(records, kind, count, offset=at) for at, count in self.runs]
        joined = np.concatenate(records)
        return {name: np.ascontiguousarray(joined[name]) for name in self.names}

    def __call__(self) -> Drifter:
        columns = self.columns()
        details = {}
        losses = columns.get("drogue_lost_date")
        if losses is not None:
            # The latest is a real date, if any row has one.
            details = drogue_status(np.fmax.reduce(losses))
        drifter = make_drifter(self.id, self.path, columns, self.options, self.units, **details)
        if "sst1" in columns:
            return drifter
        # The file's report has counted the rows that hold only a position.
        skipped = {why: count for why, count in drifter.skipped.items() if why != NO_TEMPERATURE}
        return replace(drifter, skipped=skipped)


class TableIndex:
    """Gathers chunks. Past `ROWS_IN_MEMORY` they go to disk, with an index for the next opening."""

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        folder: Path | None,
        rows_in_memory: float | None = None,
    ) -> None:
        self._path = path
        self._options = options
        self._names = list[str]()
        self._spans: dict[str, tuple[Span, ...]] = {}
        # The sensors' units, and whether any quality flags are heeded.
        self.units: dict[str, str] = {}
        self.flagged = False
        self._rows_in_memory = rows_in_memory or ROWS_IN_MEMORY
        self._held: dict[str, list[NDArray[np.void]]] = defaultdict(list)
        self._runs: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self._spill: IO[bytes] | None = None
        self.count = 0
        self.readings = 0
        # A table that was given in memory has no file, and stays in memory.
        status = path.stat() if rows_in_memory is None else os.stat_result([0] * 10)
        self._stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns, __version__, _LAYOUT]
        key = hashlib.sha256(repr((str(path), options)).encode()).hexdigest()[:32]
        self._catalogue = (folder or cache_folder("indexes")) / f"{key}.json"
        # Named for the file's state too, so that a fleet opened earlier never reads newer rows.
        state = hashlib.sha256(repr(self._stamp).encode()).hexdigest()[:8]
        self._records = self._catalogue.with_suffix(f".{state}.bin")
        self._draft = self._catalogue.with_suffix(f".{uuid.uuid4().hex}.part")

    def reopen(self, report: FileReport) -> Source | None:
        """Restore the file's earlier index, if it has not changed since."""
        try:
            index = json.loads(self._catalogue.read_text())
            if index["stamp"] != self._stamp or self._records.stat().st_size != index["bytes"]:
                return None
        except (OSError, ValueError):
            return None
        for name in _REPORTED:
            setattr(report, name, index[name])
        report.roles = [ColumnRole(*row) for row in index["roles"]]
        report.skipped = Counter(index["skipped"])
        self._names = index["names"]
        self._runs = index["runs"]
        self.units = index["units"]
        self.flagged = index["flagged"]
        self._spans = {
            id: tuple(Span(*span) for span in spans) for id, spans in index["spans"].items()
        }
        return self._source(report, index["kind"])

    def add(self, ids: Cells, columns: dict[str, Cells]) -> None:
        """Add a chunk of rows, grouped by their ids."""
        self._names = self._names or sorted({*columns, "latitude", "longitude"})
        records = np.empty(len(ids), _record_type(self._names))
        for name in self._names:
            records[name] = columns.get(name, "NaT" if _TYPES.get(name) is TIME else np.nan)
        starts = np.flatnonzero(np.r_[True, ids[1:] != ids[:-1]][: len(ids)])
        codes, distinct = pd.factorize(ids[starts])
        owners = np.repeat(codes, np.diff(starts, append=len(ids)))
        order = np.argsort(owners, kind="stable")
        for id, rows in zip(distinct, np.split(order, np.bincount(owners).cumsum()), strict=False):
            self._held[str(id)].append(records.take(rows))
        self.count += len(ids)
        self.readings += int(np.count_nonzero(~np.isnan(columns["sst"])))
        if self.count > self._rows_in_memory:
            self._move_to_disk()

    def _move_to_disk(self) -> None:
        """Append the rows in memory to the draft file, as one run for each drifter."""
        try:
            if self._spill is None:
                self._catalogue.parent.mkdir(parents=True, exist_ok=True)
                self._spill = self._draft.open("wb")
            for id, pieces in self._held.items():
                # Joined as bytes, since NumPy would copy them a field at a time.
                packed = b"".join(piece.view(np.uint8).data for piece in pieces)
                records = np.frombuffer(packed, pieces[0].dtype)
                self._note_spans(id, records)
                self._runs[id].append((self._spill.tell(), len(records)))
                self._spill.write(packed)
            self._spill.flush()
        except OSError as error:
            raise InputError(
                f"It is too large for memory, and its index cannot be written to "
                f"{self._catalogue.parent} ({error.strerror}). Free some space there."
            ) from None
        self._held.clear()

    def _note_spans(self, id: str, records: NDArray[np.void]) -> None:
        """Record an id's spans. With no temperature it has none, and is no drifter."""
        time = records["time"]
        if "sst1" not in self._names:
            time = time[~np.isnan(records["sst"])]
        if spans := spans_of(time):
            self._spans[id] = merged((*self._spans.get(id, ()), *spans))

    def finish(self, report: FileReport, kind: str) -> Source:
        """Save the index if the rows went to disk, and give a part for each drifter."""
        for id, pieces in self._held.items():
            self._note_spans(id, np.concatenate(pieces))
        if self._spill is not None:
            size = self._spill.tell()
            self._spill.close()
            for stale in self._catalogue.parent.glob(f"{self._catalogue.stem}.*.bin"):
                stale.unlink(missing_ok=True)
            self._draft.replace(self._records)
            index = {name: getattr(report, name) for name in (*_REPORTED, "skipped")}
            index |= {"stamp": self._stamp, "bytes": size, "kind": kind, "spans": self._spans}
            index |= {"units": self.units, "flagged": self.flagged}
            with replacing(self._catalogue) as draft:
                draft.write_text(json.dumps(index | {"names": self._names, "runs": self._runs}))
        return self._source(report, kind)

    def discard(self) -> None:
        """Remove what an unfinished reading left on disk."""
        if self._spill is not None:
            self._spill.close()
            self._draft.unlink(missing_ok=True)

    def _loaders(self) -> Iterator[_Records]:
        for id in self._held or self._runs:
            held = self._held.get(id)
            runs = [(at, count) for at, count in self._runs.get(id, ())]
            rows = held or self._records
            yield _Records(id, self._path, self._names, rows, runs, self._options, self.units)

    def _source(self, report: FileReport, kind: str) -> Source:
        parts = [
            Part(loader.id, loader, kind, () if kind == "fitted" else self._spans[loader.id])
            for loader in self._loaders()
            if loader.id in self._spans
        ]
        return Source(report, parts, flagged=self.flagged)
