"""The SQLite file of decisions: one table, to which rows are only ever added."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, fields
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from sstcore.basics import InputError
from sstcore.files import replacing
from sstcore.qc.decisions._marks import Mark
from sstcore.qc.decisions._outline import family_of

FORMAT_VERSION = 3
# The columns that each format added to the one before. They are empty in older rows.
_ADDED_IN = {2: ("record",), 3: ("seen", "by", "logged")}
_APPLICATION_ID = 0x53535451
_WAIT_SECONDS = 10
_FIELDS = [field.name for field in fields(Mark)]
_TIMES = ("start", "end", "record_start", "record_end", "at")
_STORED = ["by", "logged", *_FIELDS]
_COLUMNS = ", ".join(f'"{name}"' for name in _STORED)
_SCHEMA = (
    """CREATE TABLE history (
        number INTEGER PRIMARY KEY AUTOINCREMENT, action TEXT NOT NULL, in_force INTEGER NOT NULL,
        drifter TEXT NOT NULL, kind TEXT NOT NULL, start TEXT, "end" TEXT,
        reason TEXT NOT NULL, note TEXT NOT NULL, evidence TEXT NOT NULL,
        record_start TEXT, record_end TEXT, record_count INTEGER,
        "key" TEXT NOT NULL, who TEXT NOT NULL, at TEXT NOT NULL,
        record TEXT NOT NULL DEFAULT '', seen TEXT NOT NULL DEFAULT '',
        "by" TEXT NOT NULL DEFAULT '', logged TEXT NOT NULL DEFAULT '')""",
    'CREATE INDEX by_decision ON history (drifter, "key", number)',
    *(
        f"CREATE TRIGGER no_{change} BEFORE {change} ON history "
        "BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END"
        for change in ("update", "delete")
    ),
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_CAUSES = {
    "SQLITE_FULL": "the disk is full. Free some space",
    "SQLITE_IOERR": "the disk is full or failing. Check it",
    "SQLITE_READONLY": "it is read-only. Allow writing, or choose another with --decisions",
    "SQLITE_CANTOPEN": "it cannot be opened. Check that it and its folder can be written",
    "SQLITE_BUSY": "another program holds it. Try again",
    "SQLITE_NOTADB": "it is damaged, or is no decisions file. Restore it, or choose another",
    "SQLITE_CORRUPT": "it is damaged. Restore it from a backup, or choose another",
}


@dataclass(frozen=True)
class Entry:
    """One line of the history of decisions.

    Attributes
    ----------
    number
        Its place in the history.
    action
        What was done, such as "mark", "delete" or "undo".
    in_force
        Whether the decision stood after that.
    mark
        The decision as it then stood, or as it was removed.
    by
        Who did this. The decision itself may be another's, as when it was imported.
    logged
        When, UTC.
    """

    number: int
    action: str
    in_force: bool
    mark: Mark
    by: str = ""
    logged: np.datetime64 | None = None


class Transaction:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        absent = _columns_after(_ask(connection, "PRAGMA user_version"))
        self._columns = ", ".join("''" if name in absent else f'"{name}"' for name in _STORED)

    def history(
        self, drifter: str | None, latest: bool = False, namesakes: bool = False
    ) -> list[Entry]:
        """All entries, or only the latest of each decision."""
        where, values = ("", []) if drifter is None else ("WHERE drifter = ?", [drifter])
        if namesakes and drifter is not None:
            family = family_of(drifter)
            where += " OR (drifter >= ? AND drifter < ?)"
            values = [family, f"{family} (", f"{family} )"]
        if latest:
            where = (
                f'WHERE number IN (SELECT max(number) FROM history {where} GROUP BY drifter, "key")'
            )
        query = (
            f"SELECT number, action, in_force, {self._columns} FROM history {where} ORDER BY number"
        )
        return [_entry(*row) for row in self._connection.execute(query, values)]

    def marks(self, drifter: str | None, namesakes: bool = False) -> list[Mark]:
        return [each.mark for each in self.history(drifter, True, namesakes) if each.in_force]

    def named_since(self, revision: int) -> list[str]:
        """Name the drifters on which anything was changed after that revision."""
        query = "SELECT DISTINCT drifter FROM history WHERE number > ?"
        return [name for (name,) in self._connection.execute(query, (revision,))]

    def revision(self) -> int:
        return self._connection.execute("SELECT max(number) FROM history").fetchone()[0] or 0

    def append(self, action: str, in_force: bool, mark: Mark, by: str) -> None:
        values = [by, np.datetime64("now", "us"), *(getattr(mark, name) for name in _FIELDS)]
        values = [f"{value}Z" if isinstance(value, np.datetime64) else value for value in values]
        places = ", ".join("?" * len(values))
        self._connection.execute(
            f"INSERT INTO history (action, in_force, {_COLUMNS}) VALUES (?, ?, {places})",
            (action, in_force, *values),
        )


def _columns_after(version: int) -> list[str]:
    return [name for added_in, names in _ADDED_IN.items() if added_in > version for name in names]


def _time(text: str | None) -> np.datetime64 | None:
    return np.datetime64(text.removesuffix("Z"), "us") if text else None


def _entry(number: int, action: str, in_force: int, by: str, logged: str, *cells: Any) -> Entry:
    values = dict(zip(_FIELDS, cells, strict=True))
    values.update({name: _time(values[name]) for name in _TIMES})
    mark = Mark(**values)
    return Entry(
        number, action, bool(in_force), mark, by or mark.who, _time(logged) if logged else mark.at
    )


class Store:
    """A file of decisions. Once it has been seen, its absence is a fault, not an empty store."""

    def __init__(self, path: Path) -> None:
        self.path, self._seen = path, False

    @contextmanager
    def transaction(self, write: bool = False, verify: bool = False) -> Iterator[Transaction]:
        """All of it is on disk when the block ends, or none of it. Reading creates no file."""
        with _transaction(self.path, write, verify, self._seen) as transaction:
            yield transaction
            filled = self._seen or transaction.revision() > 0
        self._seen = filled


@contextmanager
def _transaction(path: Path, write: bool, verify: bool, seen: bool) -> Iterator[Transaction]:
    try:
        there = path.exists() and (path.is_dir() or path.stat().st_size > 0)
        if seen and not there:
            raise _refusal(path, "it has vanished. Put it back, or start again with a new file")
        if write:
            path.parent.mkdir(parents=True, exist_ok=True)
        stored = write or there
        with closing(
            sqlite3.connect(path if stored else ":memory:", _WAIT_SECONDS, isolation_level=None)
        ) as connection:
            # EXTRA also syncs the folder once the journal is gone, which is the moment of commit.
            connection.execute("PRAGMA synchronous = EXTRA")
            # On macOS a plain sync leaves the data in the drive's own cache.
            connection.execute("PRAGMA fullfsync = ON")
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            _prepare(connection, path, verify)
            outdated = write and _ask(connection, "PRAGMA user_version") < FORMAT_VERSION
            with _migrating(connection, path) if outdated else nullcontext():
                yield Transaction(connection)
                connection.execute("COMMIT" if write else "ROLLBACK")
    except sqlite3.Error as error:
        code = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        raise _refusal(path, _CAUSES.get(code, f"it is damaged ({error}). Restore it")) from None
    except OSError as error:
        raise _refusal(path, f"{error.strerror}. Choose another with --decisions") from None


def _ask(connection: sqlite3.Connection, query: str) -> Any:
    return connection.execute(query).fetchone()[0]


@contextmanager
def _migrating(connection: sqlite3.Connection, path: Path) -> Iterator[None]:
    """Bring an older format up to date within a change, and keep a copy if that change is made."""
    version = _ask(connection, "PRAGMA user_version")
    numbers = (f"-{number}" if number > 1 else "" for number in count(1))
    names = (path.with_name(f"{path.name}.format-{version}{number}.bak") for number in numbers)
    backup = next(name for name in names if not name.exists())
    # Copied as a plain file, it would lose this process its lock.
    with (
        replacing(backup, [path]) as draft,
        closing(sqlite3.connect(path, _WAIT_SECONDS)) as source,
        closing(sqlite3.connect(draft)) as copy,
    ):
        source.backup(copy)
    try:
        for name in _columns_after(version):
            connection.execute(
                f"ALTER TABLE history ADD COLUMN \"{name}\" TEXT NOT NULL DEFAULT ''"
            )
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        yield
    except (InputError, sqlite3.Error):
        # The change is rolled back, and the file is as it was.
        backup.unlink(missing_ok=True)
        raise


def _prepare(connection: sqlite3.Connection, path: Path, verify: bool) -> None:
    ask = partial(_ask, connection)
    owner, version = ask("PRAGMA application_id"), ask("PRAGMA user_version")
    if not (owner or version or ask("SELECT count(*) FROM sqlite_master")):
        for statement in _SCHEMA:
            connection.execute(statement)
    elif owner != _APPLICATION_ID:
        raise _refusal(path, "it is another program's database. Choose another with --decisions")
    elif version > FORMAT_VERSION:
        raise _refusal(path, f"it has the newer format {version}. Upgrade the package drifter-sst")
    elif verify and ask("PRAGMA quick_check(1)") != "ok":
        raise _refusal(path, _CAUSES["SQLITE_CORRUPT"])


def _refusal(path: Path, cause: str) -> InputError:
    return InputError(f"Cannot use the decisions file {path}: {cause}. Nothing was changed.")
