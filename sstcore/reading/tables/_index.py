"""A table's numbers, grouped by drifter: in memory, or for a large table in the user's cache."""

import hashlib
import json
import uuid
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sstcore.basics import TIME, Drifter, InputError, __version__
from sstcore.files import read_checked, usable_cache, write_checked
from sstcore.reading.records import (
    NO_TEMPERATURE,
    Cells,
    ColumnRole,
    Columns,
    FileReport,
    Metadata,
    Part,
    ReadOptions,
    Source,
    Span,
    make_drifter,
    merge_spans,
    spans_of,
)

ROWS_IN_MEMORY = 500_000
# Counts the changes to what an index holds, so that an older one is made afresh.
_LAYOUT = 5
_TYPES = {"time": TIME, "fix_time": TIME, "drogue_lost_date": TIME, "faults": np.int8}
_REPORTED = ("format", "assumed", "cautions", "columns", "preview", "roles")


def _record_type(names: list[str]) -> np.dtype[np.void]:
    return np.dtype([(name, _TYPES.get(name, float)) for name in names])


def _file_state(path: Path) -> list[int]:
    """Give a file's size and times of change, which differ once it is rewritten."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _rows_by_id(ids: Cells) -> Iterator[tuple[str, NDArray[np.intp]]]:
    """Yield each id with the numbers of its rows, in order of first appearance."""
    if not len(ids):
        return
    # Most tables keep a drifter's rows together, so each run of one id is looked up once.
    starts = np.flatnonzero(np.r_[True, ids[1:] != ids[:-1]])
    codes, distinct = pd.factorize(ids[starts])
    owners = np.repeat(codes, np.diff(starts, append=len(ids)))
    order = np.argsort(owners, kind="stable")
    ends = np.bincount(owners).cumsum()
    yield from zip(map(str, distinct), np.split(order, ends[:-1]), strict=True)


class DamagedIndex(InputError):
    """Records in the cache are missing, or are not those that were written."""


class _Run(NamedTuple):
    """Records of one drifter that lie together on disk, at `offset` and of `size` in bytes."""

    offset: int
    size: int
    checksum: int

    def read(self, path: Path) -> bytes:
        """Give the records' bytes, if they are as they were written."""
        with suppress(OSError), path.open("rb") as file:
            file.seek(self.offset)
            packed = file.read(self.size)
            if zlib.crc32(packed) == self.checksum:
                return packed
        raise DamagedIndex("Its index in the cache is gone or damaged. Open the file again.")


@dataclass(frozen=True)
class _Records:
    """Loads one drifter from its `records`: arrays in memory, or a file that has its `runs`."""

    id: str
    path: Path
    names: list[str]
    records: list[NDArray[np.void]] | Path
    runs: list[_Run]
    options: ReadOptions
    units: dict[str, str]

    def columns(self) -> Columns:
        """Gather the drifter's records as one array for each name."""
        records = self.records
        if isinstance(records, Path):
            packed = b"".join(run.read(records) for run in self.runs)
            records = [np.frombuffer(packed, _record_type(self.names))]
        joined = np.concatenate(records)
        return {name: np.ascontiguousarray(joined[name]) for name in self.names}

    def __call__(self) -> Drifter:
        columns = self.columns()
        drifter = make_drifter(self.id, self.path, columns, self.options, self.units)
        if "err_sst" in columns:
            return drifter
        # The file's report has counted the rows that hold only a position.
        skipped = {why: count for why, count in drifter.skipped.items() if why != NO_TEMPERATURE}
        return replace(drifter, skipped=skipped)


class TableIndex:
    """Gathers chunks. Past `ROWS_IN_MEMORY` they go to disk, with an index for the next opening."""

    def __init__(
        self, path: Path, options: ReadOptions, folder: Path | None, may_use_disk: bool
    ) -> None:
        self._path = path
        self._options = options
        self._names = list[str]()
        self._spans: dict[str, tuple[Span, ...]] = {}
        # The sensors' units, and whether any quality flags are heeded.
        self.units: dict[str, str] = {}
        self.flagged = False
        self.metadata: dict[str, Metadata] = {}
        self._may_use_disk = may_use_disk
        self._held: dict[str, list[NDArray[np.void]]] = defaultdict(list)
        self._runs: dict[str, list[_Run]] = defaultdict(list)
        self._draft_file: IO[bytes] | None = None
        self._rows = 0
        self.readings = 0
        # An index serves only while the file and this package stay as they were.
        file_state = _file_state(path) if may_use_disk else []
        self._stamp = [*file_state, __version__, _LAYOUT]
        key = hashlib.sha256(repr((str(path), options)).encode()).hexdigest()[:32]
        home = folder or (usable_cache("indexes") if may_use_disk else Path())
        self._catalogue = home / f"{key}.json"
        # Named for the file's state too, so that a fleet opened earlier never reads newer rows.
        state = hashlib.sha256(repr(self._stamp).encode()).hexdigest()[:8]
        self._records = self._catalogue.with_suffix(f".{state}.bin")
        self._draft = self._catalogue.with_suffix(f".{uuid.uuid4().hex}.part")

    def reopen(self, report: FileReport) -> Source | None:
        """Restore the file's earlier index, if it has not changed since."""
        index = json.loads(read_checked(self._catalogue) or "{}")
        if index.get("stamp") != self._stamp or not self._records.exists():
            return None
        for name in _REPORTED:
            setattr(report, name, index[name])
        report.roles = [ColumnRole(*row) for row in index["roles"]]
        report.skipped = Counter(index["skipped"])
        self._names = index["names"]
        self._runs = {id: [_Run(*run) for run in runs] for id, runs in index["runs"].items()}
        self.units = index["units"]
        self.flagged = index["flagged"]
        self.metadata = index["metadata"]
        self._spans = {
            id: tuple(Span(*span) for span in spans) for id, spans in index["spans"].items()
        }
        return self._source(report, index["kind"])

    def add(self, ids: Cells, columns: Columns) -> None:
        """Add a chunk of rows, grouped by their ids."""
        self._names = self._names or sorted({*columns, "latitude", "longitude"})
        records = np.empty(len(ids), _record_type(self._names))
        for name in self._names:
            records[name] = columns.get(name, "NaT" if _TYPES.get(name) is TIME else np.nan)
        for id, rows in _rows_by_id(ids):
            self._held[id].append(records.take(rows))
        self._rows += len(ids)
        self.readings += int(np.count_nonzero(~np.isnan(columns["sst"])))
        if self._may_use_disk and self._rows > ROWS_IN_MEMORY:
            self._move_to_disk()

    def _move_to_disk(self) -> None:
        """Append the rows in memory to the draft file, as one run for each drifter."""
        try:
            if self._draft_file is None:
                self._catalogue.parent.mkdir(parents=True, exist_ok=True)
                self._draft_file = self._draft.open("wb")
            for id, pieces in self._held.items():
                # Joined as bytes, since NumPy would copy them a field at a time.
                packed = b"".join(piece.view(np.uint8).data for piece in pieces)
                records = np.frombuffer(packed, pieces[0].dtype)
                self._note_spans(id, records)
                self._runs[id].append(
                    _Run(self._draft_file.tell(), len(packed), zlib.crc32(packed))
                )
                self._draft_file.write(packed)
            self._draft_file.flush()
        except OSError as error:
            raise InputError(
                f"It is too large for memory, and its index cannot be written to "
                f"{self._catalogue.parent} ({error.strerror}). Free some space there."
            ) from None
        self._held.clear()

    def _note_spans(self, id: str, records: NDArray[np.void]) -> None:
        """Record an id's spans. With no temperature it has none, and is no drifter."""
        time = records["time"]
        if "err_sst" not in self._names:
            time = time[~np.isnan(records["sst"])]
        if spans := spans_of(time):
            self._spans[id] = merge_spans((*self._spans.get(id, ()), *spans))

    def finish(self, report: FileReport, kind: str) -> Source:
        """Save the index if the rows went to disk, and give a part for each drifter."""
        for id, pieces in self._held.items():
            self._note_spans(id, np.concatenate(pieces))
        if self._draft_file is not None:
            self._draft_file.close()
            for stale in self._catalogue.parent.glob(f"{self._catalogue.stem}.*.bin"):
                if stale != self._records:
                    stale.unlink(missing_ok=True)
            self._draft.replace(self._records)
            index = {name: getattr(report, name) for name in (*_REPORTED, "skipped")}
            index |= {
                "stamp": self._stamp,
                "kind": kind,
                "spans": self._spans,
                "units": self.units,
                "flagged": self.flagged,
                "metadata": self.metadata,
                "names": self._names,
                "runs": self._runs,
            }
            write_checked(self._catalogue, json.dumps(index).encode())
        return self._source(report, kind)

    def discard(self) -> None:
        """Remove what an unfinished reading left on disk."""
        if self._draft_file is not None:
            self._draft_file.close()
            self._draft.unlink(missing_ok=True)

    def _source(self, report: FileReport, kind: str) -> Source:
        """Give a part for each id that has any reading."""
        parts = []
        for id in self._held or self._runs:
            if id not in self._spans:
                continue
            records = self._held.get(id) or self._records
            runs = self._runs.get(id, [])
            load = _Records(id, self._path, self._names, records, runs, self._options, self.units)
            parts.append(Part(id, load, kind, () if kind == "fitted" else self._spans[id]))
        indexed = not self._held
        return Source(report, parts, flagged=self.flagged, metadata=self.metadata, indexed=indexed)
