"""A table's numbers, grouped by drifter: in memory, or for a large table in the user's cache."""

import hashlib
import json
import uuid
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from sstcore.basics import TIME, Drifter, InputError, __version__, cache_folder
from sstcore.files import replacing
from sstcore.reading.common import FileReport, ReadOptions, Source, make_drifter

ROWS_IN_MEMORY = 500_000
_REPORTED = ("format", "assumed", "columns", "preview")


def _record_type(names: list[str]) -> np.dtype[Any]:
    return np.dtype(
        [(name, TIME if name in ("time", "drogue_lost_date") else float) for name in names]
    )


@dataclass(frozen=True)
class _Part:
    """Loads one drifter from its records, or from (offset, count) runs of the file `records`."""

    id: str
    path: Path
    names: list[str]
    records: Any
    runs: list[tuple[int, int]]

    def __call__(self) -> Drifter:
        records = self.records
        if isinstance(records, Path):
            if not records.exists():
                raise InputError(f"The index of {self.path.name} is gone. Open the file again.")
            kind = _record_type(self.names)
            records = [np.fromfile(records, kind, count, offset=at) for at, count in self.runs]
        joined = np.concatenate(records)
        columns = {name: joined[name] for name in self.names}
        details: dict[str, Any] = {}
        if (losses := columns.get("drogue_lost_date")) is not None:
            losses = losses[losses > np.datetime64("1971")]
            details = {"drogue_known": True, "drogue_lost": losses[0] if len(losses) else None}
        return make_drifter(self.id, self.path, columns, **details)


class TableIndex:
    """Gathers chunks. Past `ROWS_IN_MEMORY` they go to disk, with an index for the next opening."""

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        folder: Path | None,
        rows_in_memory: float | None = None,
    ) -> None:
        self._path, self._names = path, list[str]()
        self._rows_in_memory = rows_in_memory or ROWS_IN_MEMORY
        self._held: dict[str, list[Any]] = defaultdict(list)
        self._runs: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self._spill: IO[bytes] | None = None
        self.count = 0
        status = path.stat()
        self._stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns, __version__]
        key = hashlib.sha256(repr((str(path), options)).encode()).hexdigest()[:32]
        self._catalogue = (folder or cache_folder("indexes")) / f"{key}.json"
        # Named for the file's state too, so that a fleet opened earlier never reads newer rows.
        state = hashlib.sha256(repr(self._stamp).encode()).hexdigest()[:8]
        self._records = self._catalogue.with_suffix(f".{state}.bin")
        self._draft = self._catalogue.with_suffix(f".{uuid.uuid4().hex}.part")

    def reopen(self, report: FileReport) -> Source | None:
        """The file as it was indexed before, if it has not changed since."""
        try:
            index = json.loads(self._catalogue.read_text())
            if index["stamp"] != self._stamp or self._records.stat().st_size != index["bytes"]:
                return None
        except (OSError, ValueError):
            return None
        for name in _REPORTED:
            setattr(report, name, index[name])
        report.skipped, self._names, self._runs = (
            Counter(index["skipped"]),
            index["names"],
            index["runs"],
        )
        return self._source(report, index["kind"])

    def add(self, ids: Any, columns: dict[str, Any]) -> None:
        self._names = self._names or sorted({*columns, "latitude", "longitude"})
        records = np.empty(len(ids), _record_type(self._names))
        for name in self._names:
            records[name] = columns.get(name, np.nan if records[name].dtype == float else "NaT")
        for id, rows in pd.Series(ids).groupby(ids, sort=False).indices.items():
            self._held[str(id)].append(records[rows])
        self.count += len(ids)
        if self.count > self._rows_in_memory:
            self._move_to_disk()

    def _move_to_disk(self) -> None:
        try:
            if self._spill is None:
                self._catalogue.parent.mkdir(parents=True, exist_ok=True)
                self._spill = self._draft.open("wb")
            for id, pieces in self._held.items():
                records = np.concatenate(pieces)
                self._runs[id].append((self._spill.tell(), len(records)))
                self._spill.write(records.tobytes())
            self._spill.flush()
        except OSError as error:
            raise InputError(
                f"It is too large for memory, and its index cannot be written to "
                f"{self._catalogue.parent} ({error.strerror}). Free some space there."
            ) from None
        self._held.clear()

    def finish(self, report: FileReport, kind: str) -> Source:
        if self._spill is not None:
            size = self._spill.tell()
            self._spill.close()
            for stale in self._catalogue.parent.glob(f"{self._catalogue.stem}.*.bin"):
                stale.unlink(missing_ok=True)
            self._draft.replace(self._records)
            index = {name: getattr(report, name) for name in (*_REPORTED, "skipped")}
            index |= {"stamp": self._stamp, "bytes": size, "kind": kind}
            with replacing(self._catalogue) as draft:
                draft.write_text(json.dumps(index | {"names": self._names, "runs": self._runs}))
        return self._source(report, kind)

    def discard(self) -> None:
        """Remove what an unfinished reading left on disk."""
        if self._spill is not None:
            self._spill.close()
            self._draft.unlink(missing_ok=True)

    def _source(self, report: FileReport, kind: str) -> Source:
        parts = [_Part(id, self._path, self._names, held, []) for id, held in self._held.items()]
        parts += [
            _Part(id, self._path, self._names, self._records, [(at, count) for at, count in runs])
            for id, runs in self._runs.items()
        ]
        return Source(report, [(part.id, part) for part in parts], kind)
